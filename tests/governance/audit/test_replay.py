"""A number that does not follow from its inputs is caught, however validly it was signed."""

import json

import pytest

from tests.governance.audit.forgery import append, position_of, signed_again, sql


def differences(desk, *options):
    result = desk.attempt("audit replay --format json", *options)
    assert result.exit_code == 1, result.output
    return json.loads(result.stdout)


def forged(original, folder, name, change, nth=0):
    """The book signed again with one event changed, and that event's position."""
    position = position_of(original, name, nth)

    def edit(entry, state):
        return change(state) if entry.position == position else None

    desk = signed_again(original, folder, edit)
    desk.run("audit verify")
    return desk, position


def with_level(state, offset, level):
    levels = state["levels"].split(",")
    levels[offset] = level
    state["levels"] = ",".join(levels)


def test_an_honest_book_replays_now_and_as_it_stood(original, tmp_path):
    assert "levels: 10; indices: 2; restatement cases: 1" in original.run("audit replay").stderr
    for (size,) in sql(original, "SELECT size FROM checkpoints")[::3]:
        original.run("audit replay --known-at", size)
    signed_again(original, tmp_path).run("audit replay")


def test_a_wrong_live_level_shows_expected_found_and_where(original, tmp_path):
    desk, position = forged(
        original, tmp_path, "LevelPublished", lambda state: state.update(level="123.4567"), -1
    )
    assert differences(desk) == [
        {
            "position": position,
            "subject": "FX",
            "time": "2024-01-11",
            "what": "level",
            "expected": original.levels()["2024-01-11"],
            "found": "123.4567",
        }
    ]
    desk.run("audit replay --index PEER1")
    desk.run("audit replay --through 2024-01-10")
    desk.run("audit replay --known-at", position_of(desk, "ErrorCorrected"))
    assert differences(desk, "--index", "FX", "--from", "2024-01-11") == differences(desk)


@pytest.mark.parametrize(
    ("name", "nth", "what", "change"),
    [
        ("HistoryBackfilled", 0, "level", lambda s: with_level(s, 1, "101.0001")),
        ("HistoryBackfilled", 0, "flags", lambda s: s.update(flags={"1": [{"code": "floored"}]})),
        ("HistoryBackfilled", 1, "state", lambda s: s.update(state=None)),
        ("LevelPublished", 0, "inputs", lambda s: s["inputs"][0].update(recorded=1)),
        ("LevelPublished", 0, "alerts", lambda s: s.update(alerts=[{"code": "stale"}])),
        ("LevelPublished", -2, "timetable", lambda s: "drop"),
        ("LevelPublished", -1, "timetable", lambda s: s.update(time="2024-01-13")),
        ("LevelsRestated", 0, "restated level", lambda s: with_level(s, 0, "99.0000")),
    ],
)
def test_anything_wrong_in_a_publication_is_named(original, tmp_path, name, nth, what, change):
    desk, position = forged(original, tmp_path, name, change, nth)
    assert (position, what) in [(row["position"], row["what"]) for row in differences(desk)]


@pytest.mark.parametrize(
    ("name", "what", "change"),
    [
        ("ImpactAssessed", "impact on FX", lambda s: s["impacts"][0].update(largest_bp="0.1")),
        ("ImpactAssessed", "impact on FX", lambda s: s.update(impacts=[])),
        ("RateCorrected", "corrections", lambda s: s["rates"]["values"].update(USDJPY="142,144")),
        ("LevelsRestated", "restated level", lambda s: "drop"),
        ("ErrorCorrected", "LevelsRestated", lambda s: "drop"),
    ],
)
def test_a_restatement_must_be_the_one_that_was_advised_on(original, tmp_path, name, what, change):
    desk, _ = forged(original, tmp_path, name, change)
    assert what in [row["what"] for row in differences(desk)]


def test_a_closed_case_cannot_cover_a_later_rewrite(book):
    [(state,)] = sql(book, "SELECT state FROM events WHERE name = 'LevelsRestated'")
    position = append(book, "publication/FX", "LevelsRestated", json.loads(state))
    assert [row["position"] for row in differences(book)] == [position]


def test_a_level_published_past_a_hold_is_named(book, tmp_path):
    book.load("time,USDEUR,USDJPY\n2024-01-12,0.9170,190.00\n")
    book.run("rates accept --source fx --series USDJPY --at 2024-01-12 --reason Real")
    book.run("publish FX --at 2024-01-12")
    book.run("audit replay")
    desk, position = forged(book, tmp_path / "forged", "RateAccepted", lambda state: "drop")
    [row] = differences(desk)
    assert (row["position"], row["expected"][:6]) == (position, "a hold")


def test_a_late_rate_does_not_unsettle_the_checks_of_its_day(desk):
    desk.define()
    desk.load("time,USDEUR,USDJPY\n2024-01-02,0.9,140\n2024-01-03,0.91,\n2024-01-04,0.92,141\n")
    desk.run("publish FX --at 2024-01-04")
    desk.load("time,USDJPY\n2024-01-03,190\n")
    desk.run("audit replay")


@pytest.mark.parametrize(
    ("edit", "table"),
    [
        ("UPDATE level_blocks SET levels = '1.0000' WHERE live", "level_blocks"),
        ("UPDATE level_blocks SET live = 'perhaps'", "level_blocks"),
        ("UPDATE timeline SET actor = 'Ravi' WHERE position = 5", "timeline"),
        ("UPDATE timeline SET position = 'x' WHERE position = 5", "timeline"),
        ("UPDATE weights SET percent = '51'", "weights"),
        ("DELETE FROM rate_spans WHERE series LIKE '%USDJPY%'", "rate_spans"),
        ("INSERT INTO links VALUES ('index/FX', 'complaint/CP-1', 9999)", "links"),
        ("DROP TABLE series", "series"),
        ("UPDATE snapshots SET state = replace(state, '2024', '2023')", "snapshots"),
        ("UPDATE snapshots SET state = 'rubbish'", "snapshots"),
        ("INSERT INTO snapshots VALUES ('roster/people', 1, 1, 'Roster/1', '{}')", "snapshots"),
    ],
)
def test_an_edited_projection_or_snapshot_is_named_and_misleads_nothing(book, edit, table):
    sql(book, edit)
    assert {row["subject"] for row in differences(book)} == {f"table {table}"}
    book.run("projections rebuild")
    book.run("audit replay")


def test_a_missing_snapshot_is_harmless(book):
    assert sql(book, "SELECT * FROM snapshots")
    sql(book, "DELETE FROM snapshots")
    book.run("audit replay")


def test_an_event_edited_in_place_stops_the_replay(book):
    sql(book, "UPDATE events SET state = replace(state, '0.9000', '0.9001')")
    result = book.attempt("audit replay")
    assert result.exit_code == 1
    assert f"position {position_of(book, 'RatesRecorded')}" in result.stderr


def test_processes_and_a_cluster_find_what_one_process_finds(original, tmp_path, scheduler):
    desk, _ = forged(original, tmp_path, "HistoryBackfilled", lambda s: with_level(s, 1, "1"), 1)
    alone = differences(desk)
    assert differences(desk, "--jobs", 2) == alone
    assert differences(desk, "--scheduler", scheduler) == alone


def test_a_signed_event_that_makes_no_sense_is_named(book):
    rates = {"dated": True, "times": "soon", "values": {"USDJPY": "1"}}
    state = {"source": "fx", "rates": rates, "reason": "None"}
    position = append(book, "rate-fix/RF-99", "RateCorrected", state, project=False, schema=1)
    assert f"position {position}" in book.attempt("audit replay").stderr


def test_replay_of_a_period_says_why_it_counts_earlier_levels(original):
    told = original.run("audit replay --index FX --from 2024-01-04 --through 2024-01-04").stderr
    assert "levels: 3;" in told
    assert "A backfill is replayed whole" in told
