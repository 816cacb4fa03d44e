"""Levels as a workbook, a CSV file or a chart, and where a file may be written."""

from datetime import UTC, datetime

import pytest
from openpyxl import Workbook, load_workbook

from tests.desk import Desk
from tests.governance.reporting.books import right_yen


def test_a_workbook_holds_dates_as_dates_and_levels_as_numbers_with_their_decimals(basket):
    path = basket.folder / "levels.xlsx"
    basket.run("levels FX --out", path)
    heading, *rows = load_workbook(path).active.rows
    assert [cell.value for cell in heading[:3]] == ["time", "level", "status"]
    assert {f"{row[0].value:%Y-%m-%d}": f"{row[1].value:.4f}" for row in rows} == basket.levels()
    assert {row[1].number_format for row in rows} == {"0.0000"}


def test_a_workbook_keeps_the_offset_of_an_hourly_time(samples, tmp_path):
    samples("geometric").run("levels GEO --out", tmp_path / "a.xlsx")
    heading, first, *_ = load_workbook(tmp_path / "a.xlsx").active.values
    row = dict(zip(heading, first, strict=True))
    assert row["time"] == "2024-02-29T00:00:00+08:00"
    assert row["time_utc"].replace(tzinfo=UTC) == datetime(2024, 2, 28, 16, tzinfo=UTC)


def test_a_csv_file_is_what_the_terminal_would_get(basket):
    basket.run("levels FX --out", basket.folder / "a.csv")
    printed = basket.run("levels FX --format csv").stdout
    assert (basket.folder / "a.csv").read_text(encoding="utf-8") == printed


def test_the_chart_runs_from_the_lowest_level_to_the_highest_and_marks_restatements(desk):
    desk.with_levels().restate(*right_yen(desk))
    levels = desk.levels().values()
    top, *_, bottom, axis, times, _ = desk.run("levels FX --chart").stdout.splitlines()
    assert (top.split()[0], bottom.split()[0]) == (max(levels), min(levels))
    assert times.split() == ["2024-01-02", "2024-01-09"]
    assert len(bottom) < axis.index("R") < len(top.rstrip())  # The fourth of six levels.
    assert "100.0000" in desk.run("levels FX --chart --through 2024-01-02").stdout
    assert "Nothing to show" in desk.run("levels FX --chart --from 2030-01-01").stderr


@pytest.mark.parametrize(("command", "name"), [("report", "book.html"), ("levels FX", "book.csv")])
def test_no_file_is_ever_written_over_the_book(tmp_path, command, name):
    desk = Desk(tmp_path, tmp_path / name).open().with_levels()
    (tmp_path / "inner").mkdir()
    assert "the book itself" in desk.refused(
        command, "--out", tmp_path / "inner" / ".." / name, exit_code=2
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("nowhere/a.html", "cannot be written"),
        ("folder.html", "cannot be written"),
        ("a.pdf", ".html"),
    ],
)
def test_a_file_that_cannot_be_written_is_a_clear_error_and_leaves_nothing(desk, name, expected):
    (desk.folder / "folder.html").mkdir()
    before = set(desk.folder.iterdir())
    assert expected in desk.refused("report --out", desk.folder / name, exit_code=2)
    assert set(desk.folder.iterdir()) == before


def test_a_workbook_of_the_first_release_is_replaced_but_not_one_that_someone_saved(basket):
    path, old = basket.folder / "levels.xlsx", Workbook()
    old.active.title = "Data"
    old.active.append(list(basket.rows("levels FX")[0]))
    old.save(path)
    basket.run("levels FX --out", path)
    edited = load_workbook(path)
    edited.properties.lastModifiedBy = "Mei"
    edited.save(path)
    assert "--overwrite" in basket.refused("levels FX --out", path, exit_code=2)
