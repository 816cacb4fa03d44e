"""Keeps the projections and snapshots in step with the log, or builds them again from it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from sqlalchemy import Connection, Table, bindparam, func, literal, select

from ..domain.aggregates.base import Aggregate, Event
from ..domain.aggregates.distribution import Distribution
from ..domain.aggregates.levels import LevelBlock
from ..domain.aggregates.publication import Publication
from ..ledger.errors import Tampered
from ..ledger.log.entries import LARGEST_NUMBER
from ..ledger.log.reader import Reader, last_position
from ..ledger.progress import tracked
from ..ledger.storage.schema import checkpoints
from ..ledger.storage.schema import events as log
from . import levels, schema, timeline, weights
from .application import Levelbook, decode
from .market import rows as rates

_SNAPSHOT_INTERVAL = 16
_EVENTS_PER_INSERT = 500
_ENDLESS = (Publication, Distribution)  # No other stream grows without end, or holds large events.
_link, _series = schema.links.c, schema.series.c
_IS_LINKED = select(literal(1)).where(
    _link.target == bindparam("target"), _link.stream == bindparam("stream")
)
_SERIES = select(_series.series).where(
    _series.source == bindparam("source"), _series.form == bindparam("form")
)


class Projector:
    """Rows depend on their event alone, so a rebuild gives exactly the live tables."""

    def __init__(self, connection: Connection, *, is_fresh: bool = False) -> None:
        """If `is_fresh`, the tables begin empty."""
        self._connection = connection
        self._is_fresh = is_fresh
        self._series: dict[tuple[str, str], set[str]] = {}
        self._pending: dict[Table, list[dict[str, Any]]] = defaultdict(list)
        self._mentioned: set[tuple[str, ...]] = set()

    def project(self, event: Event) -> None:
        for projection in (rates, levels, weights, timeline):
            for table, row in projection.rows_for(event):
                for new in self._unless_mentioned(table, row):
                    new["position"] = event.position
                    self._pending[table].append(new)
        if (
            isinstance(event, LevelBlock)
            or len(self._pending[schema.timeline]) > _EVENTS_PER_INSERT
        ):
            self.flush()

    def flush(self) -> None:
        for table, rows in self._pending.items():
            self._connection.execute(table.insert(), rows)
        self._pending.clear()

    def _unless_mentioned(self, table: Table, row: dict[str, Any]) -> list[dict[str, Any]]:
        """A series, or a link, has a row only for the first event that mentions it."""
        if table is not schema.series and table is not schema.links:
            return [row]
        if (mention := tuple(row.values())) in self._mentioned:
            return []
        self._mentioned.add(mention)
        if table is schema.links:
            return [row] * (self._is_fresh or self._connection.scalar(_IS_LINKED, row) is None)
        key = row["source"], row["form"]
        if key not in self._series:
            self._series[key] = set(self._connection.scalars(_SERIES, row))
        new = [each for each in rates.series_in(row["series"]) if each not in self._series[key]]
        self._series[key].update(new)
        return [row | {"series": each} for each in new]


def wants_snapshot(aggregate: Aggregate, event: Event) -> bool:
    if not isinstance(aggregate, _ENDLESS):
        return False
    return isinstance(event, LevelBlock) or aggregate.version % _SNAPSHOT_INTERVAL == 0


def project_log(events: Iterable[Event], connection: Connection) -> Iterator[Aggregate]:
    """Fill empty projections from the events, and yield each snapshot that belongs with them."""
    projector = Projector(connection, is_fresh=True)
    latest: dict[str, Any] = {}
    owners: dict[type[Event], type[Aggregate]] = {
        event: kind for kind in _ENDLESS for event in kind.events
    }
    for event in events:
        projector.project(event)
        if kind := owners.get(type(event)):
            stream = event.originator_id
            aggregate = latest[stream] = kind.evolve(latest.get(stream), event)
            if wants_snapshot(aggregate, event):
                yield aggregate
    projector.flush()


def require_whole_log(reader: Reader) -> None:
    """Projections of a log that has lost an event would agree with it, and so hide the loss."""
    connection, size = reader.connection, reader.size
    if size == last_position(connection):  # Only a checkpoint can miss the newest events.
        sealed = select(func.max(checkpoints.c.size)).where(checkpoints.c.size <= LARGEST_NUMBER)
        size = max(size, connection.scalar(sealed) or 0)
    in_sight = log.c.position.between(1, size)
    if connection.scalar(select(func.count()).where(in_sight)) != size:
        held = connection.scalars(select(log.c.position).where(in_sight).order_by(log.c.position))
        gap = next(due for due, found in enumerate([*held, None], 1) if found != due)
        raise Tampered.at(gap, "the event is missing")


def rebuild(reader: Reader) -> None:
    require_whole_log(reader)
    connection = reader.connection
    for table in schema.TABLES.sorted_tables:
        # Emptied, not dropped, so that a PostgreSQL table keeps its grants.
        table.create(connection, checkfirst=True)
        connection.execute(table.delete())
    reader.snapshots.clear()
    application = Levelbook(reader)
    entries = tracked(reader.entries(), "Reading the log", reader.size)
    for aggregate in project_log(map(decode, entries), connection):
        application.keep_snapshot(aggregate)
