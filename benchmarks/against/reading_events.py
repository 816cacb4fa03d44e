"""Reads each event of a book or a pack, checks its leaf hash and parses its state.

Usage: python reading_events.py BOOK.db|PACK.zip
"""

import json
import sqlite3
import sys
import zipfile
from collections.abc import Iterator
from hashlib import sha256
from typing import Any


def rows_of(path: str) -> Iterator[dict[str, Any]]:
    if path.endswith(".zip"):
        pack = zipfile.ZipFile(path)
        [log] = [name for name in pack.namelist() if name.endswith("/events.jsonl")]
        yield from map(json.loads, pack.open(log))
    else:
        rows = sqlite3.connect(path).execute("SELECT * FROM events ORDER BY position")
        names = [column[0] for column in rows.description]
        yield from (dict(zip(names, row, strict=True)) for row in rows)


for row in rows_of(sys.argv[1]):
    leaf, state = row.pop("leaf"), row.pop("state")
    header = json.dumps(row, ensure_ascii=False, sort_keys=True, separators=(",", ":"))
    if sha256(f"\0{header}\n{state}".encode()).hexdigest() != leaf:
        raise SystemExit(f"Event {row['position']} was altered.")
    json.loads(state)
