"""LibreOffice, which shares nothing with levelbook, works out the samples."""

import subprocess
from hashlib import sha256

import openpyxl
import pytest

from levelbook.domain.methods.registry import METHODS
from tests.governance.reporting.books import sample_book
from tests.packages import EXAMPLE, install
from tests.samples import sample
from tests.tools import office_suite


def recalculated(folder, *files):
    """The first sheet of each, without its heading, as LibreOffice calculates it."""
    office = office_suite()
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [
        office,
        profile,
        "--headless",
        "--convert-to",
        "xlsx",
        "--outdir",
        folder / "done",
        *files,
    ]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    books = (openpyxl.load_workbook(folder / "done" / each.name, data_only=True) for each in files)
    return [list(book.worksheets[0].values)[1:] for book in books]


def rows(file, sheet=0):
    return list(openpyxl.load_workbook(file).worksheets[sheet].values)


def with_last_input_raised(file):
    book = openpyxl.load_workbook(file)
    *_, last = (row for row in book["Workings"].iter_rows(2) if row[2].value)
    last[1].value *= 1.5
    book.save(edited := file.with_stem(f"{file.stem}-edited"))
    return edited


def test_every_method_comes_to_its_published_digits_and_follows_an_edit(tmp_path):
    files = []
    for kind in METHODS:
        made_up, file = sample(kind, 1), tmp_path / f"{kind}.xlsx"
        desk = sample_book(tmp_path / kind, made_up)
        desk.run("audit sample --size 8 --seed 3 --notable --index", made_up.code, "--out", file)
        assert rows(file)[0][:4] == ("code", "time", "published", "recalculated")
        files += [file, with_last_input_raised(file)]
    results = recalculated(tmp_path, *files)
    for kind, sound, edited in zip(METHODS, results[::2], results[1::2], strict=True):
        assert len(sound) >= 8
        assert [row[3:5] for row in sound] == [
            (pytest.approx(row[2], abs=1e-12), "yes") for row in sound
        ], kind
        assert [row[4] for row in edited].count("NO") == 1, kind
        reasons = {why for row in sound for why in row[5].split("; ")}
        assert ("roll" in reasons) == (kind in ("futures", "ndf", "hedged")), kind


def test_each_input_has_its_file_and_the_anchor_is_worked_from_inputs_too(desk):
    desk.with_levels()
    desk.run("audit sample --from 2024-01-09 --out", file := desk.folder / "sample.xlsx")
    digest = sha256((desk.folder / "fx.csv").read_bytes()).hexdigest()
    inputs = {(row[0], row[1], row[2]) for row in rows(file, 1) if row[5:7] == ("fx.csv", digest)}
    assert inputs == {
        ("USDEUR", 0.918, "2024-01-09"),
        ("USDJPY", 142.8, "2024-01-09"),
        ("USDEUR, anchor", 0.9, "2024-01-02"),
        ("USDJPY, anchor", 140, "2024-01-02"),
    }


def test_a_seed_draws_the_same_levels_from_a_book_and_from_its_pack(desk):
    desk.with_levels().run("evidence export --out", pack := desk.folder / "pack.zip")
    drawn = []
    for name, options in (
        ("book", ["--seed", 1]),
        ("pack", ["--seed", 1, "--pack", pack]),
        ("other", ["--seed", 3]),
    ):
        desk.run("audit sample --size 3 --out", file := desk.folder / f"{name}.xlsx", *options)
        drawn.append([row[1] for row in rows(file)[1:]])
    assert drawn[0] == drawn[1] != drawn[2]
    assert "never overwritten" in desk.refused("audit sample --out", file, exit_code=2)
    assert "no level" in desk.refused(
        "audit sample --from 2025-01-01 --out", desk.folder / "none.xlsx", exit_code=2
    )


def test_notable_levels_are_added_and_a_files_name_stays_text(desk):
    desk.with_levels()
    desk.restate(
        "--source", "fx", "--corrections", desk.file("=1+1.csv", "time,USDEUR\n2024-01-05,0.91\n")
    )
    desk.rates("fx", "2024-01-10,USDEUR,0.92", "2024-01-10,USDJPY,143")
    desk.run("rates judge --source fx --series USDJPY --at 2024-01-10 --value 144 --reason Odd")
    desk.run("publish FX")
    desk.run("audit sample --size 0 --notable --out", file := desk.folder / "sample.xlsx")
    assert [(row[1], row[5].split(" at ")[0]) for row in rows(file)[1:]] == [
        ("2024-01-05", "restatement RS-1"),
        ("2024-01-10", "expert judgement"),
    ]
    cells = (cell for row in openpyxl.load_workbook(file)["Workings"] for cell in row)
    assert [cell.data_type for cell in cells if cell.value == "=1+1.csv"] == ["s"]


def test_a_method_from_another_package_needs_nothing_more(desk, monkeypatch, tmp_path):
    install(monkeypatch, tmp_path / "site")
    desk.run("index define", EXAMPLE / "COLLAR.toml")
    desk.run("rates import --source spot", EXAMPLE / "spot.csv")
    desk.run("publish COLLAR --at 2024-01-09")
    desk.run("audit sample --out", file := tmp_path / "sample.xlsx")
    [found] = recalculated(tmp_path, file)
    assert [row[4] for row in found] == ["yes"] * 6
    assert "spot.csv" in [row[5] for row in rows(file, 1) if row[5:]]
