"""Programs written against a release keep working, and its books keep verifying.

A failure here is mended in the code, never in released.json or the files of format 1.
"""

import json
import sqlite3
from contextlib import closing

import pytest

from levelbook.domain.aggregates.registry import EVENTS
from levelbook.ledger.store import Ledger
from levelbook.projections.application import decode
from tests.promises import record, surface
from tests.promises.format_1 import PACK

RELEASED = json.loads(record.RELEASED.read_text(encoding="utf-8"))
UNRECORDED = "Something is new. Run: make reference"


@pytest.fixture
def old(tmp_path):
    return record.old_book(tmp_path)


@pytest.mark.parametrize(
    ("part", "survey"),
    [
        ("command line", surface.command_line),
        ("python", surface.python),
        ("definitions", surface.definitions),
    ],
)
def test_nothing_released_disappears_or_asks_for_more(part, survey):
    now = survey()
    for name, released in RELEASED[part].items():
        assert set(released["offers"]) <= set(now[name]["offers"]), name
        assert set(now[name]["needs"]) <= set(released["needs"]), name
    for name, offered in now.items():
        assert name in RELEASED[part], UNRECORDED
        assert set(offered["offers"]) <= set(RELEASED[part][name]["offers"]), UNRECORDED


def test_columns_keep_their_names_and_order(old):
    now = surface.columns(old)
    for reading, released in RELEASED["columns"].items():
        assert now[reading][: len(released)] == released, reading


def test_an_event_changes_only_with_a_new_version_and_an_upcaster(old):
    with Ledger(old.location).read() as reader:
        upcast = {entry.topic for entry in reader.entries() if decode(entry)}
    now = surface.event_schemas()
    assert now.keys() <= RELEASED["events"].keys(), UNRECORDED
    for topic, released in RELEASED["events"].items():
        event = EVENTS[topic.partition("/")[0]]
        assert set(released["signed_by"]) <= set(event.signed_by), topic
        if topic in now:
            assert now[topic]["state"] == released["state"], f"{topic} needs a new schema_version"
        else:
            assert topic in upcast, f"no kept book shows that {topic} can be upcast"


def test_the_book_of_format_1_holds_every_event_of_the_first_release(old):
    held = {row["event"] for row in old.rows("audit log")}
    assert len(held) == 72
    assert {f"{name}/1" for name in held} <= RELEASED["events"].keys()


def test_the_book_of_format_1_opens_whole_verifies_and_replays(old):
    assert surface.levels(old) == RELEASED["levels"]
    for command in ("audit verify", "audit replay", "audit findings", "projections rebuild"):
        old.run(command)
    assert surface.levels(old) == RELEASED["levels"]


def test_the_pack_of_format_1_verifies(old):
    checks = {row["check"]: row["result"] for row in old.rows("evidence verify", PACK)}
    assert checks["replay"] == "ok"


def test_the_book_of_format_1_moves_to_postgresql(old, postgres_url):
    moved = type(old)(old.folder, postgres_url)
    moved.run("restore", old.location)
    assert moved.run("audit checkpoint").stdout == old.run("audit checkpoint").stdout
    moved.run("audit replay")
    for reading in ("timeline --all", "levels FX", "due", "status", "audit findings"):
        assert moved.rows(reading) == old.rows(reading)


def test_a_book_from_a_newer_format_is_refused(old):
    with closing(sqlite3.connect(old.location)) as database, database:
        database.execute("UPDATE meta SET value = '2' WHERE name = 'format'")
    result = old.attempt("levels FX")
    assert (result.exit_code, "Upgrade levelbook" in result.stderr) == (2, True)


def test_an_event_of_an_older_version_is_upcast_as_it_is_read(old, monkeypatch):
    def reworded(cls, state, version):
        return state | {"reason": f"{state['reason']} (from version {version})"}

    monkeypatch.setattr(EVENTS["DisruptionDeclared"], "schema_version", 3)
    monkeypatch.setattr(EVENTS["DisruptionDeclared"], "upcast", classmethod(reworded))
    assert "Outage (from version 1) (from version 2)" in old.run("timeline FX").stdout
    old.run("audit verify")


def test_the_reference_pages_are_up_to_date():
    for path, text in record.pages().items():
        assert path.read_text(encoding="utf-8") == text, UNRECORDED
