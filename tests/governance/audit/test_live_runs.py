"""Many live levels are replayed at once, and that must miss nothing that one step would find."""

import json
import random
import shutil
from datetime import date, timedelta

import pytest
from sqlalchemy import Engine, event

from levelbook.domain.market.currencies import CURRENCIES
from tests.desk import Desk
from tests.governance.audit.forgery import append, position_of, signed_again, sql
from tests.governance.audit.test_replay import differences, forged

DAYS = [day for n in range(42) if (day := date(2024, 1, 2) + timedelta(n)).weekday() < 5]
WEIGHTS = """weights = [
    { effective = 2024-01-02, percent = { USD = 50, JPY = 50 } },
    { effective = 2024-01-19, percent = { USD = 30, JPY = 30, GBP = 40 } },
]"""
CARRIED, HALFWAY = 20, 15


def lived(folder, *, publishes):
    """Each day's rates come in one delivery or in two, and on one day the yen does not come."""
    desk, chance = Desk(folder).open(), random.Random(19)
    for code, kind in (("G", "geometric"), ("A", "arithmetic")):
        desk.own(code, f'kind = "{kind}", source = "fx", currency = "EUR"', DAYS[0], more=WEIGHTS)
    for number, day in enumerate(DAYS):
        rows = [
            f"{day},{series},{usual * chance.uniform(0.995, 1.005):.4f}"
            for series, usual in (("EURUSD", 1.1), ("GBPUSD", 1.3), ("USDJPY", 140))
        ][: 2 if number == CARRIED else 3]
        for part in [rows[:1], rows[1:]] if chance.random() < 0.3 else [rows]:
            desk.rates("fx", *part)
        if publishes:
            desk.run("publish G A --at", day)
        if number == HALFWAY:
            desk.run("audit checkpoint --out", folder / "halfway.txt")
    return desk


@pytest.fixture(scope="module")
def daily(tmp_path_factory):
    return lived(tmp_path_factory.mktemp("daily"), publishes=True)


@pytest.fixture
def copy(daily, tmp_path):
    return Desk(shutil.copytree(daily.folder, tmp_path / "copy"))


def published(desk):
    """With each position replaced by what is there, since two books number their events apart."""
    events = {
        at: json.loads(state) for at, state in sql(desk, "SELECT position, state FROM events")
    }
    found = sql(
        desk, "SELECT position FROM events WHERE name = 'LevelPublished' ORDER BY stream, 1"
    )
    levels = [events[at] for (at,) in found]
    for level in levels:
        if isinstance(level["state"], int):
            level["state"] = events[level["state"]]["state"]
        for read in level["inputs"]:
            read["recorded"] = events[read["recorded"]]["rates"]
    return levels


def test_levels_made_in_one_go_are_those_made_day_by_day(daily, tmp_path):
    at_once = lived(tmp_path, publishes=False)
    at_once.run("publish G A --at", DAYS[-1])
    assert published(at_once) == published(daily)
    assert {len(level["inputs"]) for level in published(daily)} >= {1, 2}
    assert "levels: 60;" in daily.run("audit replay").stderr


@pytest.mark.parametrize("index", [0, 1], ids=["geometric", "arithmetic"])
@pytest.mark.parametrize(
    ("day", "what", "change"),
    [
        (7, "level", lambda s: s.update(level=s["level"][:-1] + "12"[s["level"][-1] == "1"])),
        (7, "inputs", lambda s: s["inputs"][-1].update(recorded=s["inputs"][-1]["recorded"] - 1)),
        (8, "inputs", lambda s: s["inputs"][-1]["series"].pop()),
        (9, "inputs", lambda s: s["inputs"][0].update(time="2024-01-02")),
        (CARRIED, "flags", lambda s: s.pop("flags")),
        (25, "alerts", lambda s: s.update(alerts=[{"code": "stale"}])),
        (25, "detail", lambda s: s.update(detail={"x": 1})),
        (26, "state", lambda s: s.update(state=1)),
    ],
)
def test_one_wrong_level_in_a_run_is_named_alone(daily, tmp_path, index, day, what, change):
    desk, position = forged(daily, tmp_path, "LevelPublished", change, 2 * day + index)
    assert {(row["position"], row["what"]) for row in differences(desk)} == {(position, what)}


def test_a_replay_from_a_checkpoint_calculates_what_came_after_it(daily):
    said = daily.run("audit replay --since", daily.folder / "halfway.txt").stderr
    assert f"levels: {2 * (len(DAYS) - HALFWAY - 1)};" in said


def test_a_replay_from_a_checkpoint_finds_a_later_wrong_level_or_an_edited_old_row(copy):
    since = ("--since", copy.folder / "halfway.txt")
    sql(
        copy,
        "UPDATE level_blocks SET levels = '1' WHERE position = "
        f"{position_of(copy, 'LevelPublished')}",
    )
    assert {row["subject"] for row in differences(copy, *since)} == {"table level_blocks"}
    copy.rates("fx", *(f"2024-02-13,{each}" for each in ("EURUSD,1.1", "GBPUSD,1.3", "USDJPY,140")))
    [*_, (last,)] = sql(
        copy, "SELECT state FROM events WHERE stream = 'publication/G' ORDER BY version"
    )
    wrong = append(
        copy, "publication/G", "LevelPublished", json.loads(last) | {"time": "2024-02-13"}
    )
    assert {row["position"] for row in differences(copy, *since)} == {wrong}


def test_a_replay_from_a_checkpoint_covers_a_later_restatement_of_earlier_levels(copy):
    copy.restate(
        "--source", "fx", "--corrections", copy.file("c.csv", "time,USDJPY\n2024-01-04,141.5\n")
    )
    copy.run("audit checkpoint --out", copy.folder / "now.txt")
    for kept, cases in (("halfway.txt", 1), ("now.txt", 0)):
        assert f"cases: {cases};" in copy.run("audit replay --since", copy.folder / kept).stderr


def test_a_checkpoint_that_the_book_does_not_extend_is_no_place_to_start(daily, copy, tmp_path):
    since = ("audit replay --since", daily.folder / "halfway.txt")
    assert "another book" in signed_again(daily, tmp_path / "other").refused(*since)
    assert "lost its tail" in daily.refused(*since, "--known-at", 9)
    sql(copy, f"UPDATE events SET leaf = '{'0' * 64}' WHERE position = 9")
    assert "rewritten" in copy.attempt(*since).stderr


def test_a_level_takes_no_more_statements_for_having_more_series(tmp_path):
    def statements(currencies):
        desk, executed = Desk(tmp_path / str(len(currencies))).open(), []
        weights = (
            "weights = "
            f"[{{ effective = {DAYS[0]}, shares = {{ {' = 1, '.join(currencies)} = 1 }} }}]"
        )
        desk.own("FX", 'kind = "geometric", source = "fx", currency = "USD"', DAYS[0], more=weights)
        for number, day in enumerate(DAYS[:3]):
            desk.rates("fx", *(f"{day},USD{each},2.0{number}" for each in currencies))
            event.listen(Engine, "before_cursor_execute", note := lambda *_: executed.append(1))
            desk.run("publish FX --at", day)
            event.remove(Engine, "before_cursor_execute", note)
        return len(executed)

    assert statements(sorted(CURRENCIES - {"USD"})[:150]) == statements(["EUR", "JPY"])
