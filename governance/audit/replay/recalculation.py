"""Calculates a block or a run of live levels again, and compares each part with the record."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import tzinfo
from functools import cache, partial
from operator import attrgetter
from typing import Any, NamedTuple, cast

import numpy as np

from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.levels import (
    FlagsByOffset,
    HistoryBackfilled,
    InputsRead,
    LevelBlock,
    LevelPublished,
)
from ....domain.calculation.calculator import Calculator
from ....domain.calculation.inputs_read import Read
from ....domain.calculation.levels import Levels
from ....domain.definition import Definition
from ....domain.errors import LevelbookError, NeedsNewerCode
from ....domain.screening.screen import screen
from ....domain.time.moments import NEVER, Stamps, stamp_of
from ....domain.versions import FIRST_RULES, LevelRules
from ....projections.view import BookView
from ...publishing.determination import determine
from ...publishing.events import alerts_by_offset
from ...publishing.holds import Hold, long_carries
from ...wording import cause_of, sentence
from .mismatch import MALFORMED, MOST_MISMATCHES, Mismatch, contrast

Published = LevelPublished | HistoryBackfilled


class Progress(NamedTuple):
    """Where an index stands: its last level's stamp, and the state that the next continues from."""

    through: int = NEVER
    state: dict[str, Any] | None = None
    rules: LevelRules = FIRST_RULES


class Recalculation:
    def __init__(self, view: BookView, code: str, index: Definition | None = None) -> None:
        self.view = view
        self.code = code
        self._calculator = (
            Calculator(view.market(), (view.definitions() | {code: index}).__getitem__, code)
            if index
            else None
        )
        self._state_at = cache(partial(_state_held_at, view))

    def of(
        self, events: Sequence[Published], progress: Progress
    ) -> tuple[Progress, list[Mismatch]]:
        """One block, or a run of live levels. Mismatches are placed at the first event."""
        head, end = events[0], max(end_of(events[-1]), progress.through)
        try:
            self._calculator = self._calculator or self.view.calculator(self.code)
            state, faults = self._calculate(self._calculator.under(head.rules), events, progress)
        except NeedsNewerCode:
            raise
        except (LevelbookError, *MALFORMED) as error:
            time = head.time if isinstance(head, LevelPublished) else head.start
            none = f"none ({cause_of(error)})"
            mismatch = Mismatch(head.position, self.code, time, "level", none, "a level")
            return Progress(end, recorded_state(self.view, events[-1]), head.rules), [mismatch]
        moment = self._calculator.index.schedule.moment
        found = [
            Mismatch(head.position, self.code, moment(stamp), what, *shown)
            for stamp, what, expected, recorded in faults
            if (shown := contrast(expected, recorded))
        ]
        return Progress(end, state, head.rules), found

    def _calculate(
        self, calculator: Calculator, events: Sequence[Published], progress: Progress
    ) -> tuple[dict[str, Any], list["_Compared"]]:
        """The state that the events should end in, and what to compare."""
        head, stamps = events[0], stamps_of(events)
        faults = list(self._off_timetable(calculator, events, stamps, progress.through))
        if head.rules.precedes(progress.rules):
            faults.append((stamps.item(0), "rule versions", progress.rules, head.rules))
        if isinstance(head, HistoryBackfilled):
            levels = calculator.run(stamps, calculator.state_from(progress.state))
            alerts = screen(calculator, levels, self.view.policy_of(self.code).checks)
            faults += _block_comparisons(head, levels, alerts_by_offset(alerts))
            state, holds = levels.state_after(-1), list(long_carries(self.view, calculator, levels))
        else:
            times = [each.recorded_at for each in events]
            levels, noted, holds, waits, failure = determine(
                self.view, calculator, stamps, progress.state, times
            )
            holds += [Hold(each.offset, each.cause(self.code)) for each in waits]
            if failure:
                raise failure
            live = cast(Sequence[LevelPublished], events)
            faults += _live_comparisons(live, levels, noted, calculator.index.schedule.tz)
            faults += self._state_comparisons(live, levels, progress.state or {})
            state = levels.state_after(-1)
        for hold in holds[:MOST_MISMATCHES]:
            held = f"a hold ({sentence(hold.cause)})"
            faults.append((stamps.item(hold.offset), "publication", held, "a level"))
        return state, faults

    def _state_comparisons(
        self, events: Sequence[LevelPublished], levels: Levels, before: dict[str, Any]
    ) -> Iterator["_Compared"]:
        for found, right in zip(events, levels.stored_states(), strict=True):
            recorded: list[dict[str, Any] | None]
            if isinstance(found.state, int):
                held = self._state_at(found.state) if found.state < found.position else None
                recorded = [before, held]
            else:
                recorded = [found.state]
            for each in recorded:
                if each != right:
                    yield stamp_of(found.time), "state", right, each
            before = right

    def _off_timetable(
        self, calculator: Calculator, events: Sequence[Published], stamps: Stamps, after: int
    ) -> Iterator["_Compared"]:
        schedule = calculator.index.schedule
        last_day = self.view.get(IndexDefinition, self.code).last_day
        end = end_of(events[-1])
        due = calculator.timetable.times(
            after, min(end, schedule.end_of(last_day)) if last_day else end
        )
        if not np.array_equal(due, stamps):
            missing, extra = np.setdiff1d(due, stamps), np.setdiff1d(stamps, due)
            yield from ((at, "timetable", "a level", None) for at in missing[:3].tolist())
            yield from ((at, "timetable", None, "a level") for at in extra[:3].tolist())
            if not (len(missing) or len(extra)):
                yield end, "timetable", "each time once, in order", "another order"
        if (stamps.item(0), stamps.item(-1)) != (start_of(events[0]), end):
            yield end, "extent", "that of its levels", "another"
        ends = stamps.tolist() if isinstance(events[0], LevelPublished) else [end]
        for event, last in zip(events, ends, strict=True):
            if last > schedule.end_of(event.recorded_at):
                yield last, "timetable", "no level before its time", "a level"


_Compared = tuple[int, str, Any, Any]  # A stamp, what is compared, expected and found.
_as_read = attrgetter(*Read._fields)


def _live_comparisons(
    events: Sequence[LevelPublished], levels: Levels, alerts: FlagsByOffset, zone: tzinfo
) -> Iterator[_Compared]:
    inputs = cache(lambda with_values: levels.inputs(zone, with_values=with_values))
    flags = levels.flags()
    for at, found in enumerate(events):
        read = tuple(map(_as_read, found.inputs))
        expected = inputs(any(each.values for each in found.inputs))[at]
        if levels.levels[at] != found.level:
            yield levels.times.item(at), "level", levels.levels[at], found.level
        if expected != read:
            right = [InputsRead(**each._asdict()) for each in expected]
            yield levels.times.item(at), "inputs", right, found.inputs
        for name, right_part, found_part in (
            ("flags", flags.get(at, ()), found.flags),
            ("alerts", alerts.get(at, ()), found.alerts),
            ("detail", levels.details.get(at), found.detail),
        ):
            if right_part != found_part:
                yield levels.times.item(at), name, right_part, found_part


def _block_comparisons(
    block: HistoryBackfilled, levels: Levels, alerts: FlagsByOffset
) -> Iterator[_Compared]:
    end = levels.times.item(-1)
    yield end, "state", levels.state_after(-1), block.state
    columns: list[tuple[str, Mapping[int, Any], Mapping[int, Any]]] = [
        ("flags", levels.flags(), block.flags),
        ("alerts", alerts, block.alerts),
        ("detail", levels.details, block.details),
    ]
    if ",".join(levels.levels) != block.levels:
        recorded = dict(enumerate(block.levels.split(",")))
        columns.insert(0, ("level", dict(enumerate(levels.levels)), recorded))
    for name, expected, found in columns:
        for at in sorted(expected.keys() | found.keys()) if expected != found else ():
            if expected.get(at) != found.get(at):
                stamp = levels.times.item(at) if 0 <= at < len(levels.times) else end
                yield stamp, name, expected.get(at), found.get(at)


def stamps_of(events: Sequence[Published]) -> Stamps:
    """Of one block, or of a run of live levels."""
    if isinstance(head := events[0], HistoryBackfilled) and head.times:
        return head.stamps
    return np.array([end_of(each) for each in events])


def start_of(event: Published) -> int:
    return stamp_of(event.time if isinstance(event, LevelPublished) else event.start)


def end_of(event: Published) -> int:
    return stamp_of(event.time if isinstance(event, LevelPublished) else event.end)


def recorded_state(view: BookView, event: Published) -> dict[str, Any] | None:
    return _state_held_at(view, event.state) if isinstance(event.state, int) else event.state


def _state_held_at(view: BookView, position: int) -> dict[str, Any] | None:
    holder = view.event(position) if 0 < position <= view.position else None
    return (
        holder.state
        if isinstance(holder, LevelPublished | LevelBlock) and isinstance(holder.state, dict)
        else None
    )
