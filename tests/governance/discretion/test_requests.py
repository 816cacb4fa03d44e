"""What happens while a request waits for its second person."""

import re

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
    assert "AP-1 would change it" in desk.refused("publish FX")
    desk.run("people approve AP-1", by="Ravi")
    assert "AP-1 would change it" in desk.refused("publish FX")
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


def test_a_request_about_a_rate_lapses_when_the_rate_is_corrected_instead(floor):
    desk = floor("strict")
    desk.day("2024-06-04", "1.01")
    desk.run("people approve", desk.asks(f"rates disregard {RATE} --reason Odd"), by="Ravi")
    right = desk.correction("2024-06-04", "0.98")
    desk.with_approval("rates correct --source fx --reason Resent", right)
    assert "98.0" in desk.run("publish FX").stdout


def test_a_request_to_add_someone_lapses_when_oversight_adds_them(floor):
    desk = floor("strict")
    for name in ("Bot", "Olga"):
        desk.run("key new", desk.key(name))
    bot = ("people add Bot --role operator --public-key", f"{desk.key('Bot')}.pub")
    desk.run("people approve", desk.asks(*bot), by="Ravi")
    desk.with_approval("people add Olga --role oversight --public-key", f"{desk.key('Olga')}.pub")
    desk.run(*bot)
    desk.run("people approve PR-1", by="Olga")
    assert "AP-1" not in desk.run("due").output


def test_a_pack_names_the_largest_move_that_one_person_made(floor):
    desk = floor()
    desk.day("2024-06-04", "1.00")
    desk.run("rates correct --source fx --reason Typo", desk.correction("2024-06-04", "1.01"))
    desk.run("publish FX")
    desk.run("evidence export --out", pack := desk.folder / "pack.zip")
    told = desk.run("evidence verify", pack).stdout
    assert re.search(
        r"no second person, Mei's at position \d+ moved a level most: \+100.00 bp", told
    )
