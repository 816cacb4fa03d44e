"""Decides which scheduled levels have the data that they need, and why the next one waits."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from typing import NamedTuple

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.calculation.calculator import Calculator
from ...domain.calculation.what_if import RATES_LOOK_AHEAD
from ...domain.catalogue.calendars import FORESEEN_CALENDARS
from ...domain.errors import MissingInput
from ...domain.time.calendars import Calendar
from ...domain.time.moments import DAY, FOREVER, NEVER, Stamps, stamp_of
from ...projections.view import BookView
from ..wording import worded
from .waiting import rests


class Ready(NamedTuple):
    times: Stamps
    waiting: str | None  # Why a further level within the limit cannot be made yet.
    silent_at: int | None = None  # That level's stamp, if it is for want of any data at all.


def ready_times(
    view: BookView, calculator: Calculator, limit: int, planned: Mapping[str, int] | None = None
) -> Ready:
    """The unpublished times up to `limit`. `planned` says how far parents are about to get."""
    index, schedule = calculator.index, calculator.index.schedule
    if last_day := view.get(IndexDefinition, index.code).last_day:
        limit = min(limit, schedule.end_of(last_day))
    waiting = silent_at = None
    calendar = calculator.timetable.calendar(view.position)
    if isinstance(calendar, Calendar) and calendar.last < schedule.day(schedule.moment(limit)):
        limit = schedule.end_of(calendar.last)
        waiting = (
            f"calendar {calendar.name} ends on {calendar.last}. "
            f"Add more days with: {extending(calendar.name)}"
        )
    times = calculator.timetable.times(view.publication(index.code).through, limit)
    gate = _Prerequisites(view, calculator, planned or {})
    for count in range(int(times.searchsorted(gate.surely_through(), "right")), len(times)):
        stamp = times.item(count)
        if reason := gate.waits(stamp):
            silent_at = None if gate.lacks_a_parent(stamp) else stamp
            times, waiting = times[:count], reason
            break
    if len(times) and (reason := gate.waits_for_base(times.item(-1))):
        return Ready(times[:0], reason)
    return Ready(times, waiting, silent_at)


class _Prerequisites:
    def __init__(self, view: BookView, calculator: Calculator, planned: Mapping[str, int]) -> None:
        self._view = view
        self._calculator = calculator
        self._index = index = calculator.index
        self._inputs = calculator.inputs(view.position)
        self._publication = view.publication(index.code)
        self._parents = {
            code: planned.get(code, view.publication(code).through) for code in index.parents
        }
        self._newest = {source: self._newest_of(source) for source in index.sources}

    def _newest_of(self, source: str) -> int:
        schedule = self._index.schedule
        moments = self._view.rates.newest(source)
        if schedule.dated:
            return max((stamp_of(schedule.day(each)) for each in moments), default=NEVER)
        return max(
            (stamp_of(each) for each in moments if isinstance(each, datetime)), default=NEVER
        )

    def surely_through(self) -> int:
        """Levels up to here need no closer look."""
        sources = [newest - RATES_LOOK_AHEAD for newest in self._newest.values()]
        parents = [through - 2 * DAY for through in self._parents.values()]
        return min([*sources, *parents], default=FOREVER)

    def waits_for_base(self, through: int) -> str | None:
        """A back history is scaled by the base date's rates, which must not change afterwards."""
        base = self._index.base
        if base is None or self._publication.last is not None or through >= stamp_of(base.at):
            return None
        scaled = f"its levels are scaled by those of its base, {base.at.isoformat()}, and"
        if reason := self.waits(stamp_of(base.at)):
            return f"{scaled} {reason}"
        with suppress(MissingInput):  # The first level will say so itself.
            step = self._calculator.step(stamp_of(base.at), None, self._view.position)
            if carried := [each.series for each in step.readings if each.carried]:
                return f"{scaled} {carried[0]} has no rate then. Import it, or go through the base"
        return None

    def _lacks_parent(self, code: str, time: date) -> bool:
        through, parent = self._parents[code], self._view.calculator(code, self._calculator.market)
        if through < stamp_of(time) or not self._index.schedule.close:
            return through < stamp_of(time)
        # A parent in another zone may close its next day before this index closes.
        needed = parent.index.schedule.end_of(self._index.schedule.cutoff(time))
        return len(parent.timetable.times(through, needed)) > 0

    def lacks_a_parent(self, stamp: int) -> str | None:
        schedule = self._index.schedule
        time = schedule.moment(stamp)
        parents = self._index.method_on(schedule.day(time)).parents()
        return next((code for code in parents if self._lacks_parent(code, time)), None)

    def waits(self, stamp: int) -> str | None:
        schedule = self._index.schedule
        time = schedule.moment(stamp)
        method = self._index.method_on(schedule.day(time))
        if code := self.lacks_a_parent(stamp):
            return f"its parent {code} is not published at {time.isoformat()}. Publish that first"
        if (
            self._publication.is_disrupted(schedule.day(time))
            or time == self._publication.carry_decided
        ):
            return None
        try:
            needs = method.waits_for(time, self._inputs)
        except MissingInput as error:
            return str(worded(error)).rstrip(".")
        for source, needed in needs:
            if self._newest[source] < stamp_of(needed) and not rests(
                self._view, self._index, source, needed
            ):
                kind = "" if schedule.dated else "timestamped "
                return (
                    f"source '{source}' has no {kind}data for {needed.isoformat()} yet. Import it. "
                    "If none will come, close the day with `levelbook calendar close`, or have an "
                    f"index manager record a disruption: levelbook disruption {self._index.code} "
                    f"--from {schedule.day(time)} --reason TEXT"
                )
        return None


def extending(calendar: str) -> str:
    """The command that adds days. Some calendars can draw them from public holidays."""
    return (
        f"levelbook calendar import {calendar}{'' if calendar in FORESEEN_CALENDARS else ' FILE'}"
    )
