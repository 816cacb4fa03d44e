"""One consistent view of a book, up to a position."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from eventsourcing.persistence import StoredEvent
from sqlalchemy import Connection, Select, bindparam, func, literal_column, select

from ..crypto import merkle
from ..errors import LedgerError, NoSuchPosition, Tampered
from ..storage.schema import checkpoints, events
from ..text import from_hex
from .entries import LARGEST_NUMBER, Entry, format_instant, is_storable_text
from .recorders import EventRecorder, SnapshotRecorder
from .rows import event_rows, in_pages, intact_entry, key_pages, small_rows, subtree_hashes

_FIRST_EVENTS = select(events.c.position, events.c.stream).where(
    events.c.version == literal_column("1"),  # Literal, to match the partial index.
    events.c.stream >= bindparam("lowest"),
    events.c.stream < bindparam("beyond"),
)
_LAST_VERSION = (
    select(events.c.version)
    .where(events.c.stream == bindparam("stream"), events.c.position <= bindparam("size"))
    .order_by(events.c.version.desc())
    .limit(1)
)


class Reader:
    """The events through position `size`. Each is checked against its leaf hash as it is read."""

    def __init__(self, connection: Connection, origin: str, size: int) -> None:
        self.connection = connection
        self.origin = origin
        self.size = size
        self.recorder = EventRecorder(self)
        self.snapshots = SnapshotRecorder(self)
        self._lookup = partial(subtree_hashes, connection)

    def at(self, position: int) -> "Reader":
        """The book as it was when it ended at that position."""
        self._require(position, lowest=0)
        return Reader(self.connection, self.origin, position)

    @property
    def file(self) -> Path | None:
        """The SQLite file that is being read, which may be a private copy of the book."""
        if self.connection.dialect.name != "sqlite":
            return None
        return Path(self.connection.exec_driver_sql("PRAGMA database_list").all()[0].file)

    def append(self, stored_events: Sequence[StoredEvent]) -> list[int]:
        raise LedgerError("Events can be appended only in a signed transaction: use Ledger.write.")

    def position_at(self, instant: datetime) -> int:
        """The last position recorded at or before the instant, or 0."""
        by_then = events.c.recorded_at <= format_instant(instant)
        query = select(func.max(events.c.position)).where(by_then)
        return min(self.connection.scalar(query) or 0, self.size)

    def end_of_transaction(self, position: int) -> int:
        """The last position in sight that the same command recorded."""
        self._require(position, lowest=0)
        following = (
            select(events.c.transaction_start)
            .where(events.c.position > position)
            .where(events.c.transaction_start.between(position + 1, self.size))
            .order_by(events.c.position)
            .limit(1)
        )
        return int(self.connection.scalar(following) or self.size + 1) - 1

    def entry(self, position: int) -> Entry:
        self._require(position)
        for row in event_rows(self.connection, [position]):
            return intact_entry(row)
        raise Tampered.at(position, "the event is missing")

    def entries(
        self,
        after: int = 0,
        *,
        through: int | None = None,
        names: Iterable[str] = (),
        stream: str | None = None,
        positions: Iterable[int] | None = None,
    ) -> Iterator[Entry]:
        """The events that meet every condition, in order. Other queries may run meanwhile."""
        last = self.size if through is None else min(through, self.size)
        names = list(names)
        if after >= last or not all(map(is_storable_text, [*names, stream or ""])):
            return
        wanted = None if positions is None else {each for each in positions if after < each <= last}
        if names or stream is not None:
            matching = self._matching(max(after, 0), last, names, stream)
            wanted = matching if wanted is None else wanted & matching
        pages = (
            key_pages(self.connection, events.c.position, max(after, 0), last)
            if wanted is None
            else in_pages(wanted)
        )
        for page in pages:
            yield from map(intact_entry, event_rows(self.connection, page))

    def leaves(self) -> Iterator[bytes]:
        """The stored leaf hash of each event in sight."""
        query = select(events.c.position, events.c.leaf).order_by(events.c.position)
        for page in key_pages(self.connection, events.c.position, 0, self.size):
            in_page = events.c.position.between(page[0], page[-1])
            for position, leaf in self.connection.execute(query.where(in_page)).all():
                try:
                    yield from_hex(leaf, merkle.HASH_LENGTH)
                except ValueError:
                    raise Tampered.at(position, "its leaf is not in the stored form") from None

    def streams(self, prefix: str = "") -> list[str]:
        """The streams whose names begin with the prefix, in order of creation."""
        if not is_storable_text(prefix):
            return []
        rows = self.connection.execute(
            _FIRST_EVENTS, {"lowest": prefix, "beyond": prefix + chr(sys.maxunicode)}
        )
        # Sorted and cut here: given the chance, a planner would walk all events by position.
        found = sorted((position, stream) for position, stream in rows)
        return [stream for position, stream in found if position <= self.size]

    def version_of(self, stream: str) -> int:
        """The stream's latest version, or 0 if it has no events."""
        if not is_storable_text(stream):
            return 0
        return self.connection.scalar(_LAST_VERSION, {"stream": stream, "size": self.size}) or 0

    def checkpoint(self, size: int | None = None) -> str:
        """The signed note that closes the transaction holding a position; by default the last."""
        position = self.size if size is None else size
        self._require(position)
        query = select(checkpoints.c.note).where(checkpoints.c.size >= position)
        note = self.connection.scalar(query.order_by(checkpoints.c.size).limit(1))
        if not is_storable_text(note):
            raise Tampered.at(position, "no readable checkpoint closes its transaction")
        return str(note)

    def checkpoints(self) -> Iterator[str]:
        """Every signed note in sight, oldest first."""
        for row in small_rows(self.connection, checkpoints.c.size, self.size):
            if not is_storable_text(row["note"]):
                raise Tampered.at(row["size"], "its checkpoint is not text")
            yield row["note"]

    def root(self, size: int | None = None) -> bytes:
        size = self.size if size is None else size
        self._require(size, lowest=0)
        return merkle.Frontier.of(size, self._lookup).root

    def inclusion_proof(self, position: int, size: int) -> list[bytes]:
        self.at(size)._require(position)
        return merkle.inclusion_proof(position, size, self._lookup)

    def consistency_proof(self, old_size: int, size: int) -> list[bytes]:
        self.at(size)._require(old_size)
        return merkle.consistency_proof(old_size, size, self._lookup)

    def _matching(self, after: int, last: int, names: list[str], stream: str | None) -> set[int]:
        bounds = {"first": after + 1, "last": last, "names": names, "stream": stream}
        return set(
            self.connection.scalars(_positions_query(bool(names), stream is not None), bounds)
        )

    def _require(self, position: int, lowest: int = 1) -> None:
        if not lowest <= position <= self.size:
            raise NoSuchPosition(
                f"There is no position {position}. Choose one from 1 to {self.size}."
            )


@cache
def _positions_query(by_name: bool, by_stream: bool) -> Select[int]:
    # Unordered, so that the planner has no reason to prefer walking the whole log.
    query = select(events.c.position).where(
        events.c.position.between(bindparam("first"), bindparam("last"))
    )
    if by_name:
        query = query.where(events.c.name.in_(bindparam("names", expanding=True)))
    return query.where(events.c.stream == bindparam("stream")) if by_stream else query


def last_position(connection: Connection) -> int:
    # The bounds pass over rubbish in a tampered table, which verification then reports.
    position = events.c.position
    query = select(position).where(position.between(1, LARGEST_NUMBER))
    return int(connection.scalar(query.order_by(position.desc()).limit(1)) or 0)
