"""The bulk counterpart of Inputs: series at many times at once, for a method's estimate.

It covers the plain cases and answers None to the rest, which are then left to the exact step.
"""

from __future__ import annotations

from decimal import Decimal
from operator import mul, truediv
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..index import Index
from ..market.series import Floats, Rows, Series, SeriesKey
from ..time.moments import Stamps, date_of
from ..time.timing import FixingTimes
from .inputs import counting_period, routes
from .market import Market


class Track(NamedTuple):
    """The observation of one series that each level uses."""

    key: SeriesKey
    observed: Stamps
    carried: NDArray[np.bool_]
    logs: Floats
    series: Series
    rows: Rows

    def values(self) -> list[Decimal]:
        return self.series.exact_values(self.rows)

    def positions(self) -> Rows:
        """Of the events that recorded them."""
        return self.series.positions[self.rows]


class Crosses(NamedTuple):
    """What Inputs.cross gives at each time: the product of `above` over that of `below`."""

    above: tuple[Track, ...]
    below: tuple[Track, ...]

    @property
    def tracks(self) -> tuple[Track, ...]:
        return self.above + self.below

    def logs(self) -> Floats:
        signed = [*(each.logs for each in self.above), *(-each.logs for each in self.below)]
        return sum(signed[1:], signed[0])

    def values(self) -> list[Decimal]:
        if not self.below:
            return _product(self.above)
        below = _product(self.below)
        above = _product(self.above) if self.above else [Decimal(1)] * len(below)
        return list(map(truediv, above, below))


def _product(legs: tuple[Track, ...]) -> list[Decimal]:
    first, *second = (leg.values() for leg in legs)
    return list(map(mul, first, *second)) if second else first


class _NotPlain(Exception):
    pass


class Tracks:
    def __init__(self, index: Index, market: Market, times: Stamps, known: Stamps) -> None:
        self.times = times
        self._index = index
        self._schedule = index.schedule
        self._market = market
        self._known = known
        self.first_day = self._schedule.day(self._schedule.moment(times.item(0)))
        self._choice = index.input_choice(self.first_day)
        self._periods: dict[FixingTimes | None, tuple[Stamps, Stamps]] = {}
        self._tracks: dict[tuple[str, str], Track | None] = {}

    def until_a_change(self) -> Tracks:
        """The times before the next weights or settings."""
        day = self._index.next_change_after(self.first_day)
        if day is None:
            return self
        count = self.times.searchsorted(self._schedule.start_of(day))
        return Tracks(self._index, self._market, self.times[:count], self._known[:count])

    def cross(self, source: str, base: str, quote: str) -> Crosses | None:
        choice = self._choice
        if choice.redenominations:
            return None
        try:
            for pivot in routes(self._market, source, base, quote, choice.cross_through):
                first = self._leg(source, base, pivot or quote)
                if first and pivot is None:
                    return first
                if first and pivot and (second := self._leg(source, pivot, quote)):
                    return Crosses(first.above + second.above, first.below + second.below)
        except _NotPlain:
            pass
        return None

    def _leg(self, source: str, base: str, quote: str) -> Crosses | None:
        direct, inverse = self._track(source, base + quote), self._track(source, quote + base)
        if direct and inverse:
            raise _NotPlain
        if direct:
            return Crosses((direct,), ())
        return Crosses((), (inverse,)) if inverse else None

    def _track(self, source: str, name: str) -> Track | None:
        if (source, name) not in self._tracks:
            keys = self._market.facts.series_keys(source).get(name, ())
            usable = [key for key in keys if self._schedule.dated or not key.dated]
            started = [track for key in usable if (track := self._follow(key))]
            if len(started) > 1:
                raise _NotPlain
            self._tracks[source, name] = started[0] if started else None
        return self._tracks[source, name]

    def _follow(self, key: SeriesKey) -> Track | None:
        if key.source == self._choice.source and not key.dated:
            key = key._replace(fixings=self._choice.fixings)
        if key.dated == self._schedule.dated:
            asked, max_age = self.times, key.fixings.max_age if key.fixings else 0
            fresh_from = asked - max_age if max_age else asked
        else:
            fresh_from, asked = self._counting_periods(key.fixings)
        series = self._market.covering(key, asked.item(0), asked.item(-1), self._known.item(0))
        rows = series.find_all(asked, self._known)
        if lacking := np.count_nonzero(rows < 0):
            if lacking == len(rows):
                return None
            raise _NotPlain
        if series.any_judged(rows):
            raise _NotPlain
        observed, logs = series.times[rows], np.log(series.numbers[rows])
        return Track(key, observed, observed < fresh_from, logs, series, rows)

    def _counting_periods(self, fixings: FixingTimes | None) -> tuple[Stamps, Stamps]:
        if fixings not in self._periods:
            days = map(date_of, self.times.tolist())
            periods = [counting_period(self._schedule, fixings, day) for day in days]
            starts, ends = np.array(periods, np.int64).T
            self._periods[fixings] = starts, ends
        return self._periods[fixings]
