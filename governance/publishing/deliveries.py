"""Compares what a file delivers with what the book already holds from that source."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ...domain.aggregates.rate_fix import QuotesCorrected, QuotesRecorded
from ...domain.market.observations import Observations, QuoteColumns
from ...domain.market.series import Rows, Series, SeriesKey
from ...projections.view import BookView

_FLOAT_DIGITS = 15


class Conflict(NamedTuple):
    row: int
    recorded: str
    position: int


class DeliveryComparison(NamedTuple):
    """Rows of a delivered series, by what the book holds for their times."""

    absent: Rows  # Nothing, or only a value that was disregarded.
    same: Rows
    different: list[Conflict]
    superseded: set[int]  # Among `absent` and `different`: the book once held this very value.
    seen: dict[int, int]  # For `same`, on request: from which position levels have used it.


def compare(
    view: BookView, source: str, delivered: Observations, *, seen: bool = False
) -> DeliveryComparison:
    key, times = SeriesKey(source, delivered.series, delivered.dated), delivered.times
    recorded = Series(view.rates.columns(key, times.item(0), times.item(-1)))
    everything = np.arange(len(times))
    if not len(recorded.times):
        return DeliveryComparison(everything, everything[:0], [], set(), {})
    # Of the versions for one time, the last stands.
    rows = np.maximum(recorded.times.searchsorted(times, "right") - 1, 0)
    mentioned = recorded.times[rows] == times
    stands = mentioned & ~np.isnan(recorded.numbers[rows])
    equal = stands & (recorded.numbers[rows] == np.array(delivered.values, float))
    if max(map(len, delivered.values)) > _FLOAT_DIGITS:
        for at in np.flatnonzero(equal).tolist():
            equal[at] = Decimal(recorded.value(rows.item(at))[0]) == Decimal(delivered.values[at])
    different, superseded = [], set()
    for at in np.flatnonzero(mentioned & ~equal).tolist():
        if Decimal(delivered.values[at]) in _versions(recorded, rows.item(at)):
            superseded.add(at)
        if stands[at]:
            digits, origin = recorded.value(rows.item(at))
            different.append(Conflict(at, digits, origin.position))
    same = everything[equal]
    since = {at: recorded.value(rows.item(at))[1].seen for at in same.tolist()} if seen else {}
    return DeliveryComparison(everything[~stands], same, different, superseded, since)


def _versions(series: Series, last_row: int) -> Iterator[Decimal]:
    for row in range(int(series.times.searchsorted(series.times[last_row])), last_row + 1):
        if digits := series.value(row)[0]:
            yield Decimal(digits)


def only(observations: Observations, rows: Rows | list[int]) -> Observations:
    if len(rows) == len(observations.times):
        return observations
    kept = np.sort(np.asarray(rows, np.int64))
    values = [observations.values[row] for row in kept.tolist()]
    return replace(observations, times=observations.times[kept], values=values)


def new_quote_rows(view: BookView, source: str, quotes: QuoteColumns) -> list[int]:
    """The rows that the book does not hold. A row given twice is held twice."""
    first, last = quotes.times.item(0), quotes.times.item(-1)
    held = Counter(
        quote[1:]
        for event in view.rates.quote_events(source, quotes.pair, quotes.tenor, first, last)
        if isinstance(event, QuotesRecorded | QuotesCorrected)
        for quote in event.quotes.quotes(event.position, first - 1, last)
    )
    if not held:
        return list(range(len(quotes.times)))
    numbers = (map(Decimal, column) for column in (quotes.prices, quotes.notionals))
    rows = zip(
        quotes.times.tolist(), quotes.sides, quotes.kinds, quotes.providers, *numbers, strict=True
    )
    new = []
    for row, quote in enumerate(rows):
        if held[quote]:
            held[quote] -= 1
        else:
            new.append(row)
    return new
