"""What commands do with a desk's files: remembering, showing, and never overwriting them."""

import io
import shlex

import pandas as pd

from levelbook.commands import Book
from levelbook.commands.indices import index
from tests.desk import BASKET, RATES


def load(desk, text, *options, name="bank.csv"):
    return desk.run("rates import --source bank", desk.file(name, text), *options)


def recorded(desk):
    return [(r["time"], r["series"], r["value"]) for r in desk.rows("rates show --source bank")]


def test_a_source_remembers_the_options_of_its_first_import(desk):
    options = ("--date-order", "dmy", "--column", "JPYCHF=100JPYCHF")
    load(desk, "Date,JPYCHF\n01/02/2024,0.58\n", *options)
    said = desk.run("rates import - --source bank", stdin="Date,JPYCHF\n02/02/2024,0.59\n").stderr
    assert f"first import from 'bank': {shlex.join(options)}" in said
    right = desk.file("right.csv", "Date,JPYCHF\n01/02/2024,0.57\n")
    desk.run("rates correct --source bank --reason Resent", right)
    assert recorded(desk) == [
        ("2024-02-01", "JPYCHF", "0.0057"),
        ("2024-02-02", "JPYCHF", "0.0059"),
    ]
    assert "--date-order dmy or" in desk.refused(
        "rates import --source bank --fresh", right, exit_code=2
    )


def test_remembered_options_are_not_forced_on_a_file_of_another_form(desk):
    load(desk, "Date;USDKRW\n15.01.2024;1.313\n", "--decimal", "comma")
    said = load(desk, "time,series,value\n2024-01-16,EURUSD,1.094\n").stderr
    assert [value for *_, value in recorded(desk)] == ["1313", "1.094"]
    assert "Its layout (long, text with commas) differs" in said
    assert "New to 'bank': EURUSD." in said
    assert "among the latest from 'bank': USDKRW." in said


def test_a_remembered_scale_is_not_forced_on_a_typed_correction(desk):
    load(desk, "Date,JPYCHF\n2024-01-15,0.58\n", "--column", "JPYCHF=100JPYCHF")
    correct = ("rates correct --source bank --reason Typed", "-")
    typed = "Date,JPYCHF\n2024-01-15,0.0057\n"
    assert "reads differently" in desk.refused(*correct, stdin=typed, exit_code=2)
    desk.run(*correct, "--fresh", stdin=typed)
    assert recorded(desk) == [("2024-01-15", "JPYCHF", "0.0057")]


def test_a_remembered_column_number_is_not_used_under_another_header(desk):
    load(desk, "Date,A,B\n2024-01-15,1.1,7.1\n", "--column", "2=EURUSD")
    moved = desk.file("moved.csv", "Date,B,A\n2024-01-16,7.2,1.2\n")
    assert "unlike the first" in desk.refused("rates import --source bank", moved, exit_code=2)


def test_one_days_file_is_judged_by_what_the_source_holds(desk):
    load(desk, "Date,EURUSD\n2024-01-15,1.0945\n2024-01-16,1.0882\n")
    cut = desk.file("cut.csv", "Date,EURUSD\n2024-01-17,1.0")
    assert "cut short" in desk.refused("rates import --source bank", cut, exit_code=2)
    assert not load(desk, "Date,EURUSD\n2024-01-17,1.09").stderr
    load(desk, "Date,EURUSD\n2024-01-18 00:00:00+01:00,1.0875\n")
    assert recorded(desk)[-1] == ("2024-01-18", "EURUSD", "1.0875")


def test_a_suggested_command_can_be_pasted(desk):
    load(desk, "Date,JPY\n2024-01-15,145\n", "--base", "USD")
    resent = desk.file("it's resent.csv", "Date,JPY\n2024-01-15,146\n")
    advice = desk.refused("rates import --source bank --base USD", resent)
    desk.run(advice.rpartition("levelbook ")[2].splitlines()[0])
    assert recorded(desk) == [("2024-01-15", "USDJPY", "146")]


def test_a_typed_rate_has_the_limits_of_one_in_a_file(desk):
    load(desk, "Date,EURUSD\n2024-01-15,1.1\n")
    judge = (
        "rates judge --source bank --series EURUSD --at 2024-01-16 --reason Brokers --value 1e29"
    )
    assert "outside the limits" in desk.refused(judge, exit_code=2)


def test_a_proposal_takes_shares_and_shows_them_beside_the_current_weights(desk):
    desk.define()
    history = desk.file("shares.csv", "year,EUR,GBP\n2030,1,1\n2031,21,7\n")
    propose = ("rebalance propose FX --effective 2031-01-01 --weights", history)
    assert "--weights-as shares" in desk.refused(*propose, exit_code=2)
    lines = desk.run(*propose, "--weights-as", "shares").stdout.splitlines()
    assert [line.split() for line in lines[1:5]] == [
        ["currency", "current", "proposed"],
        ["EUR", "50%", "75.000000%"],
        ["GBP", "-", "25.000000%"],
        ["JPY", "50%", "-"],
    ]
    assert (
        "75.000000%"
        in desk.run("rebalance revise RB-1 --effective 2031-02-03 --reason Later").stdout
    )


def test_frames_are_taken_wherever_a_table_is(desk):
    book = Book(desk.location, desk.key("Mei"))
    text = BASKET.format(code="FX", policy="standard", kind="geometric").partition("weights =")[0]
    weights = pd.DataFrame({"currency": ["EUR", "JPY"], "shares": [3, 3]})
    rates = pd.read_csv(io.StringIO(RATES), index_col="time", parse_dates=True)
    book.define(desk.file("FX.toml", text), weights=weights)
    book.import_rates(rates, source="fx")
    book.correct_rates(rates.tail(1) + 0.001, source="fx", reason="Resent")
    book.backfill("FX", through="2024-01-03")
    theirs = pd.DataFrame({"level": [100, 101]}, rates.index[:2])  # Both rates rose by 1%.
    assert book.reconcile("FX", theirs, tolerance_bp=0)
    assert len(book.what_if(source="fx", corrections=rates.iloc[1:2] * 1.001)) == 1
    assert book.propose_rebalance("FX", effective="2031-01-01", weights=weights).id == "RB-1"


def test_out_replaces_only_what_levelbook_wrote_unless_told_to(desk):
    desk.with_levels()
    for command, name in [
        ("levels FX --out", "a.csv"),
        ("levels FX --out", "a.xlsx"),
        ("report --out", "a.html"),
        ("due --ics", "a.ics"),
    ]:
        path = desk.file(name, RATES)
        assert "--overwrite" in desk.attempt(command, path).stderr
        assert path.read_text(encoding="utf-8") == RATES
        desk.run(command, path, "--overwrite")
        desk.run(command, path)
        assert path.read_bytes() != RATES.encode()


def test_a_chain_of_derived_indices_has_a_limit(desk, monkeypatch):
    monkeypatch.setattr(index, "_DEEPEST", 2)
    desk.define("D0")
    files = [
        desk.file(
            f"D{depth}.toml",
            f'code = "D{depth}"\nname = "Made up"\npolicy = "standard"\ndecimals = 4\n'
            "base = { at = 2024-01-02, level = 100 }\n"
            f'method = {{ kind = "leveraged", parent = "D{depth - 1}", factor = 1 }}\n',
        )
        for depth in (1, 2, 3)
    ]
    desk.run("index define", *files[:2])
    assert "limit" in desk.refused("index define", files[2], exit_code=2)


def test_a_file_of_weights_may_hold_a_short_position(desk):
    desk.define()
    weights = desk.file("weights.csv", "currency,percent\nEUR,130\nJPY,-30\n")
    desk.run("rebalance propose FX --effective 2099-01-01 --weights", weights)
    assert "-30%" in desk.run("rebalance show RB-1").stdout
