"""Whatever people write is shown as they wrote it, and is never acted on."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from levelbook.commands.cases.restating.what_if import what_if
from levelbook.commands.reading.levels import timeline
from levelbook.commands.reading.report import write_table
from levelbook.governance.reporting.writers.plain_text import printable
from levelbook.projections.table import Table
from tests.desk import BASKET, RATES, Desk

SCRIPT = "</script><script>alert(1)</script><img src=x onerror=alert(2)>"
FORMULA = "=cmd()"
WORDS = f"{FORMULA} {SCRIPT} [red]red[/red] {{{{ 7 * 7 }}}} \x1b[31m\x1b]0;title\x07\u202e"
SHOWN = WORDS.replace("\x1b", "\\x1b").replace("\x07", "\\x07").replace("\u202e", "\\u202e")
FILE = "=cmd() [red] &amp;.csv"
COMPLAINANT = "Acme Bank"
SECRET = "Our desk is short yen"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("text")).open()
    named = BASKET.format(code="FX", policy="standard", kind="geometric")
    desk.run("index define", desk.file("fx.toml", named.replace("Made-up basket", SCRIPT)))
    desk.run("rates import --source fx", desk.file(FILE, RATES))
    desk.run("backfill FX --through 2024-01-09")
    for member in (FORMULA, "Ravi"):
        desk.hire(member, "iac")
    right = desk.file("right.csv", "time,USDJPY\n2024-01-05,142.50\n")
    desk.run("restatement open --source fx --corrections", right, "--reason", WORDS)
    desk.run("restatement feedback RS-1 --support --text", WORDS, by=FORMULA)
    desk.run("restatement feedback RS-1 --support --confidential --text", SECRET, by="Ravi")
    desk.run("restatement approve RS-1 --reason", WORDS)
    desk.run("complaint open FX --confidential --text Late --from", COMPLAINANT)
    return desk


def test_in_a_browser(book, visit):
    book.run("report --out", book.folder / "report.html")
    page = visit(book.folder / "report.html")
    assert f"{FORMULA} supports: {SHOWN}" in page.inner_text("#errors")
    assert FILE in page.inner_text("#timeline")
    assert SCRIPT in page.inner_text("#index-FX h2")
    assert page.locator("img").count() == 0
    book.run("restatement what-if RS-1 --out", book.folder / "what-if.html")
    assert SCRIPT in visit(book.folder / "what-if.html").inner_text("#index-FX h2")


@pytest.mark.parametrize("command", ["timeline", "explain FX --at 2024-01-05", "diff 1"])
def test_in_a_terminal(book, command):
    text = book.run(command).stdout
    assert not set(text) & set("\x1b\x07\u202e")
    assert SHOWN in " ".join(text.split())


def test_in_csv_where_negative_numbers_stay_numbers(book):
    rows = book.rows("timeline")
    assert f"'{FORMULA}" in [row["actor"] for row in rows]
    assert any(row["summary"].startswith(f"'{SHOWN}") for row in rows)
    assert f"'{FILE}" in [row["file"] for row in book.rows("explain FX --at 2024-01-05")]
    assert book.rows("restatement what-if RS-1")[0]["bp"] == "-34.8985"
    assert "-34.8985" in [row["bp"] for row in book.rows("diff", 7)]


def test_in_a_workbook_where_negative_numbers_stay_numbers(book):
    def cells(table):
        write_table(book.session(), table, book.folder / "table.xlsx")
        sheet = load_workbook(book.folder / "table.xlsx").active
        return {cell.value: cell.data_type for row in sheet.rows for cell in row}

    found = cells(timeline(book.session()))
    assert found[FORMULA] == found[f"Supports: {SHOWN}"] == "s"
    assert "f" not in found.values()
    assert cells(what_if(book.session(), case="RS-1").changes())[-34.8985] == "n"


ODD_CELLS = ["#N/A", "<r><t>x</t></r>", "{=1+1}", "https://example.org", " 1 "]


@given(text=st.text(st.characters(), min_size=1).filter(str.strip) | st.sampled_from(ODD_CELLS))
def test_any_text_at_all_can_go_in_a_workbook(book, text):
    path = book.folder / "any.xlsx"
    write_table(book.session(), Table(("text", "number"), [(text, Decimal("-0.5"))]), path)
    _, (words, number) = load_workbook(path).active.rows
    assert (words.value, words.data_type, number.value) == (printable(text), "s", -0.5)


def test_confidential_words_are_left_out_unless_asked_for(book):
    def report(*more):
        book.run("report --out", book.folder / "report.html", *more)
        return (book.folder / "report.html").read_text(encoding="utf-8")

    assert SECRET not in report()
    assert COMPLAINANT not in report()
    assert SECRET not in book.run("diff 1 --all").stdout
    assert SECRET not in book.run("explain FX --at 2024-01-05").stdout
    disclosed = report("--confidential")
    assert disclosed.count(SECRET) == 2  # With the case, and on the timeline.
    assert COMPLAINANT in disclosed
    assert "Confidential. This copy" in disclosed
