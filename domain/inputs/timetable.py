"""The times of an index's levels, each judged by the calendar that was known for it."""

from bisect import bisect_right
from datetime import date

import numpy as np

from ..errors import MissingInput
from ..index import Index
from ..market.series import Series
from ..time.calendars import SOURCE_CALENDAR, BusinessDays, Calendar, each_day
from ..time.moments import DAY, Stamps, stamp_of
from ..time.schedule import Schedule
from .facts import Facts

_LONGEST_SILENCE = 366


class Timetable:
    def __init__(self, facts: Facts, index: Index) -> None:
        self._facts = facts
        self._index = index
        self._calendars: dict[int, Calendar] = {}
        name = index.schedule.calendar
        self._statements = () if name == SOURCE_CALENDAR else facts.calendar_statements(name)
        self._changes = sorted(seen for seen, _ in self._statements)

    def calendar(self, known: int) -> BusinessDays:
        if self._index.schedule.calendar == SOURCE_CALENDAR:
            return _SourceDays(self._facts, self._index, known)
        return self._named_calendar(known)

    def _named_calendar(self, known: int) -> Calendar:
        name, version = self._index.schedule.calendar, bisect_right(self._changes, known)
        if version not in self._calendars:
            if not version:
                raise MissingInput.of("missing.calendar", calendar=name)
            statements = [days for seen, days in self._statements if seen <= known]
            self._calendars[version] = Calendar(name, statements)
        return self._calendars[version]

    def times(self, after: int, through: int) -> Stamps:
        """The scheduled stamps in (after, through], from the index's first level on."""
        schedule = self._index.schedule
        start = max(after + 1, stamp_of(self._index.start))
        if start > through:
            return np.empty(0, np.int64)
        first, last = (schedule.day(schedule.moment(stamp)) for stamp in (start, through))
        if schedule.calendar == SOURCE_CALENDAR or len(self._changes) > 1:
            stamps = _within(schedule.stamps_on(list(each_day(first, last))), start, through)
            return stamps[self._open(stamps, first, last)]
        days = self._named_calendar(self._facts.position).open_days(first, last)
        return _within(schedule.stamps_on(days), start, through)

    def next_after(self, after: int) -> int | None:
        """The next scheduled stamp, if there is one within a month."""
        after = max(after, stamp_of(self._index.start) - 1)
        for days in (1, 4, 31):  # Looking no further than needed, since a calendar may end.
            if len(times := self.times(after, after + days * DAY)):
                return times.item(0)
        return None

    def last_before(self, stamp: int) -> int | None:
        """The previous scheduled stamp, if there is one within a month."""
        for days in (1, 4, 31):
            if len(times := self.times(stamp - 1 - days * DAY, stamp - 1)):
                return times.item(-1)
        return None

    def _open(self, stamps: Stamps, first: date, last: date) -> list[bool]:
        schedule = self._index.schedule
        days = [schedule.day(schedule.moment(stamp)) for stamp in stamps.tolist()]
        known = self._facts.published_at(self._index.code, stamps).tolist()
        if schedule.calendar != SOURCE_CALENDAR:
            return [self.calendar(at).is_open(day) for day, at in zip(days, known, strict=True)]
        observed = _ObservedDays(self._facts, self._index, first, last)
        return [observed.has(day, at) for day, at in zip(days, known, strict=True)]


def _within(stamps: Stamps, start: int, through: int) -> Stamps:
    return stamps[(stamps >= start) & (stamps <= through)]


class _ObservedDays:
    """Which days in a period the index's main source has an observation for."""

    def __init__(self, facts: Facts, index: Index, first: date, last: date) -> None:
        self._facts = facts
        self._index = index
        self._period = (stamp_of(first) - DAY, stamp_of(last) + 2 * DAY)
        self._series: dict[str, list[tuple[bool, Series]]] = {}

    def has(self, day: date, known: int) -> bool:
        schedule = self._index.schedule
        source = self._index.source_on(day)
        for dated, series in self._of(source):
            start, end = _bounds(schedule, day, dated)
            row = series.find(end, known)
            if row >= 0 and series.times.item(row) >= start:
                return True
        return bool(len(self._facts.quote_times(source, *_bounds(schedule, day, False), known)))

    def _of(self, source: str) -> list[tuple[bool, Series]]:
        if source not in self._series:
            self._series[source] = [
                (key.dated, Series(columns))
                for keys in self._facts.series_keys(source).values()
                for key in keys
                if (columns := self._facts.columns(key, *self._period))
            ]
        return self._series[source]


def _bounds(schedule: Schedule, day: date, dated: bool) -> tuple[int, int]:
    if dated:
        return stamp_of(day), stamp_of(day)
    return stamp_of(schedule.at(day)), stamp_of(schedule.cutoff(day))


class _SourceDays(BusinessDays):
    """The `source` calendar, for a method that steps from one business day to another."""

    def __init__(self, facts: Facts, index: Index, known: int) -> None:
        self._facts = facts
        self._index = index
        self._known = known
        self._closed_in_a_row = 0

    def is_open(self, day: date) -> bool:
        is_open = _ObservedDays(self._facts, self._index, day, day).has(day, self._known)
        self._closed_in_a_row = 0 if is_open else self._closed_in_a_row + 1
        if self._closed_in_a_row > _LONGEST_SILENCE:
            raise MissingInput.of("missing.source-days", index=self._index.code, day=day)
        return is_open
