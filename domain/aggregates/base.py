"""Immutable events and aggregates, in the shape that the eventsourcing library works with."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from typing import Annotated, Any, ClassVar, Literal, Self, cast

from pydantic import AfterValidator, Field
from pydantic.json_schema import SkipJsonSchema

from ..errors import Refused
from ..messages import Message
from ..roles import Role
from ..values.records import Record
from . import first_schema

_LONGEST_TEXT = 1_000_000


def _says_something(text: str) -> str:
    if not text.strip():
        raise ValueError("it cannot be empty")
    if len(text) > _LONGEST_TEXT:
        raise ValueError(f"it is over the limit of {_LONGEST_TEXT:,} characters. Attach a document")
    text.encode()  # A lone surrogate, from a badly decoded terminal, could not be stored.
    return text


Text = Annotated[str, AfterValidator(_says_something)]


class Event(Record):
    """Something that happened. Its fields are stored as JSON beside the ledger's own columns."""

    signed_by: ClassVar[tuple[Role, ...]]  # The author needs one of these roles.
    schema_version: ClassVar[int] = 2
    always_private: ClassVar[tuple[str, ...]] = ()  # Statements that packs withhold by default.
    routine: ClassVar[bool] = False  # The timeline folds a run of routine events into one row.

    # From the ledger's columns, so not stored a second time.
    originator_id: SkipJsonSchema[str] = Field(default="", exclude=True)
    originator_version: SkipJsonSchema[int] = Field(default=0, exclude=True)
    position: SkipJsonSchema[int] = Field(default=0, exclude=True)
    actor: SkipJsonSchema[str] = Field(default="", exclude=True)
    recorded_at: SkipJsonSchema[datetime] = Field(
        default=datetime.min.replace(tzinfo=UTC), exclude=True
    )

    # Only for something that is recorded after the day.
    occurred_on: date | None = Field(default=None, exclude_if=lambda day: day is None)
    # The day in the book's zone, where that is not the day in UTC.
    recorded_on: date | None = Field(default=None, exclude_if=lambda day: day is None)
    approval: str | None = Field(default=None, exclude_if=lambda name: name is None)
    governance_version: int = Field(default=1, exclude_if=lambda version: version == 1)

    @property
    def day(self) -> date:
        return self.occurred_on or self.recording_day

    @property
    def recording_day(self) -> date:
        return self.recorded_on or self.recorded_at.date()

    @property
    def subject(self) -> str:
        """The aggregate's own name, such as RB-1."""
        return self.originator_id.partition("/")[2]

    def summary(self) -> str:
        """One line for the timeline. It never holds confidential text."""
        raise NotImplementedError

    def concerns(self) -> Iterable[str]:
        """The streams, such as "index/RXYH", on whose timelines this event's stream belongs."""
        return ()

    def is_routine(self) -> bool:
        return self.routine

    @classmethod
    def upcast(cls, state: dict[str, Any], version: int) -> dict[str, Any]:
        """Turn state stored at `version` into that of the next version."""
        if version == 1:
            return cls.from_first_schema(state)
        raise NotImplementedError(f"{cls.__name__} cannot be upcast from version {version}")

    @classmethod
    def from_first_schema(cls, state: dict[str, Any]) -> dict[str, Any]:
        """For most events, the defaults of the fields that it lacked are all that is needed."""
        return state


class Departure(Record):
    """A rule that a decision did not follow, and was allowed not to."""

    kind: Literal["exception", "override"]
    cause: Message

    @property
    def rule(self) -> str:
        return self.cause.family


class Decision(Event):
    """An event that may depart from the policy, on the record."""

    exceptional: Text | None = None
    departures: tuple[Departure, ...] = ()

    @classmethod
    def from_first_schema(cls, state: dict[str, Any]) -> dict[str, Any]:
        return state | {
            "departures": list(map(first_schema.departure, state.get("departures", ())))
        }


class Statement(Record):
    """Someone's words. If confidential, they are kept in a document that evidence can withhold."""

    text: Text | None = None
    document: str | None = None

    @property
    def is_confidential(self) -> bool:
        """Other words that are kept apart, such as a complainant's name, only packs withhold."""
        return (self.document or "").startswith("DOC-")

    def __str__(self) -> str:
        return self.text or f"(confidential: {self.document})"


class Aggregate(Record):
    kind: ClassVar[str]  # Streams are named "kind/name".
    noun: ClassVar[str]
    numbered_as: ClassVar[str] = ""
    events: ClassVar[tuple[type[Event], ...]]

    id: str
    version: int = 0

    @property
    def name(self) -> str:
        return self.id.partition("/")[2]

    @classmethod
    def stream(cls, name: str) -> str:
        return f"{cls.kind}/{name}"

    @classmethod
    def begin(cls, event: Any) -> Self:
        """The aggregate after its first event."""
        return cls.started_by(event).apply(event)

    @classmethod
    def started_by(cls, event: Event, **fields: Any) -> Self:
        """Built without validation, which would put a stored record through today's checks."""
        return cast(Self, cls.model_construct(id=event.originator_id, **fields))

    def apply(self, event: Any) -> Self:
        """The aggregate after another event. This runs on every load, so it checks no rule."""
        return self

    def admit(self, event: Any) -> None:
        """Raise Refused if the event may not come next.

        Audits run this over events of every version, so a stricter rule goes in the rulebook.
        """

    @classmethod
    def evolve(cls, aggregate: Self | None, event: Event) -> Self:
        if type(event) not in cls.events:
            raise Refused.of(
                "event.misplaced", event=type(event).__name__, stream=event.originator_id
            )
        evolved = cls.begin(event) if aggregate is None else aggregate.apply(event)
        return evolved.changed(version=event.originator_version)
