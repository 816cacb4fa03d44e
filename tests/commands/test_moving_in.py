"""An index manager brings a spreadsheet's index into a book, and then changes it."""

from datetime import date
from decimal import Decimal

import pytest

from levelbook.commands import BadInput, ReadOptions
from levelbook.feeds.weights import read_weight_history
from tests.desk import RATES

PROPOSE = "change propose FX --effective 2099-01-05 --title New --reason Better --set"


@pytest.mark.parametrize("header", ["Currency,2025,2026", ",2025-01-01,1 Jan 2026"])
def test_weights_may_have_their_dates_across_the_top(desk, header):
    rows = ["Weights by year", header, "EUR,60%,55%", "JPY,40%,35%", "SEK,,10%", "Total,100%,100%"]
    assert read_weight_history(desk.file("weights.csv", "\n".join([*rows, ""]))).baskets == {
        date(2025, 1, 1): {"EUR": 60, "JPY": 40},
        date(2026, 1, 1): {"EUR": 55, "JPY": 35, "SEK": 10},
    }


def test_such_weights_may_have_the_partners_names_before_their_currencies(desk):
    file = desk.file("w.csv", "Partner,Currency,2025,2026\nEuro area,EUR,60,55\nJapan,JPY,40,45\n")
    assert read_weight_history(file).baskets == {
        date(2025, 1, 1): {"EUR": 60, "JPY": 40},
        date(2026, 1, 1): {"EUR": 55, "JPY": 45},
    }


def test_other_figures_beside_such_weights_must_be_left_out_by_name(desk):
    file = desk.file("weights.csv", "Currency,2025,Draft\nEUR,0.6,0.5\nJPY,0.4,0.5\n")
    with pytest.raises(BadInput, match="--column 'Draft=-'"):
        read_weight_history(file)
    baskets = read_weight_history(file, ReadOptions(columns=("Draft=-",))).baskets
    assert baskets == {date(2025, 1, 1): {"EUR": Decimal(60), "JPY": Decimal(40)}}


def test_reconciling_says_when_only_rounding_differs(desk):
    desk.with_levels()
    unrounded = 100 * (0.91 / 0.9 * 142 / 140) ** 0.5
    for level, is_rounding in ((unrounded, True), (unrounded + 0.001, False)):
        theirs = desk.file("theirs.csv", f"time,level\n2024-01-04,{level}\n")
        result = desk.attempt("reconcile FX --tolerance-bp 0", theirs)
        assert (result.exit_code, "rounded to 4" in result.stderr) == (1, is_rounding)


def test_a_setting_that_would_not_do_as_it_says_is_warned_of(desk):
    desk.with_levels()
    assert "has no JPYEUR either way round" in desk.run(PROPOSE, "cross_through=EUR").stderr
    desk.load(RATES, "other")
    assert "not linked across a change of source" in desk.run(PROPOSE, "source=other").stderr
    desk.run("change consult MC-2 --closes 2098-01-05")
    assert "a move in the level" in desk.run("announce MC-2").stdout


def test_the_way_to_a_strict_policy_is_given_and_works(desk):
    desk.with_levels().hire("Ravi", "iac")
    assert 'based_on = "strict"' in desk.refused(PROPOSE, "policy=strict", exit_code=2)
    desk.run("policy adopt", desk.file("tight.toml", 'name = "standard"\nbased_on = "strict"\n'))
    assert (
        "second person" in desk.attempt("calendar close weekdays 2024-01-10 --reason Storm").stderr
    )


def test_a_level_that_one_person_moved_shows_what_it_would_have_been(desk):
    desk.define()
    desk.load(RATES)
    nudged = desk.file("nudged.csv", "time,USDEUR\n2024-01-03,0.9180\n")
    desk.run("rates correct --source fx --reason Tidying", nudged)
    desk.run("publish FX --at 2024-01-04")
    # As delivered, both rates are up by 1%.
    [row] = [
        each for each in desk.rows("explain FX --at 2024-01-03") if each["section"] == "decision"
    ]
    assert row["value"] == "101.0000"
    assert "+49.39 bp" in row["detail"]
    desk.run("report --out", report := desk.folder / "report.html")
    assert all(
        each in report.read_text("utf-8") for each in ("mark discretion", "no second person")
    )
