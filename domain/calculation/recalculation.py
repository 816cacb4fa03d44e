"""Calculates published history again, and finds where it comes out differently."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..impact import LevelChange
from ..inputs.facts import ResumePoint
from ..time.moments import stamp_of
from ..values.records import Record
from .calculator import Calculator, block_size
from .history import History, level_changes, state_digest
from .levels import Levels, stored_state


class Difference(NamedTuple):
    """From `first` through `last`, the levels at `rows` should stand in place of the book's."""

    first: int
    last: int
    levels: Levels
    rows: slice
    state: dict[str, Any] | None
    changes: list[LevelChange]  # May be empty: a flag or a stored state can differ alone.
    moves_state: bool  # The state stored at `last` differs.


def differences(
    calculator: Calculator, history: History, start: ResumePoint, through: int, until: int
) -> Iterator[Difference]:
    """Compare from `start` through `through`. No corrected input is later than `until`."""
    if through <= start.after:
        return
    comparison = _Comparison(calculator, history)
    times = calculator.timetable.times(start.after, through)
    after, state = start.after, calculator.state_from(start.state)
    size = block_size(calculator.index)
    for offset in range(0, max(len(times), 1), size):
        levels = calculator.run(times[offset : offset + size], state)
        last = through if offset + size >= len(times) else levels.times.item(-1)
        difference, agrees_at = comparison.of(levels, state, after, last)
        if difference:
            yield difference
        if agrees_at > until and not calculator.index.method.carries_inputs:
            return  # Nothing of the error is left in the state, or in any input still to come.
        after, state = last, levels.states[-1] if levels.states else state


class _Comparison:
    def __init__(self, calculator: Calculator, history: History) -> None:
        self._schedule = calculator.index.schedule
        self._history = history
        self._flagged = sorted(history.flags)
        self._stored = sorted(history.states)

    def of(
        self, levels: Levels, before: Record | None, after: int, last: int
    ) -> tuple[Difference | None, int]:
        """What differs in (after, last], and the latest stamp beyond it where the states agree."""
        times: list[int] = levels.times.tolist()
        published = self._history.levels_in(after + 1, last)
        calculated = dict(zip(times, levels.levels, strict=True))
        changes = level_changes(self._schedule, published, calculated)
        flags = {times[offset]: notes for offset, notes in levels.flags().items()}
        flagged = {*flags, *_between(self._flagged, after, last)}
        dirty = {stamp_of(change.time) for change in changes[:1] + changes[-1:]}
        dirty |= {at for at in flagged if flags.get(at) != self._history.flags.get(at)}

        def state_at(stamp: int) -> Record | None:
            count = bisect_right(times, stamp)
            return levels.states[count - 1] if count else before

        digests: dict[int, str] = {}  # By identity: a state often serves many levels in a row.
        moved, agreeing = set(), []
        for stamp in _between(self._stored, after, last):
            state = state_at(stamp)
            if id(state) not in digests:
                digests[id(state)] = state_digest(stored_state(state) if state else None)
            if digests[id(state)] == self._history.states[stamp]:
                agreeing.append(stamp)
            else:
                moved.add(stamp)
        dirty |= moved
        agrees_at = (
            agreeing[-1] if agreeing and agreeing[-1] >= max(dirty, default=after) else after
        )
        if not dirty:
            return None, agrees_at
        first, end = min(dirty), max(dirty)
        rows = slice(bisect_left(times, first), bisect_right(times, end))
        final = state_at(end)
        stored = stored_state(final) if final else None
        return Difference(first, end, levels, rows, stored, changes, end in moved), agrees_at


def _between(stamps: list[int], after: int, last: int) -> list[int]:
    return stamps[bisect_right(stamps, after) : bisect_right(stamps, last)]
