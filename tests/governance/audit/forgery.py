"""What someone who controls the file, or holds a key, could do to a book or a pack."""

import hashlib
import json
import sqlite3
import zipfile
from contextlib import closing

from eventsourcing.persistence import StoredEvent

from levelbook.domain.versions import GOVERNANCE_VERSION
from levelbook.ledger.crypto.keys import SigningKey
from levelbook.ledger.store import Ledger
from levelbook.projections.schema import TABLES
from tests.desk import Desk

RIGHT_YEN = "time,series,value\n2024-01-04,USDJPY,142.50\n2024-01-08,USDJPY,144.90\n"
SECRET = "Zebra finches told us the yen was wrong"


def restated_book(folder):
    """FX backfilled, live and restated on confidential advice; PEER1 on a source of its own."""
    desk = Desk(folder).open().with_levels()
    other = (desk.folder / "FX.toml").read_text(encoding="utf-8")
    desk.run("index define", desk.file("o.toml", other.replace("FX", "PEER1").replace("fx", "own")))
    desk.load("time,USDEUR,USDJPY\n2024-01-02,0.87654,139\n2024-01-03,0.88,140\n", "own")
    desk.run("backfill PEER1 --through 2024-01-03")
    desk.hire("Ravi", "iac")
    corrections = desk.file("right.csv", RIGHT_YEN)
    desk.run("restatement open --reason Mistyped --source fx --corrections", corrections)
    desk.run("restatement feedback RS-1 --support --confidential --text", SECRET, by="Ravi")
    desk.run("restatement approve RS-1 --reason Advised")
    desk.load("time,USDEUR,USDJPY\n2024-01-10,0.9190,143.00\n2024-01-11,0.9170,143.30\n")
    desk.run("publish FX --at 2024-01-11")
    return desk


def sql(desk, *statements):
    """Runs statements with the triggers lifted, and puts them back to leave no trace."""
    with closing(sqlite3.connect(desk.location)) as book, book:
        triggers = book.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        triggers = triggers.fetchall()
        for name, _ in triggers:
            book.execute(f"DROP TRIGGER {name}")
        rows = [book.execute(each).fetchall() for each in statements]
        for _, definition in triggers:
            book.execute(definition)
    return rows[-1]


def position_of(desk, name, nth=0):
    return sql(desk, f"SELECT position FROM events WHERE name = '{name}' ORDER BY 1")[nth][0]


def append(desk, stream, name, state, by="Mei", actor=None, project=True, schema=2):
    """A validly signed event that no rule has seen. Returns its position."""
    with (
        Ledger(desk.location).write(SigningKey.load(desk.key(by)), "forge") as writer,
    ):
        writer.actor = actor or by
        version = writer.version_of(stream) + 1
        state = state | ({"governance_version": GOVERNANCE_VERSION} if schema > 1 else {})
        [position] = writer.append(
            [StoredEvent(stream, version, f"{name}/{schema}", json.dumps(state).encode())]
        )
    if project:
        desk.run("projections rebuild")
    return position


def signed_again(desk, folder, edit=lambda entry, state: None, keys=None):
    """A new book with the same history, as `edit` changes it. "drop" omits an event."""
    copy = Desk(folder)
    with Ledger(desk.location).read() as reader:
        entries = list(reader.entries())
    ledger = Ledger(copy.location)
    for start in sorted({entry.transaction for entry in entries}):
        own = [entry for entry in entries if entry.transaction == start]
        key = SigningKey.load((keys or {}).get(own[0].actor, desk.key(own[0].actor)))
        opening = ledger.create(key, "init", tables=TABLES) if start == 1 else None
        with opening or ledger.write(key, own[0].command) as writer:
            writer.actor = own[0].actor
            for entry in own:
                state = json.loads(entry.state)
                if entry.position == 1:
                    state["origin"], state["founder"]["key"] = writer.origin, key.public.text
                if edit(entry, state) != "drop":
                    version = writer.version_of(entry.stream) + 1
                    text = json.dumps(state).encode()
                    writer.append([StoredEvent(entry.stream, version, entry.topic, text)])
    copy.run("projections rebuild")
    return copy


def files_of(pack):
    with zipfile.ZipFile(pack) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def rebagged(path, files):
    """A zip of the files with every checksum and size made right again."""

    def listing(names):
        lines = (f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(names))
        return "".join(lines).encode()

    files = dict(files)
    payload = [name for name in files if name.startswith("data/")]
    oxum = f"Payload-Oxum: {sum(len(files[name]) for name in payload)}.{len(payload)}\n"
    files["bag-info.txt"] = files["bag-info.txt"].partition(b"Payload-Oxum")[0] + oxum.encode()
    files["manifest-sha256.txt"] = listing(payload)
    files["tagmanifest-sha256.txt"] = listing(["bagit.txt", "bag-info.txt", "manifest-sha256.txt"])
    return zipped(path, files)
