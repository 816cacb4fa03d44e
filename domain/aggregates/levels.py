"""The events that publish and restate levels."""

from collections import Counter
from collections.abc import Iterable
from functools import cached_property
from operator import itemgetter, not_
from typing import Any, ClassVar

from pydantic import Field

from ..calculation.inputs_read import grouped
from ..flags import Flag
from ..roles import Role
from ..time.moments import Moment, Stamps, read_stamps
from ..values.records import Number, Record
from ..versions import FIRST_RULES, LevelRules
from . import first_schema
from .base import Event

FlagsByOffset = dict[int, tuple[Flag, ...]]


class OfIndex(Event):
    def concerns(self) -> Iterable[str]:
        return [f"index/{self.subject}"]


class InputsRead(Record):
    """Points to observations of one time, in the event at the position `recorded`."""

    source: str
    recorded: int
    time: Moment
    series: tuple[str, ...]
    # Only schema version 1 repeated them.
    values: tuple[Number, ...] | None = Field(default=None, exclude_if=lambda values: not values)


class LevelPublished(OfIndex):
    signed_by: ClassVar = (Role.OPERATOR,)
    routine: ClassVar = True

    time: Moment
    level: str
    rules: LevelRules = FIRST_RULES
    inputs: tuple[InputsRead, ...]
    flags: tuple[Flag, ...] = Field(default=(), exclude_if=not_)  # Fallbacks that were taken.
    alerts: tuple[Flag, ...] = Field(default=(), exclude_if=not_)  # What the input checks found.
    detail: dict[str, Any] | None = Field(default=None, exclude_if=lambda detail: detail is None)
    # What the next level continues from or, if that is unchanged, the position that holds it.
    state: dict[str, Any] | int

    @classmethod
    def from_first_schema(cls, state: dict[str, Any]) -> dict[str, Any]:
        read = itemgetter("source", "recorded", "time", "series", "value")
        return state | {
            "inputs": [each._asdict() for each in grouped(map(read, state["inputs"]))],
            "flags": first_schema.flags(state.get("flags", ())),
            "alerts": first_schema.alerts(state.get("alerts", ())),
            "detail": first_schema.detail(state.get("detail")),
        }

    def summary(self) -> str:
        notes = "".join(f"; {note}" for note in (*self.flags, *self.alerts))
        return f"{self.subject} {self.level} at {self.time.isoformat()}{notes}"

    def is_routine(self) -> bool:
        return not (self.flags or self.alerts)


class LevelBlock(OfIndex):
    """Every level from `start` through `end`, as comma-separated columns."""

    start: Moment
    end: Moment
    times: str
    levels: str
    flags: FlagsByOffset
    alerts: FlagsByOffset
    details: dict[int, dict[str, Any]]
    state: dict[str, Any] | None

    @classmethod
    def from_first_schema(cls, state: dict[str, Any]) -> dict[str, Any]:
        return state | {
            "flags": {at: first_schema.flags(each) for at, each in state["flags"].items()},
            "alerts": {at: first_schema.alerts(each) for at, each in state["alerts"].items()},
            "details": {at: first_schema.detail(each) for at, each in state["details"].items()},
        }

    def notes_at(self, offset: int) -> tuple[Flag, ...]:
        return (*self.flags.get(offset, ()), *self.alerts.get(offset, ()))

    @cached_property
    def stamps(self) -> Stamps:
        return read_stamps(self.times)

    def _extent(self) -> str:
        kinds = Counter(
            family
            for offset in self.flags.keys() | self.alerts.keys()
            for family in {flag.family for flag in self.notes_at(offset)}
        )
        noted = "".join(f"; {count:,} {kind}" for kind, count in sorted(kinds.items()))
        return f"from {self.start.isoformat()} to {self.end.isoformat()}{noted}"


class HistoryBackfilled(LevelBlock):
    signed_by: ClassVar = (Role.OPERATOR,)
    routine: ClassVar = True

    rules: LevelRules = FIRST_RULES

    def summary(self) -> str:
        return f"{self.subject}: {len(self.stamps):,} levels backfilled {self._extent()}"

    def is_routine(self) -> bool:
        return not (self.flags or self.alerts)


class LevelsRestated(LevelBlock):
    """Each level keeps the rule versions of its first publication."""

    signed_by: ClassVar = (Role.INDEX_MANAGER,)

    restatement: str

    def summary(self) -> str:
        return f"{self.subject} restated under {self.restatement} {self._extent()}"
