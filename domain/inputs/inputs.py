"""What a method sees: market data and business days as the book knew them for one level."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..errors import MissingInput
from ..index import Index
from ..market.choice import InputChoice, Redenomination
from ..market.currencies import is_pair
from ..market.kinds import SeriesKind
from ..market.observations import Quote
from ..market.series import Basis, SeriesKey
from ..time.calendars import BusinessDays
from ..time.moments import DAY, is_dated, moment_of, stamp_of
from ..time.schedule import Schedule
from ..time.timing import FixingTimes, Timing
from ..versions import LevelRules
from .market import Market
from .timetable import Timetable

_USUAL_PIVOTS = ("USD", "EUR")
_LONGEST_WAIT = 8 * DAY


class Reading(NamedTuple):
    """An observation, with its real time and the event that recorded it."""

    source: str
    series: str
    observed: date
    value: Decimal
    position: int
    basis: Basis
    carried: bool
    asked: date
    kind: SeriesKind
    fixings: FixingTimes | None
    joining: str | None = None  # The currency that it links into a basket.

    @property
    def key(self) -> SeriesKey:
        dated = is_dated(self.observed)
        return SeriesKey(self.source, self.series, dated, None if dated else self.fixings)


class Cross(NamedTuple):
    """Units of one currency per unit of another, and the readings that give it."""

    value: Decimal
    above: tuple[Reading, ...]
    below: tuple[Reading, ...]
    times: Decimal | None = None  # A redenomination's factor,
    over: Decimal | None = None  # or its divisor.

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.above + self.below

    @property
    def carried(self) -> bool:
        return any(each.carried for each in self.readings)

    @property
    def expression(self) -> str:
        above = [*(each.value for each in self.above), *filter(None, [self.times])]
        below = [*(each.value for each in self.below), *filter(None, [self.over])]
        return " / ".join(
            [" x ".join(f"{each:f}" for each in above) or "1", *(f"{each:f}" for each in below)]
        )

    def linking(self, currency: str) -> Cross:
        """As the rate from which a currency that joins a basket is measured."""
        above, below = (
            tuple(each._replace(joining=currency) for each in side)
            for side in (self.above, self.below)
        )
        return self._replace(above=above, below=below)


class Inputs:
    def __init__(
        self,
        index: Index,
        market: Market,
        timetable: Timetable,
        parent: Callable[[str, date], Decimal],
        known: int,
        rules: LevelRules,
    ) -> None:
        self.rules = rules
        self._index = index
        self._market = market
        self._timetable = timetable
        self._parent = parent
        self._known = known
        self._found: dict[tuple[str, str, date, FixingTimes | None], Reading | None] = {}
        self._earlier: dict[date, Inputs] = {}

    @property
    def index(self) -> Index:
        return self._index

    @property
    def calendar(self) -> BusinessDays:
        return self._timetable.calendar(self._known)

    def as_seen_at(self, time: date) -> Inputs:
        """The inputs of an earlier level: without whatever arrived after it was published."""
        if time not in self._earlier:
            stamps = np.array([stamp_of(time)])
            known = min(
                self._market.facts.published_at(self._index.code, stamps).item(), self._known
            )
            self._earlier[time] = Inputs(
                self._index, self._market, self._timetable, self._parent, known, self.rules
            )
        return self._earlier[time]

    def parent(self, code: str, time: date) -> Decimal:
        """Another index's latest unrounded level at or before `time`."""
        return self._parent(code, time)

    def quotes(
        self, source: str, pair: str, tenor: str, start: datetime, end: datetime
    ) -> Sequence[Quote]:
        """Trades and quotes after `start`, up to and including `end`, oldest first."""
        period = (stamp_of(start), stamp_of(end))
        return self._market.facts.quotes(source, pair, tenor, *period, self._known)

    def has_whole_window(
        self, source: str, pair: str, tenor: str, start: datetime, close: datetime
    ) -> bool:
        """Whether no more trades and quotes are to be expected for a window.

        Swaps are too few to be sure of one at the close. So it also does if they came in the
        delivery that took the pair's spot values there.
        """
        facts, end = self._market.facts, stamp_of(close)

        def deliveries(name: str, tenor: str, after: int, through: int) -> set[str]:
            return facts.quote_deliveries(source, name, tenor, after, through, self._known)

        beyond = (end - 1, end + _LONGEST_WAIT)
        whole = deliveries(pair, "spot", *beyond) | deliveries(pair[3:] + pair[:3], "spot", *beyond)
        if tenor != "spot":
            whole = deliveries(pair, tenor, *beyond) | whole & deliveries(
                pair, tenor, stamp_of(start), end
            )
        day_begins = stamp_of(self._index.schedule.at(self._index.schedule.day(close)))
        return bool(whole) or facts.is_complete(source, day_begins, end, self._known)

    def fixed_at(self, source: str, time: date, timing: Timing | None = None) -> datetime:
        """The instant of the observation that is asked for at `time`."""
        fixings = self._fixings(source, self._choice_at(time), timing)
        return fixings.of(time) if fixings else self._index.schedule.cutoff(time)

    def rate(self, source: str, series: str, time: date) -> Reading:
        """The latest observation at or before `time`. One from an earlier time is `carried`."""
        reading = self.find(source, series, time)
        if reading is None:
            raise self._missing(source, series, time)
        return reading

    def find(self, source: str, series: str, time: date) -> Reading | None:
        """As `rate`, but None for a series that has not started."""
        return self._find(source, series, time, self._fixings(source, self._choice_at(time), None))

    def cross(
        self,
        source: str,
        base: str,
        quote: str,
        time: date,
        tenor: str = "",
        timing: Timing | None = None,
    ) -> Cross:
        """Units of `quote` per unit of `base`: direct, inverted, or through one other currency.

        With a `tenor` such as "3M" it is the outright forward. `timing` is for a source that has
        its own: the main source's is known.
        """
        choice = self._choice_at(time)
        fixings, suffix = self._fixings(source, choice, timing), tenor and f"/{tenor}"

        def leg(base: str, quote: str) -> Cross | None:
            return self._leg(source, base + quote + suffix, quote + base + suffix, time, fixings)

        def between(base: str, quote: str) -> Cross | None:
            for pivot in routes(self._market, source, base, quote, choice.cross_through):
                if pivot is None and (direct := leg(base, quote)):
                    return direct
                if pivot and (first := leg(base, pivot)) and (second := leg(pivot, quote)):
                    return _cross(first.above + second.above, first.below + second.below)
            return None

        found = between(base, quote)
        for each in choice.redenominations:
            if found is None or found.carried:
                other = _in_other_units(between, base, quote, each)
                found = (
                    other
                    if other and not (found and self._oldest(found) >= self._oldest(other))
                    else found
                )
        if found is None:
            what = f"{tenor} forward" if tenor else "rate"
            raise self._missing(source, f"{what} for {quote} against {base}", time)
        return found

    def joining(self, source: str, base: str, currency: str, anchor: date) -> Cross:
        """The rate at which a currency that joins a basket is linked in."""
        try:
            return self.cross(source, base, currency, anchor).linking(currency)
        except MissingInput:
            raise MissingInput.of(
                "missing.anchor",
                index=self._index.code,
                currency=currency,
                anchor=anchor,
                source=source,
            ) from None

    def _choice_at(self, time: date) -> InputChoice:
        return self._index.input_choice(self._index.schedule.day(time))

    def _fixings(
        self, source: str, choice: InputChoice, timing: Timing | None
    ) -> FixingTimes | None:
        if timing:
            return timing.under(self._index.schedule)
        return choice.fixings if source == choice.source else None

    def _find(
        self, source: str, series: str, time: date, fixings: FixingTimes | None
    ) -> Reading | None:
        memo = (source, series, time, fixings)
        if memo not in self._found:
            keys = self._market.facts.series_keys(source).get(series, ())
            readings = [reading for key in keys if (reading := self._latest(key, time, fixings))]
            self._found[memo] = (
                max(readings, key=self._made_at) if readings[1:] else next(iter(readings), None)
            )
        return self._found[memo]

    def _leg(
        self, source: str, name: str, inverse_name: str, time: date, fixings: FixingTimes | None
    ) -> Cross | None:
        held = self._market.facts.series_keys(source)
        direct = self._find(source, name, time, fixings) if name in held else None
        inverse = self._find(source, inverse_name, time, fixings) if inverse_name in held else None
        if direct and (not inverse or self._made_at(direct) >= self._made_at(inverse)):
            return Cross(direct.value, (direct,), ())
        return Cross(1 / inverse.value, (), (inverse,)) if inverse else None

    def _latest(self, key: SeriesKey, time: date, fixings: FixingTimes | None) -> Reading | None:
        schedule = self._index.schedule
        if key.dated:
            if isinstance(time, datetime):
                return None  # Nothing says at what hour a dated observation was made.
            fresh_from = asked = stamp_of(time)
        else:
            key = SeriesKey(key.source, key.series, False, fixings)
            fresh_from, asked = counting_period(schedule, fixings, time)
        series, row = self._market.latest(key, asked, self._known)
        if row < 0:
            return None
        digits, origin = series.value(row)
        at = series.stamps[row]
        observed = time if key.dated and at == asked else moment_of(at, key.dated, schedule.tz)
        return Reading(
            *(key.source, key.series, observed, Decimal(digits), origin.position, origin.basis),
            *(at < fresh_from, time, series.kind, fixings),
        )

    def _made_at(self, reading: Reading) -> int:
        """A dated observation is that day's fixing, or else its close."""
        fixings, observed = reading.fixings, reading.observed
        return stamp_of(fixings.of(observed) if fixings else self._index.schedule.cutoff(observed))

    def _oldest(self, cross: Cross) -> int:
        return min(map(self._made_at, cross.readings))

    def _missing(self, source: str, what: str, time: date) -> MissingInput:
        code = "missing.rate" if is_dated(time) else "missing.timed-rate"
        return MissingInput.of(code, index=self._index.code, series=what, source=source, time=time)


def counting_period(schedule: Schedule, fixings: FixingTimes | None, time: date) -> tuple[int, int]:
    """The first and last instant at which an observation is that of `time`, and is not carried."""
    if fixings:
        end = stamp_of(fixings.of(time))
        return end - fixings.max_age, end
    return stamp_of(schedule.at(time) if is_dated(time) else time), stamp_of(schedule.cutoff(time))


def routes(
    market: Market, source: str, base: str, quote: str, preferred: str | None = None
) -> Iterator[str | None]:
    """The currencies that a cross may go through, in order. None stands for the pair itself."""
    if preferred and preferred not in (base, quote):
        yield preferred
    yield None
    yield from (pivot for pivot in _USUAL_PIVOTS if pivot not in (base, quote))
    pairs = [name for name in market.facts.series_keys(source) if is_pair(name)]
    others = {name[:3] for name in pairs} | {name[3:] for name in pairs}
    yield from sorted(others - {base, quote, *_USUAL_PIVOTS})


def _in_other_units(
    between: Callable[[str, str], Cross | None], base: str, quote: str, change: Redenomination
) -> Cross | None:
    """The cross by way of the currency that replaced one of the two, or that it replaced."""
    twin = {change.old: change.new, change.new: change.old}
    if {base, quote} == twin.keys() or not twin.keys() & {base, quote}:
        return None
    found = between(twin.get(base, base), twin.get(quote, quote))
    if found is None:
        return None
    if change.old == quote or change.new == base:
        return found._replace(value=found.value * change.units, times=change.units)
    return found._replace(value=found.value / change.units, over=change.units)


def _cross(above: tuple[Reading, ...], below: tuple[Reading, ...]) -> Cross:
    numerator = denominator = Decimal(1)
    for reading in above:
        numerator *= reading.value
    for reading in below:
        denominator *= reading.value
    return Cross(numerator / denominator, above, below)
