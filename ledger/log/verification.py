"""Verifying a stored book, whose tables may hold anything at all."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from sqlalchemy import Connection, func, select

from ..crypto.merkle import Subtree
from ..crypto.notes import Checkpoint, Note
from ..errors import BadCheckpoint
from ..progress import tracked
from ..storage.schema import checkpoints, events, tree_nodes
from .checking import Fault, Verification, Withheld, check_log
from .entries import Entry
from .reader import Reader, last_position
from .rows import event_rows, key_pages, node_rows, small_rows

__all__ = ["Fault", "Verification", "Withheld", "check_log", "verify"]


def verify(
    reader: Reader, *, since: str | None = None, visit: Callable[[Entry], None] | None = None
) -> Verification:
    """Check every event, tree node and signature, and that the book extends the note `since`.

    `visit` is given each event in order until a fault is found. A reader that is pinned to an
    earlier position is checked to the end of that transaction.
    """
    connection = reader.connection
    size = last_position(connection)
    through = None
    if reader.size != size:
        through = Reader(connection, reader.origin, size).end_of_transaction(reader.size)
    result = check_log(
        tracked(_stored_log(connection, through), "Verifying the log", through or size),
        _stored_notes(connection, through),
        origin=reader.origin,
        since=since,
        visit=visit,
        nodes=_StoredNodes(connection).first_that_differs,
    )
    if result.faults or through is not None:
        return result
    return replace(result, faults=list(_hidden_damage(connection, result)))


def _stored_log(connection: Connection, through: int | None) -> Iterator[Entry | Fault]:
    previous = 0
    for page in key_pages(connection, events.c.position, through=through):
        for row in event_rows(connection, page):
            previous = row["position"] if type(row["position"]) is int else previous + 1
            try:
                yield Entry.from_row(row)
            except ValueError as error:
                yield Fault(previous, f"the event was altered: {error}")


def _stored_notes(connection: Connection, through: int | None) -> Iterator[str]:
    """The notes, with an empty one for any that is not byte for byte as a writer stores it."""
    for row in small_rows(connection, checkpoints.c.size, through):
        try:
            note = Note.parse(row["note"] if isinstance(row["note"], str) else "")
            stated = (str(note), Checkpoint.stated_in(note).size, len(note.signatures))
        except BadCheckpoint:
            stated = None
        yield row["note"] if stated == (row["note"], row["size"], 1) else ""


class _StoredNodes:
    """Walks the stored tree in the order in which appending builds it."""

    def __init__(self, connection: Connection) -> None:
        self._rows = small_rows(connection, tree_nodes.c.last_position)

    def first_that_differs(self, expected: Mapping[Subtree, bytes]) -> Subtree | None:
        for subtree, value in expected.items():
            row = next(self._rows, None)
            if row is None or [row] != node_rows({subtree: value}):
                return subtree
        return None


def _hidden_damage(connection: Connection, sound: Verification) -> Iterator[Fault]:
    """What a walk in key order cannot meet: spare rows, and indexes that tell another story."""
    size = sound.events
    expected = {events: size, tree_nodes: size - size.bit_count(), checkpoints: sound.transactions}
    for table, rows in expected.items():
        if connection.scalar(select(func.count()).select_from(table)) != rows:
            yield Fault(size + 1, f"the table {table.name} has rows that are no part of the log")
    if connection.dialect.name == "sqlite":
        report = connection.exec_driver_sql("PRAGMA integrity_check(events)").scalars().first()
        if report != "ok":
            yield Fault(1, f"the file is damaged, so queries may miss events: {report!r}")
