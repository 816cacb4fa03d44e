"""A cache of the parts of each series that a calculation reads."""

from typing import NamedTuple

from ..market.series import Series, SeriesKey
from ..time.moments import DAY, NEVER
from .facts import Facts

_MORNINGS_AHEAD = 10 * DAY
_CHECKS_LOOK_BACK = 21 * DAY
_WINDOWS_KEPT = 3


class _Window(NamedTuple):
    start: int  # The series is complete from here to `end`.
    end: int
    series: Series


class Market:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self._windows: dict[SeriesKey, list[_Window]] = {}
        self._focus = (NEVER, NEVER)

    def focus(self, start: int, end: int) -> None:
        """Say which period is about to be calculated, so that it is loaded in one piece."""
        self._focus = (start, end)

    def latest(self, key: SeriesKey, stamp: int, known: int) -> tuple[Series, int]:
        """The latest observation at or before `stamp`, as a series and its row (-1 for none)."""
        window = self._held(key, stamp, stamp)
        if window is None:
            start, end = self._focus
            in_focus = start - _MORNINGS_AHEAD <= stamp <= end + _MORNINGS_AHEAD
            window = self._load_period(key, stamp, max(stamp, end + DAY) if in_focus else stamp)
        return self._reach_back(key, window, stamp, known)

    def covering(self, key: SeriesKey, start: int, end: int, known: int) -> Series:
        """The series over a period, with the observation in force at its start."""
        window = self._held(key, start, end) or self._load_period(key, start, end)
        return self._reach_back(key, window, start, known)[0]

    def _reach_back(
        self, key: SeriesKey, window: _Window, stamp: int, known: int
    ) -> tuple[Series, int]:
        while True:
            series = window.series
            row = series.find(stamp, known)
            if window.start == NEVER or (row >= 0 and series.stamps[row] >= window.start):
                return series, row
            window = self._widened(key, window, stamp)

    def _held(self, key: SeriesKey, start: int, end: int) -> _Window | None:
        for window in self._windows.get(key, ()):
            if window.start <= start and end <= window.end:
                return window
        return None

    def _widened(self, key: SeriesKey, window: _Window, wanted: int) -> _Window:
        times, whole = window.series.times, key._replace(fixings=None)
        earlier = times[: times.searchsorted(window.start)][-1:].tolist()
        if (column_end := self.facts.column_end_before(whole, window.start)) is not None:
            earlier.append(column_end)
        if not earlier:
            return self._keep(key, window._replace(start=NEVER))
        # Reaching further each time keeps a long run of unusable rows from costing a load each.
        return self._load(key, max(earlier) - min(wanted - window.start, DAY), window.end)

    def _load_period(self, key: SeriesKey, start: int, end: int) -> _Window:
        """The input checks look back from a period, and would otherwise load it all again."""
        return self._load(key, start - min(end - start, _CHECKS_LOOK_BACK), end)

    def _load(self, key: SeriesKey, start: int, end: int) -> _Window:
        series = Series(self.facts.columns(key._replace(fixings=None), start, end))
        series = series.at_fixings(key.fixings) if key.fixings else series
        return self._keep(key, _Window(start, end, series))

    def _keep(self, key: SeriesKey, window: _Window) -> _Window:
        self._windows[key] = [window, *self._windows.get(key, ())][:_WINDOWS_KEPT]
        return window
