"""The projections and snapshots, built again from the events and compared with the book's."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, groupby, islice
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, Table, inspect, select
from sqlalchemy.sql.expression import type_coerce
from sqlalchemy.types import NullType

from ...domain.aggregates.base import Event
from ...domain.errors import Refused
from ...ledger.log.reader import Reader, last_position
from ...ledger.log.recorders import SnapshotRecorder
from ...ledger.progress import tracked
from ...ledger.storage.engines import sqlite_connection
from ...ledger.storage.schema import snapshots
from ...projections.application import decode, encode_snapshot
from ...projections.levels import read_notes
from ...projections.projector import project_log, require_whole_log
from ...projections.schema import TABLES
from ...projections.view import BookView
from .replay.mismatch import MALFORMED, MOST_MISMATCHES, Mismatch, contrast

_Row = Sequence[Any]


class _WithOtherSnapshots(Reader):
    def __init__(self, reader: Reader, scratch: Connection) -> None:
        super().__init__(reader.connection, reader.origin, reader.size)
        self._scratch = scratch
        self.snapshots = SnapshotRecorder(Reader(scratch, reader.origin, reader.size))

    def at(self, position: int) -> Reader:
        return _WithOtherSnapshots(super().at(position), self._scratch)


@contextmanager
def rebuilt_view(reader: Reader, *, with_gaps: bool = False) -> Iterator[BookView]:
    """A view that takes nothing from the book but its events. Only a pack's may have gaps."""
    if not with_gaps:
        require_whole_log(reader)
    # With no name, SQLite makes a temporary file that it alone can see, and removes it.
    with sqlite_connection(lambda: sqlite3.connect("")) as scratch:
        TABLES.create_all(scratch, checkfirst=False)
        snapshots.create(scratch)
        _project(reader, scratch)
        yield BookView(_WithOtherSnapshots(reader, scratch), scratch)


def _project(reader: Reader, scratch: Connection) -> None:
    position = 0

    def events() -> Iterator[Event]:
        nonlocal position
        for entry in tracked(reader.entries(), "Reading the log", reader.size):
            position = entry.position
            yield decode(entry)

    try:
        for aggregate in project_log(events(), scratch):
            stored = encode_snapshot(aggregate)
            key = {"stream": aggregate.id, "version": aggregate.version, "position": position}
            content = {"topic": stored.topic, "state": stored.state.decode()}
            scratch.execute(snapshots.insert(), key | content)
    except MALFORMED as error:
        raise Refused(
            f"The event at position {position} does not hold together ({error})",
            "levelbook did not write it. See who did with: levelbook audit log",
        ) from None


def projection_mismatches(book: Reader, rebuilt: BookView) -> Iterator[Mismatch]:
    inspector = inspect(book.connection)
    present = inspector.get_table_names()
    through = None if book.size == last_position(book.connection) else book.size
    for table in (*TABLES.sorted_tables, snapshots):
        columns = inspector.get_columns(table.name) if table.name in present else []
        if lost := set(table.columns.keys()) - {column["name"] for column in columns}:
            expected = ", ".join(sorted(lost))
            yield Mismatch(None, f"table {table.name}", None, "columns", expected, "nothing")
            continue
        pairs = _side_by_side(
            _by_position(rebuilt.tables, table, None), _by_position(book.connection, table, through)
        )
        unlike = (pair for pair in pairs if pair[1] != pair[2])
        found = (each for pair in unlike for each in _row_mismatches(table, *pair))
        yield from islice(found, MOST_MISMATCHES)


def _by_position(
    connection: Connection, table: Table, through: int | None
) -> Iterator[tuple[Any, list[_Row]]]:
    # Untyped, because a tampered column may hold what its type could not convert.
    query = select(*(type_coerce(column, NullType) for column in table.columns))
    if through is not None:
        query = query.where(table.c.position <= through)
    query = query.order_by(table.c.position)
    position_in = itemgetter(table.columns.keys().index("position"))
    streamed = query.execution_options(stream_results=True, max_row_buffer=32)
    with connection.execute(streamed) as rows:
        for position, group in groupby(chain.from_iterable(rows.partitions(32)), position_in):
            yield position, list(group)


def _side_by_side(
    expected: Iterator[tuple[Any, list[_Row]]], found: Iterator[tuple[Any, list[_Row]]]
) -> Iterator[tuple[int | None, list[_Row], list[_Row]]]:
    waiting = next(expected, None)
    for position, rows in found:
        if type(position) is not int:
            yield None, [], rows
            continue
        while waiting and waiting[0] < position:
            yield waiting[0], waiting[1], []
            waiting = next(expected, None)
        if waiting and waiting[0] == position:
            yield position, waiting[1], rows
            waiting = next(expected, None)
        else:
            yield position, [], rows
    while waiting:
        yield waiting[0], waiting[1], []
        waiting = next(expected, None)


def _row_mismatches(
    table: Table, position: int | None, expected: list[_Row], found: list[_Row]
) -> Iterator[Mismatch]:
    subject, keys = f"table {table.name}", table.primary_key.columns.keys()

    def named(rows: list[_Row]) -> list[dict[str, Any]]:
        return [dict(zip(table.columns.keys(), row, strict=True)) for row in rows]

    def key_of(row: dict[str, Any]) -> str:
        return ", ".join(f"{name} {row[name]!r}" for name in keys)

    wanted = {key_of(row): row for row in named(expected)}
    for row in named(found):
        right = wanted.pop(key_of(row), None)
        if right is None:
            yield Mismatch(position, subject, None, "row", "nothing", key_of(row))
            continue
        for name, value in row.items():
            if value != right[name] and not _says_the_same(name, value, right[name]):
                shown = contrast(right[name], value) or (repr(right[name]), repr(value))
                yield Mismatch(position, subject, None, f"column {name}", *shown)
    if table is not snapshots:  # A missing snapshot costs only time.
        yield from (Mismatch(position, subject, None, "row", key, "nothing") for key in wanted)


def _says_the_same(column: str, found: Any, expected: Any) -> bool:
    """Flags are compared as codes, however the release that projected them wrote them down."""
    try:
        return column == "notes" and read_notes(found) == read_notes(expected)
    except (*MALFORMED, TypeError, AttributeError, RecursionError):
        return False
