"""What happens while a request waits for its second person."""

import pytest

RATE = "--source fx --series EURUSD --at 2024-06-04"


@pytest.mark.parametrize(
    ("command", "levels"),
    [
        ("rates correct right.csv --source fx --reason Typo", [100, 98, 102]),
        (f"rates disregard {RATE} --reason Odd", [100, 100, 102]),
        ("calendar close weekdays 2024-06-04 --reason Storm", [100, 102]),
    ],
)
def test_a_level_is_held_for_a_request_that_would_change_it(floor, monkeypatch, command, levels):
    desk = floor("strict")
    monkeypatch.chdir(desk.folder)
    desk.day("2024-06-04", "1.01")
    desk.correction("2024-06-04", "0.98")
    desk.asks(command)
    desk.day("2024-06-05", "1.02")
    assert "AP-1 awaits" in desk.refused("publish FX")
    desk.run("people approve AP-1", by="Ravi")
    assert "AP-1 is approved" in desk.refused("publish FX")
    desk.run(command)
    desk.run("publish FX")
    assert [float(row["level"]) for row in desk.rows("levels FX")] == levels
    assert desk.is_sound()


def test_earlier_levels_go_out_and_a_rejection_frees_the_rest(floor):
    desk = floor("strict")
    desk.day("2024-06-04", "1.01")
    desk.day("2024-06-05", "1.02")
    desk.asks("calendar close weekdays 2024-06-05 --reason Storm")
    held = desk.attempt("publish FX")
    assert (held.exit_code, "people reject AP-1" in held.stderr) == (1, True)
    assert len(desk.rows("levels FX")) == 2
    desk.run("people reject AP-1 --reason Open", by="Ravi")
    desk.run("publish FX")
    assert len(desk.rows("levels FX")) == 3


def test_the_approver_reads_the_excuse_and_an_overtaken_request_lapses(floor):
    desk = floor("strict")
    desk.run("rebalance propose FX --effective 2024-06-05 --weights", desk.weights(JPY=100))
    desk.asks("rebalance finalise RB-1 --exceptional Urgent")
    assert "exceptional reason: Urgent" in desk.run("people approve AP-1", by="Ravi").output
    desk.run("rebalance revise RB-1 --effective 2024-08-01 --reason Notice")
    assert "JPY joins" in desk.with_approval("rebalance finalise RB-1").stderr
    assert [row["status"] for row in desk.rows("people requests")] == ["lapsed", "used"]
    assert "AP-1" not in desk.run("due").output + desk.run("status").output
