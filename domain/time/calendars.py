"""Which days are business days."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from typing import cast

import numpy as np

from ..errors import MissingInput
from ..values.records import Record

ONE_DAY = timedelta(days=1)
SOURCE_CALENDAR = "source"  # Open on the days on which the index's source has an observation.


def is_weekday(day: date) -> bool:
    return day.weekday() < 5


def each_day(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


class BusinessDays(ABC):
    @abstractmethod
    def is_open(self, day: date) -> bool: ...

    def after(self, day: date) -> date:
        return self.on_or_after(day + ONE_DAY)

    def before(self, day: date) -> date:
        return self.on_or_before(day - ONE_DAY)

    def on_or_after(self, day: date) -> date:
        while not self.is_open(day):
            day += ONE_DAY
        return day

    def on_or_before(self, day: date) -> date:
        while not self.is_open(day):
            day -= ONE_DAY
        return day


class CalendarDays(Record):
    """A statement about a calendar: days that differ from Monday to Friday, and how far it reaches.

    The first statement about a calendar that gives no `first` or `last` reaches for ever.
    """

    first: date | None = None
    last: date | None = None
    closed: tuple[date, ...] = ()
    opened: tuple[date, ...] = ()
    provisional: bool = False  # Foreseen from public holidays, and not yet the exchange's own word.


class Calendar(BusinessDays):
    """Monday to Friday, amended by each statement in turn."""

    def __init__(self, name: str, statements: Iterable[CalendarDays]) -> None:
        self.name = name
        self.exceptions: dict[date, bool] = {}
        opening, *amendments = statements
        self.first = opening.first or date.min
        self.last = opening.last or date.max
        self.confirmed_through = self.last
        for days in (opening, *amendments):
            if days.last and not days.provisional:
                self.confirmed_through = max(self.confirmed_through, days.last)
            self.first = min(self.first, days.first or self.first)
            self.last = max(self.last, days.last or self.last)
            self.exceptions |= dict.fromkeys(days.closed, False) | dict.fromkeys(days.opened, True)

    def is_open(self, day: date) -> bool:
        if day > self.last:
            raise MissingInput.of("missing.later-days", calendar=self.name, edge=self.last, day=day)
        if day < self.first:
            raise MissingInput.of(
                "missing.earlier-days", calendar=self.name, edge=self.first, day=day
            )
        return self.exceptions.get(day, is_weekday(day))

    def open_days(self, first: date, last: date) -> list[date]:
        self.is_open(first)  # Refuses a day that the calendar does not reach.
        if last > self.last:
            self.is_open(self.last + ONE_DAY)
        days = np.arange(np.datetime64(first), np.datetime64(last) + 1)
        are_open = np.is_busday(days)
        for day, is_open in self.exceptions.items():
            if first <= day <= last:
                are_open[(day - first).days] = is_open
        return cast(list[date], days[are_open].tolist())
