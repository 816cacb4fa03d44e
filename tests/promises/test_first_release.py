"""Every book and pack of release 1.0.0 goes on working."""

import json
import re
import shutil
from datetime import timedelta
from itertools import groupby

import pytest
import time_machine
from eventsourcing.persistence import StoredEvent

from levelbook.ledger.crypto.keys import SigningKey
from levelbook.ledger.store import Ledger
from levelbook.projections.schema import TABLES
from tests.desk import Desk
from tests.promises import format_1
from tests.promises.release_1 import HERE, opened

LISTED = json.loads((HERE / "levels.json").read_text(encoding="utf-8"))
PACKS = [format_1.PACK, *sorted(HERE.glob("*.zip"))]


def listing(desk, code):
    rows = desk.rows("levels", code)
    listed = ("|".join(row[each] for each in ("time", "level", "status", "notes")) for row in rows)
    return [re.sub(r"(; )?discretion: .*", "", each) for each in listed]  # Those notes are newer.


def passes_every_audit(desk):
    for command in ("audit verify", "audit replay"):
        desk.run(command)
    desk.run("evidence export --out", desk.folder / "pack.zip")
    desk.run("evidence verify", desk.folder / "pack.zip")


@pytest.mark.parametrize("name", LISTED)
def test_a_book_opens_whole_takes_a_new_level_and_passes_its_audits(name, tmp_path):
    desk = opened(name, tmp_path)
    assert {code: listing(desk, code) for code in LISTED[name]} == LISTED[name]
    desk.run("audit replay")

    desk.wake()
    codes = [code for code in LISTED[name] if name == "live-levels" or code == "FX"]
    if name == "clock-ahead":
        desk.load("time,USDEUR,USDJPY\n2024-01-09,0.9180,142.80\n")
    desk.run("publish", *codes)
    for code in codes:
        now, before = listing(desk, code), LISTED[name][code]
        assert now[: len(before)] == before
        assert len(now) > len(before), code
    passes_every_audit(desk)


def under_new_keys(location, desk):
    """Its private keys were not kept, so the same events are signed again with others."""
    with Ledger(location).read() as reader:
        entries, origin = list(reader.entries()), reader.origin
    keys = {entry.signer: SigningKey.generate() for entry in entries}
    keys[entries[0].signer].save(desk.key("Mei"))
    ledger = Ledger(desk.location)
    for start, group in groupby(entries, lambda entry: entry.transaction):
        head = (own := list(group))[0]
        key = keys[head.signer]
        opening = ledger.create(key, "init", tables=TABLES) if start == 1 else None
        with (
            time_machine.travel(head.recorded_at, tick=False),
            opening or ledger.write(key, head.command) as writer,
        ):
            writer.actor = head.actor
            for entry in own:
                state = entry.state.decode().replace(origin, writer.origin)
                for old, new in keys.items():
                    state = state.replace(old, new.public.text)
                writer.append(
                    [StoredEvent(entry.stream, entry.version, entry.topic, state.encode())]
                )
    desk.run("projections rebuild")
    return entries[-1].recorded_at


def test_the_book_of_every_event_takes_a_new_level(tmp_path):
    desk = Desk(tmp_path)
    kept = shutil.copy(format_1.BOOK, tmp_path / "kept.db")
    with time_machine.travel(under_new_keys(kept, desk) + timedelta(days=1)):
        desk.load("time,USDEUR,USDJPY\n2024-01-15,0.972,143\n")
        desk.run("publish FX")
        assert "2024-01-15" in desk.levels()
        passes_every_audit(desk)


@pytest.mark.parametrize("pack", PACKS, ids=lambda pack: pack.stem)
def test_a_pack_verifies(pack, tmp_path):
    checks = {row["check"]: row["result"] for row in Desk(tmp_path).rows("evidence verify", pack)}
    assert (checks["files"], checks["replay"]) == ("ok", "ok")


def test_a_restatement_can_reach_across_the_levels_of_two_releases(tmp_path):
    desk = opened("wrong-inputs", tmp_path).wake()
    desk.run("publish FX")
    right = desk.file("right.csv", "time,USDEUR\n2024-01-02,0.909\n")
    desk.restate("--source", "fx", "--corrections", right)
    # The euro now stands where it began, and the yen has moved by 1%: 100 x 1.01 ^ 0.5.
    assert desk.levels()["2024-01-03"] == "100.4988"
    passes_every_audit(desk)
