"""The levels of an index as they stand: those first published, with restatements laid over."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from hashlib import sha256
from json import dumps
from typing import Any, NamedTuple

from ..flags import Flag
from ..impact import LevelChange
from ..time.moments import FOREVER, NEVER
from ..time.schedule import Schedule


def state_digest(state: dict[str, Any] | None) -> str:
    return sha256(dumps(state, sort_keys=True).encode()).hexdigest()[:32]


class RecordedLevels(NamedTuple):
    """The levels that one event gives for the stamps from `first` through `last`."""

    position: int
    first: int
    last: int
    times: list[int]
    levels: list[str]
    flags: dict[int, tuple[Flag, ...]]  # By stamp.
    alerts: dict[int, tuple[Flag, ...]]
    state_digest: str


@dataclass
class History:
    times: list[int] = field(default_factory=list)
    levels: list[str] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    flags: dict[int, tuple[Flag, ...]] = field(default_factory=dict)
    alerts: dict[int, tuple[Flag, ...]] = field(default_factory=dict)
    states: dict[int, str] = field(default_factory=dict)  # Digests, where the book stores a state.
    _reach: int = NEVER

    @classmethod
    def of(cls, records: Iterable[RecordedLevels]) -> "History":
        history = cls()
        for record in records:
            history._lay_over(record)
        return history

    def rows(self, first: int, last: int) -> slice:
        return slice(bisect_left(self.times, first), bisect_right(self.times, last))

    def notes_at(self, stamp: int) -> tuple[Flag, ...]:
        return (*self.flags.get(stamp, ()), *self.alerts.get(stamp, ()))

    def levels_in(self, first: int = NEVER, last: int = FOREVER) -> dict[int, str]:
        rows = self.rows(first, last)
        return dict(zip(self.times[rows], self.levels[rows], strict=True))

    def _lay_over(self, record: RecordedLevels) -> None:
        rows = self.rows(record.first, record.last)
        if record.first <= self._reach:
            for by_stamp in (self.flags, self.alerts, self.states):
                for stamp in [each for each in by_stamp if record.first <= each <= record.last]:
                    del by_stamp[stamp]
        self._reach = max(self._reach, record.last)
        self.times[rows] = record.times
        self.levels[rows] = record.levels
        self.positions[rows] = [record.position] * len(record.times)
        self.flags |= record.flags
        self.alerts |= record.alerts
        self.states[record.last] = record.state_digest


def level_changes(
    schedule: Schedule, before: Mapping[int, str], after: Mapping[int, str]
) -> list[LevelChange]:
    """Where two versions of a history differ, oldest first. Each has its levels by stamp."""
    moved = [stamp for stamp, level in after.items() if before.get(stamp) != level]
    stamps = sorted([*moved, *before.keys() - after.keys()])
    published, corrected = (map(_number, map(each.get, stamps)) for each in (before, after))
    return list(map(LevelChange, schedule.moments(stamps), published, corrected))


@lru_cache(maxsize=65_536)  # A long history has far fewer values than levels.
def _number(level: str | None) -> Decimal | None:
    return None if level is None else Decimal(level)
