"""Corrections that come as a whole file, or that overlap an earlier case's."""

import pytest

from tests.desk import RATES
from tests.governance.audit.forgery import append

RIGHT = RATES.replace("0.9100,142.00", "0.9200,142.00")
NAMED = "fx: USDEUR at 2024-01-04 was 0.9100, and should be 0.9200"


@pytest.fixture
def desk(desk):
    return desk.with_levels()


def corrections(desk, text):
    return "--source", "fx", "--corrections", desk.file("resent.csv", text)


def supposed(desk, text):
    said = desk.run("restatement what-if --summary", *corrections(desk, text)).stderr
    return [line.strip() for line in said.partition("Corrections:\n")[2].splitlines()]


def test_a_history_from_before_the_book_with_a_dead_currency_corrects_only_what_differs(desk):
    header, *rows = RIGHT.splitlines()
    older = [f"{header},USDCYP", "2023-12-28,0.8900,139.00,0.7800,0.4000"]
    assert supposed(desk, "\n".join([*older, *(f"{row}," for row in rows), ""])) == [NAMED]


def test_a_series_that_the_source_lacks_is_refused_if_a_level_could_have_read_it(desk):
    typed = corrections(desk, "time,USDEUR,JPYUSD\n2024-01-04,0.9200,0.0070\n")
    assert "Did you mean USDJPY" in desk.refused("restatement what-if", *typed, exit_code=2)
    assert NAMED in desk.run("restatement what-if --column JPYUSD=-", *typed).stderr


def test_a_stale_copy_is_seen_to_undo_a_restatement(desk):
    desk.restate(*corrections(desk, RIGHT))
    assert supposed(desk, RATES) == [
        "fx: USDEUR at 2024-01-04 was 0.9200, and should be 0.9100. That overrules RS-1"
    ]
    assert "Ravi supported" in " ".join(desk.run("explain FX --at 2024-01-04").stdout.split())


def test_a_case_that_is_only_partly_overtaken_stays_a_known_error(desk):
    desk.run("restatement open --reason Two", *corrections(desk, RIGHT.replace("143.50", "144.50")))
    desk.restate(*corrections(desk, RIGHT))
    assert "known error" in desk.run("restatement decline RS-1 --reason Small").stdout


def test_calling_an_error_superseded_does_not_hide_it(desk):
    desk.run("restatement open --reason Wrong", *corrections(desk, RIGHT))
    claim = {"reason": "Done", "factors": {}, "superseded_by": ["RS-2"], "governance_version": 2}
    append(desk, "restatement/RS-1", "RestatementDeclined", claim)
    result = desk.attempt("audit findings")
    assert result.exit_code == 1
    assert "RS-2 did not restate all that RS-1 names" in result.stdout
