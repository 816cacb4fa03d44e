"""The eventsourcing application, over one transaction of the ledger."""

import json
from collections.abc import Iterable
from typing import Any, ClassVar

from eventsourcing.application import AggregateNotFoundError, Application
from eventsourcing.persistence import ApplicationRecorder, EventStore, Mapper, StoredEvent
from eventsourcing.utils import Environment, EnvType
from pydantic import ValidationError
from pydantic_core import from_json

from ..domain.aggregates.base import Aggregate, Event
from ..domain.aggregates.registry import AGGREGATES, EVENTS
from ..domain.errors import NeedsNewerCode, Refused
from ..domain.methods.registry import METHODS
from ..domain.values.records import Record
from ..domain.versions import GOVERNANCE_VERSION
from ..ledger.errors import Tampered
from ..ledger.log.entries import Entry
from ..ledger.log.reader import Reader


class Snapshot(Record):
    originator_id: str
    originator_version: int
    aggregate: Any

    @classmethod
    def take(cls, aggregate: Aggregate) -> "Snapshot":
        return cls(
            originator_id=aggregate.id, originator_version=aggregate.version, aggregate=aggregate
        )


def aggregate_type(stream: str) -> type[Aggregate]:
    kind = stream.partition("/")[0]
    if kind not in AGGREGATES:
        raise _from_a_later_release(f"a stream of kind '{kind}'")
    return AGGREGATES[kind]


def event_type(entry: Entry) -> type[Event]:
    kind = EVENTS.get(entry.name)
    if kind is None or entry.schema_version > kind.schema_version:
        raise _from_a_later_release(f"{entry.topic} at position {entry.position}")
    return kind


def decode(entry: Entry) -> Event:
    """The event that an entry holds, upcast to its present form."""
    kind = event_type(entry)
    try:
        event = kind.stored(present_state(entry) | _columns(entry))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        if isinstance(error, ValidationError) and (method := _missing_method(error)):
            raise NeedsNewerCode(
                f"The event at position {entry.position} uses the method {method!r}, which this "
                "installation does not have",
                "Upgrade levelbook, or ask the administrator for the code that it runs.",
            ) from None
        fault = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
        raise Refused(
            f"The event at position {entry.position} is not a valid {entry.name}: {fault}",
            "levelbook did not write it. Run: levelbook audit verify",
        ) from None
    if event.governance_version > GOVERNANCE_VERSION:
        raise _from_a_later_release(f"version {event.governance_version} of the governance rules")
    return event


def present_state(entry: Entry) -> dict[str, Any]:
    kind = event_type(entry)
    state: dict[str, Any] = from_json(entry.state)
    for version in range(entry.schema_version, kind.schema_version):
        state = kind.upcast(state, version)
    return state


def _columns(entry: Entry) -> dict[str, Any]:
    return {
        "originator_id": entry.stream,
        "originator_version": entry.version,
        "position": entry.position,
        "actor": entry.actor,
        "recorded_at": entry.recorded_at,
    }


def _missing_method(error: ValidationError) -> str | None:
    for fault in error.errors():
        match fault["loc"], fault["input"]:
            case (*_, "method"), {"kind": str(kind)} if kind not in METHODS:
                return kind
    return None


def encode_snapshot(aggregate: Aggregate) -> StoredEvent:
    state = aggregate.model_dump_json().encode()
    return StoredEvent(aggregate.id, aggregate.version, f"{type(aggregate).__name__}/1", state)


def _from_a_later_release(what: str) -> NeedsNewerCode:
    return NeedsNewerCode(
        f"The book holds {what}, which this release does not know", "Upgrade levelbook."
    )


class _StableNames(Mapper[str]):
    """Stores an event's name and version, where the library would store its Python path."""

    def __init__(self) -> None:
        pass

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        if isinstance(domain_event, Snapshot):
            return encode_snapshot(domain_event.aggregate)
        return StoredEvent(
            originator_id=domain_event.originator_id,
            originator_version=domain_event.originator_version,
            topic=f"{type(domain_event).__name__}/{domain_event.schema_version}",
            state=domain_event.model_dump_json().encode(),
        )

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        if isinstance(stored_event, Entry):
            return decode(stored_event)
        kind = aggregate_type(str(stored_event.originator_id))
        try:
            return Snapshot.take(kind.stored(json.loads(stored_event.state)))
        except ValueError:
            raise Refused("A snapshot is damaged. Run: levelbook projections rebuild") from None


def _project(aggregate: Any, events: Iterable[Any]) -> Any:
    for event in events:
        if isinstance(event, Snapshot):
            aggregate = event.aggregate
            continue
        stream, due = event.originator_id, (aggregate.version if aggregate else 0) + 1
        if event.originator_version != due:
            lost = f"version {due} of {stream}, which comes before this event, is missing"
            raise Tampered.at(event.position, lost)
        aggregate = aggregate_type(stream).evolve(aggregate, event)
    return aggregate


class Levelbook(Application[str]):
    snapshot_class: ClassVar[Any] = Snapshot  # type: ignore[misc]

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The library would read the process's variables, and let them choose another store.
        return Environment(name, {"IS_SNAPSHOTTING_ENABLED": "y"})

    def construct_mapper(self) -> Mapper[str]:
        return _StableNames()

    def construct_recorder(self) -> ApplicationRecorder:
        return self._reader.recorder

    def construct_snapshot_store(self) -> EventStore[str]:
        return EventStore(self.mapper, self._reader.snapshots)

    def load(self, stream: str) -> Aggregate | None:
        try:
            aggregate: Aggregate = self.repository.get(stream, projector_func=_project)
        except AggregateNotFoundError:
            return None
        return aggregate

    def keep_snapshot(self, aggregate: Aggregate) -> None:
        assert self.snapshots is not None
        self.snapshots.put([Snapshot.take(aggregate)])
