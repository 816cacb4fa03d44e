"""The log and its snapshots, behind the interfaces that eventsourcing works through."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from typing import Any, Generic, NoReturn, Protocol, TypeVar
from uuid import UUID

from eventsourcing.persistence import AggregateRecorder, ApplicationRecorder, StoredEvent
from sqlalchemy import Connection, Executable, Table, bindparam, select

from ..errors import Tampered
from ..storage.schema import events, snapshots
from .entries import LARGEST_NUMBER, Entry, is_storable_text
from .rows import as_dicts, intact_entry


class _Log(Protocol):
    """What the recorders need of a reader."""

    connection: Connection
    size: int

    def append(self, stored_events: Sequence[StoredEvent]) -> list[int]: ...

    def entries(
        self, after: int, *, through: int | None, names: Sequence[str]
    ) -> Iterator[Entry]: ...


_Record = TypeVar("_Record", bound=StoredEvent)


class _StreamRecorder(AggregateRecorder, Generic[_Record]):
    """Selects the rows of one stream that a reader sees."""

    def __init__(
        self, reader: _Log, table: Table, record: Callable[[dict[str, Any]], _Record]
    ) -> None:
        self._reader = reader
        self._table = table
        self._record = record

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> list[_Record]:
        if not is_storable_text(str(originator_id)):
            return []
        bounds = {
            "stream": str(originator_id),
            "gt": gt or 0,
            "lte": LARGEST_NUMBER if lte is None else lte,
            "size": self._reader.size,
            "limit": LARGEST_NUMBER if limit is None else limit,
        }
        with self._reader.connection.execute(_stream_query(self._table, desc), bounds) as result:
            return list(map(self._record, as_dicts(result)))


class EventRecorder(_StreamRecorder[Entry], ApplicationRecorder):
    """The events that one reader sees."""

    def __init__(self, reader: _Log) -> None:
        super().__init__(reader, events, intact_entry)

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> list[int]:
        return self._reader.append(stored_events)

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[Entry]:
        after = 0 if start is None else start - 1 if inclusive_of_start else start
        names = [topic.rpartition("/")[0] or topic for topic in topics]
        found = self._reader.entries(after, through=stop, names=names)
        return list(islice((each for each in found if not topics or each.topic in topics), limit))

    def max_notification_id(self) -> int | None:
        return self._reader.size or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> NoReturn:
        raise NotImplementedError("A reader sees one fixed state, so there is nothing to follow.")


@dataclass(frozen=True)
class StoredSnapshot(StoredEvent):
    """An aggregate as it stood after the event at `position`."""

    originator_id: str
    position: int


class SnapshotRecorder(_StreamRecorder[StoredSnapshot]):
    """A cache of aggregates. It is not signed, and can be cleared at any time."""

    def __init__(self, reader: _Log) -> None:
        super().__init__(reader, snapshots, _snapshot)

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> None:
        connection = self._reader.connection
        for snapshot in stored_events:
            key = {"stream": str(snapshot.originator_id), "version": snapshot.originator_version}
            position = connection.scalar(select(events.c.position).filter_by(**key))
            if position is None:
                raise ValueError(f"there is no event to take a snapshot at: {key}")
            content = {"topic": snapshot.topic, "state": snapshot.state.decode()}
            connection.execute(snapshots.delete().filter_by(**key))
            connection.execute(snapshots.insert(), {**key, "position": position, **content})

    def __iter__(self) -> Iterator[StoredSnapshot]:
        """Every snapshot in sight, by position, with one state in memory at a time."""
        connection = self._reader.connection
        keys = (
            select(snapshots.c.stream, snapshots.c.version)
            .where(snapshots.c.position <= self._reader.size)
            .order_by(snapshots.c.position)
        )
        for stream, version in connection.execute(keys).all():
            if not is_storable_text(stream) or type(version) is not int:
                raise _damaged_snapshot()
            query = select(snapshots).filter_by(stream=stream, version=version)
            yield from map(_snapshot, list(as_dicts(connection.execute(query))))

    def clear(self) -> None:
        self._reader.connection.execute(snapshots.delete())


@cache
def _stream_query(table: Table, desc: bool) -> Executable:
    version = table.c.version
    return (
        select(table)
        .where(
            table.c.stream == bindparam("stream"),
            version > bindparam("gt"),
            version <= bindparam("lte"),
            table.c.position <= bindparam("size"),
        )
        .order_by(version.desc() if desc else version)
        .limit(bindparam("limit", type_=version.type))
    )


def _snapshot(row: dict[str, Any]) -> StoredSnapshot:
    if not (is_storable_text(row["topic"]) and is_storable_text(row["state"])):
        raise _damaged_snapshot()
    return StoredSnapshot(
        row["stream"], row["version"], row["topic"], row["state"].encode(), row["position"]
    )


def _damaged_snapshot() -> Tampered:
    return Tampered("A snapshot is damaged. Run `levelbook projections rebuild`.")
