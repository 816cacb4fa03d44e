"""What a level that could fall back still waits for: its deadline, or a decision."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import NamedTuple

from ...domain.aggregates.calendar import BusinessCalendar
from ...domain.calculation.calculator import Calculator
from ...domain.calculation.levels import Carry, Levels
from ...domain.definition import Definition
from ...domain.messages import Message
from ...domain.methods.base import Awaited, Step
from ...domain.time.calendars import is_weekday
from ...domain.time.moments import DAY, NEVER, day_of, stamp_of
from ...projections.view import BookView

LONGEST_WAIT = 24 * DAY  # A week of patience, after the next morning of a long holiday.


class Wait(NamedTuple):
    offset: int
    awaited: list[Awaited]
    deadline: datetime | None  # None if only a decision will end it.

    @property
    def series(self) -> list[str]:
        return list(dict.fromkeys(each.series for each in self.awaited))

    def cause(self, code: str) -> Message:
        sources = list(dict.fromkeys(each.source for each in self.awaited))
        return Message.of(
            "awaited" if self.deadline else "awaited.decision",
            index=code,
            series=self.series,
            sources=sources,
            deadline=self.deadline,
        )


def lacking(step: Step) -> list[Awaited]:
    carried = (
        Awaited(each.source, each.series, each.asked) for each in step.readings if each.carried
    )
    return list(dict.fromkeys([*carried, *step.awaited()]))


def waits(
    view: BookView,
    calculator: Calculator,
    levels: Levels,
    steps: Mapping[int, Step],
    now: Sequence[datetime],
) -> Iterable[Wait]:
    """Of the levels at `steps`. `now` has the time at which each is published.

    Version 1 never waited.
    """
    index, publication = calculator.index, view.publication(calculator.index.code)
    for offset, step in steps.items():
        stamp = levels.times.item(offset)
        time = index.schedule.moment(stamp)
        is_decided = time == publication.carry_decided or publication.is_disrupted(
            index.schedule.day(time)
        )
        if calculator.rules_at(stamp).inputs == 1 or is_decided:
            continue
        if index.schedule.carry == "by-decision" and (
            first := _first_fallbacks(view, calculator, levels, offset, step)
        ):
            yield Wait(offset, first, None)
        elif (
            stamp_of(now[offset]) - stamp < LONGEST_WAIT
            and (
                # An hourly source's holiday does not begin or end at the index's midnight.
                awaited := [
                    each
                    for each in lacking(step)
                    if not (index.schedule.dated and rests(view, index, each.source, each.time))
                ]
            )
            and now[offset] < (deadline := calculator.deadline(stamp))
        ):
            yield Wait(offset, awaited, deadline)


def rests(view: BookView, index: Definition, source: str, time: date) -> bool:
    """Whether it is a holiday in the source's calendar: the one named for it, or by the method."""
    day = index.schedule.day(time)
    names = [
        source,
        index.method_on(day).source_calendar if source == index.input_choice(day).source else None,
    ]
    calendars = (
        recorded.current
        for name in names
        if name and (recorded := view.find(BusinessCalendar, name))
    )
    days = {day, day_of(time, UTC)}
    return any(
        calendar.first <= each <= calendar.last
        and not calendar.is_open(each)
        and (each == day or is_weekday(each))
        for calendar in calendars
        for each in days
    )


def _first_fallbacks(
    view: BookView, calculator: Calculator, levels: Levels, offset: int, step: Step
) -> list[Awaited]:
    """What this level falls back for, and the level before it did not."""
    flags = levels.flags_at(offset)
    if not flags:
        return []
    if offset:
        before = levels.flags_at(offset - 1)
    else:
        previous = calculator.timetable.last_before(levels.times.item(0)) or NEVER
        before = (
            view.levels(calculator.index.code).current(previous, previous).flags.get(previous, ())
        )
    carried = (
        each
        for each in step.readings
        if each.carried and Carry(each.source, each.series, each.observed).flag not in before
    )
    first = [Awaited(each.source, each.series, each.asked) for each in carried]
    repeated = {flag.code for flag in flags if flag.family == "repeated"} - {
        flag.code for flag in before
    }
    if step.determined and repeated:
        time = calculator.index.schedule.moment(levels.times.item(offset))
        first.append(Awaited(step.determined.source, step.determined.pair, time))
    return first
