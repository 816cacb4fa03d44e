"""Consecutive levels as a calculation gives them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, tzinfo
from decimal import Decimal
from itertools import groupby, repeat
from typing import Any, NamedTuple

import numpy as np

from ..flags import Flag
from ..inputs.tracks import Track
from ..market.series import Basis, SeriesKey
from ..methods.base import Determined, Step
from ..time.moments import Stamps, moment_of, stamp_of
from ..time.schedule import Schedule
from ..values.numbers import EXACT
from ..values.records import Record
from .inputs_read import Read, read_along, read_by


class Carry(NamedTuple):
    """An old observation that stood in for a missing one."""

    source: str
    series: str
    observed: date
    joining: tuple[str, date] | None = None  # The currency that it links in, and at what time.

    @property
    def flag(self) -> Flag:
        return Flag.of("carried", series=self.series, observed=self.observed)


@dataclass
class Levels:
    """Sparse facts are keyed by the level's offset in `times`."""

    times: Stamps
    levels: list[str] = field(default_factory=list)
    states: list[Record] = field(default_factory=list)
    steps: dict[int, Step] = field(default_factory=dict)  # Of those that were not estimated.
    carries: dict[int, set[Carry]] = field(default_factory=lambda: defaultdict(set))
    details: dict[int, dict[str, Any]] = field(default_factory=dict)
    determined: dict[int, Determined] = field(default_factory=dict)
    _fallbacks: dict[int, list[Flag]] = field(default_factory=dict)
    _estimated: dict[int, list[Track]] = field(default_factory=dict)  # From each offset on.

    def add_step(self, step: Step, level: str) -> None:
        offset = len(self.levels)
        self.levels.append(level)
        self.states.append(step.state)
        self.steps[offset] = step
        fallbacks = list(step.flags)
        unusual = (each for each in step.readings if each.carried or each.basis is Basis.JUDGEMENT)
        for each in dict.fromkeys(unusual):
            if each.carried:
                joining = (each.joining, each.asked) if each.joining else None
                self.carries[offset].add(Carry(each.source, each.series, each.observed, joining))
            if each.basis is Basis.JUDGEMENT:
                fallbacks.append(Flag.of("judgement", series=each.series, observed=each.observed))
        if fallbacks:
            self._fallbacks[offset] = fallbacks
        if step.determined:
            self.determined[offset] = step.determined
        if step.detail is not None:
            self.details[offset] = step.detail

    def add_estimate(
        self,
        tracks: Sequence[Track],
        levels: list[str],
        states: Sequence[Record],
        schedule: Schedule,
    ) -> None:
        offset = len(self.levels)
        self.levels += levels
        self.states += states
        by_key = {track.key: track for track in tracks}
        if by_key:
            self._estimated[offset] = list(by_key.values())
        for key, track in by_key.items():
            for at in track.carried.nonzero()[0].tolist():
                observed = moment_of(track.observed.item(at), key.dated, schedule.tz)
                self.carries[offset + at].add(Carry(key.source, key.series, observed))

    def flags_at(self, offset: int) -> tuple[Flag, ...]:
        carries = {each._replace(joining=None) for each in self.carries.get(offset, ())}
        in_order = sorted(carries, key=lambda each: (each.series, each.observed.isoformat()))
        carried = [carry.flag for carry in in_order]
        return (*carried, *self._fallbacks.get(offset, ()))

    def flags(self) -> dict[int, tuple[Flag, ...]]:
        flagged = sorted(self.carries.keys() | self._fallbacks.keys())
        return {offset: self.flags_at(offset) for offset in flagged}

    def uses(self) -> Iterable[tuple[SeriesKey, Stamps, Stamps]]:
        """For each series: offsets of levels, and the time of the observation that each read."""
        stepped: dict[SeriesKey, list[tuple[int, int]]] = defaultdict(list)
        for offset, step in self.steps.items():
            for each in dict.fromkeys(step.readings):
                stepped[each.key].append((offset, stamp_of(each.observed)))
        parts = defaultdict(list, {key: [tuple(np.array(each).T)] for key, each in stepped.items()})
        for offset, tracks in self._estimated.items():
            offsets = np.arange(offset, offset + len(tracks[0].observed))
            for track in tracks:
                parts[track.key].append((offsets, track.observed))
        for key, each_part in parts.items():
            offsets, observed = map(np.concatenate, zip(*each_part, strict=True))
            yield key, offsets, observed

    def inputs(self, zone: tzinfo, *, with_values: bool = False) -> list[tuple[Read, ...]]:
        """What each level read."""
        found: list[tuple[Read, ...]] = [()] * len(self.levels)
        for offset, step in self.steps.items():
            found[offset] = read_by(step, with_values)
        for offset, tracks in self._estimated.items():
            each_level = list(read_along(tracks, zone, with_values))
            found[offset : offset + len(each_level)] = each_level
        return found

    def state_after(self, offset: int) -> dict[str, Any]:
        return stored_state(self.states[offset])

    def stored_states(self) -> Iterator[dict[str, Any]]:
        """A state often serves many levels in a row, and is then worked out once."""
        for _, run in groupby(self.states, id):
            same = list(run)
            yield from repeat(stored_state(same[0]), len(same))


def stored_state(state: Record) -> dict[str, Any]:
    """A state as JSON, in one spelling however its numbers were reached.

    Another package's leaves out its defaults, so that a release may add a field with one.
    """
    is_ours = type(state).__module__.startswith("levelbook.")
    fields = state.model_dump(exclude_defaults=not is_ours)
    return {name: _plain(value) for name, value in fields.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, Decimal):
        return f"{value.normalize(EXACT):f}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {_plain(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value
