import math
import shutil

import pytest

from tests.desk import Desk


@pytest.fixture
def outside(tmp_path):
    """A real book that LEVELBOOK_BOOK or --book might name while the demo runs."""
    return Desk(tmp_path / "real").open()


def test_the_demo_runs_again_over_its_own_book_and_touches_no_other(demo_folder, tmp_path, outside):
    folder = shutil.copytree(demo_folder, tmp_path / "again")
    (folder / "notes.txt").write_text("Mine", encoding="utf-8")
    output = " ".join(outside.run("demo", folder).stdout.split())
    for said in ("stand in for the licensed ones", "are made up", str(folder / "report.html")):
        assert said in output
    assert (folder / "notes.txt").exists()
    assert outside.position() == 1


def test_the_demo_never_replaces_a_book_that_it_did_not_make(demo_folder, tmp_path, outside):
    assert "did not make" in outside.refused("demo", outside.folder, exit_code=2)
    swapped = shutil.copytree(demo_folder, tmp_path / "swapped")
    shutil.copy(outside.location, swapped / "levelbook.db")
    assert "did not make" in outside.refused("demo", swapped, exit_code=2)
    assert Desk(swapped).position() == 1


def test_the_demo_ends_with_todays_level_on_the_site_and_nothing_overdue(demo_folder):
    def rows(path):
        return [line.split(",") for line in (demo_folder / path).read_text("utf-8").splitlines()]

    (_, *first), (day, *last) = rows("made-up-history.csv")[1], rows("resent.csv")[1]
    moves = zip(first, last, (0.5, 0.3, 0.2), strict=True)
    level = f"{100 * math.prod((float(b) / float(a)) ** weight for a, b, weight in moves):.2f}"
    assert rows("site/MADE-UP/levels.csv")[-1][:2] == [day, level]
    assert level in (demo_folder / "site" / "index.html").read_text("utf-8")
    assert (demo_folder / "site" / "MADE-UP" / "notices" / "RB-1.html").exists()
    assert "<b>0</b> overdue" in (demo_folder / "report.html").read_text("utf-8")
    findings = Desk(demo_folder).rows("audit findings")
    assert [(each["kind"], each["approved_by"]) for each in findings] == [
        ("backfill", ""),
        ("correction", "Ravi Rao"),
    ]


def test_the_restated_demo_equals_a_separate_calculation(demo_folder, reference_data):
    expected = reference_data / "cases" / "rxy-ecb" / "RXYY-ECB.expected.csv"
    desk = Desk(demo_folder)
    desk.run("reconcile RXYY-ECB --tolerance-bp 0", expected)
    assert desk.levels("RXYY-ECB", "--first-published") != desk.levels("RXYY-ECB")
