"""The float counterpart of Inputs: series at many times at once, for a method's estimate.

It covers the plain cases and answers None to the rest, which are then left to the exact step.
"""

from __future__ import annotations

from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..moments import Stamps, date_of, stamp_of
from ..schedule import Schedule
from .inputs import pivots
from .market import Market
from .series import Floats, SeriesKey


class Track(NamedTuple):
    """The observation of one series that each level uses."""

    key: SeriesKey
    observed: Stamps
    carried: NDArray[np.bool_]
    logs: Floats


class LogCross(NamedTuple):
    logs: Floats
    tracks: tuple[Track, ...]


class _NotPlain(Exception):
    pass


class Tracks:
    def __init__(self, schedule: Schedule, market: Market, times: Stamps, known: Stamps) -> None:
        self.times = times
        self._schedule = schedule
        self._market = market
        self._known = known
        self._tracks: dict[tuple[str, str], Track | None] = {}

    @property
    def first_day(self) -> date:
        return self._schedule.day(self._schedule.moment(int(self.times[0])))

    def before(self, day: date | None) -> Tracks:
        if day is None:
            return self
        count = self.times.searchsorted(self._schedule.start_of(day))
        return Tracks(self._schedule, self._market, self.times[:count], self._known[:count])

    def log_cross(self, source: str, base: str, quote: str) -> LogCross | None:
        """The logarithm of what Inputs.cross gives at each time."""
        try:
            if direct := self._leg(source, base, quote):
                return direct
            for pivot in pivots(self._market, source, base, quote):
                first = self._leg(source, base, pivot)
                if first and (second := self._leg(source, pivot, quote)):
                    return LogCross(first.logs + second.logs, first.tracks + second.tracks)
        except _NotPlain:
            pass
        return None

    def _leg(self, source: str, base: str, quote: str) -> LogCross | None:
        direct, inverse = self._track(source, base + quote), self._track(source, quote + base)
        if direct and inverse:
            raise _NotPlain
        if direct:
            return LogCross(direct.logs, (direct,))
        return LogCross(-inverse.logs, (inverse,)) if inverse else None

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
        same_clock = key.dated == self._schedule.dated
        fresh_from, asked = (self.times, self.times) if same_clock else self._day_bounds
        series = self._market.covering(key, int(asked[0]), int(asked[-1]), int(self._known[0]))
        rows = series.find_all(asked, self._known)
        if rows.max() < 0:
            return None
        if rows.min() < 0 or series.any_judged(rows):
            raise _NotPlain
        observed = series.times[rows]
        return Track(key, observed, observed < fresh_from, np.log(series.numbers[rows]))

    @cached_property
    def _day_bounds(self) -> tuple[Stamps, Stamps]:
        days = [date_of(stamp) for stamp in self.times.tolist()]
        return (
            np.array([stamp_of(self._schedule.at(day)) for day in days], np.int64),
            np.array([stamp_of(self._schedule.cutoff(day)) for day in days], np.int64),
        )
