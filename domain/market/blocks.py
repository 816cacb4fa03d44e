"""Bulk market data as events hold it: in columns of comma-separated text."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field

from ..time.moments import Stamps, read_stamps, write_stamps
from ..values.records import Record
from .kinds import SeriesKind
from .observations import Observations, Quote, QuoteColumns, Tenor
from .series import Basis, Column

_VALUES_PER_BLOCK = 16_384


class RateBlock(Record):
    """Series side by side. A value is left empty where a series has none at that time."""

    dated: bool
    times: str
    values: dict[str, str]
    # Of the series that are not spot rates.
    kinds: dict[str, SeriesKind] = Field(default={}, exclude_if=lambda kinds: not kinds)

    @cached_property
    def stamps(self) -> Stamps:
        return read_stamps(self.times)

    def kind_of(self, series: str) -> SeriesKind:
        return self.kinds.get(series, SeriesKind.SPOT)

    def count(self) -> int:
        gapped = [text for text in self.values.values() if ",," in f",{text},"]
        missing = sum(text.split(",").count("") for text in gapped)
        return len(self.values) * (self.times.count(",") + 1) - missing

    def span(self, series: str) -> tuple[int, int]:
        """The stamps of a series' first and last value."""
        text = self.values[series]
        leading, trailing = len(text) - len(text.lstrip(",")), len(text) - len(text.rstrip(","))
        return self.stamps.item(leading), self.stamps.item(-1 - trailing)

    def by_span(self) -> dict[tuple[int, int], list[str]]:
        if len(self.stamps) == 1:
            return {(self.stamps.item(0),) * 2: list(self.values)}
        series = defaultdict(list)
        for name in self.values:
            series[self.span(name)].append(name)
        return series

    def cells(self) -> Iterator[tuple[str, str, str]]:
        """Each observation as (time, series, value)."""
        times = self.times.split(",")
        for series, text in self.values.items():
            for time, value in zip(times, text.split(","), strict=True):
                if value:
                    yield time, series, value

    def column(self, series: str, position: int, seen: int, basis: Basis) -> Column:
        return Column(position, seen, basis, self.stamps, self.values[series], self.kind_of(series))

    def describe(self) -> str:
        count = self.count()
        if count <= 3:
            return ", ".join(f"{series} {value} at {time}" for time, series, value in self.cells())
        return f"{count:,} rates in {len(self.values)} series, {_period(self.times)}"


def rate_blocks(rates: Sequence[Observations]) -> Iterator[RateBlock]:
    for dated in (True, False):
        group = [each for each in rates if each.dated == dated and len(each.times)]
        if not group:
            continue
        times = group[0].times
        if not all(np.array_equal(each.times, times) for each in group):
            times = np.unique(np.concatenate([each.times for each in group]))
        per_time = sum(len(each.times) for each in group) / len(times)
        length = max(int(_VALUES_PER_BLOCK / per_time), 1)
        for start in range(0, len(times), length):
            stamps = times[start : start + length]
            values = {each.series: text for each in group if (text := _column(each, stamps))}
            kinds = {
                each.series: each.kind
                for each in group
                if each.series in values and each.kind is not SeriesKind.SPOT
            }
            yield RateBlock(
                dated=dated, times=write_stamps(stamps, dated), values=values, kinds=kinds
            )


def _column(series: Observations, stamps: Stamps) -> str:
    start, end = series.times.searchsorted([stamps[0], stamps[-1] + 1]).tolist()
    values = series.values[start:end]
    if values and len(values) < len(stamps):
        cells = np.full(len(stamps), "", object)
        cells[stamps.searchsorted(series.times[start:end])] = values
        values = cells.tolist()
    return ",".join(values)


class QuoteBlock(Record):
    """Trades and quotes of one pair and tenor, oldest first."""

    pair: str
    tenor: Tenor
    times: str
    sides: str
    kinds: str
    providers: tuple[str, ...]
    prices: str
    notionals: str

    @classmethod
    def of(cls, quotes: QuoteColumns, rows: Sequence[int]) -> Self:
        def joined(column: list[str]) -> str:
            return ",".join([column[row] for row in rows])

        return cls(
            pair=quotes.pair,
            tenor=quotes.tenor,
            times=write_stamps(quotes.times[list(rows)], dated=False),
            sides=joined(quotes.sides),
            kinds=joined(quotes.kinds),
            providers=tuple(quotes.providers[row] for row in rows),
            prices=joined(quotes.prices),
            notionals=joined(quotes.notionals),
        )

    @cached_property
    def stamps(self) -> Stamps:
        return read_stamps(self.times)

    def quotes(self, position: int, start: int, end: int) -> list[Quote]:
        """Those after `start` and up to `end`, named for the event at `position`."""
        rows = slice(*self.stamps.searchsorted([start, end], "right").tolist())
        if rows.start >= rows.stop:
            return []
        return list(
            map(
                Quote,
                (f"Q{position}.{row + 1}" for row in range(rows.start, rows.stop)),
                self.stamps[rows].tolist(),
                self.sides.split(",")[rows],
                self.kinds.split(",")[rows],
                self.providers[rows],
                map(Decimal, self.prices.split(",")[rows]),
                map(Decimal, self.notionals.split(",")[rows]),
            )
        )

    def describe(self) -> str:
        count = len(self.providers)
        return f"{count:,} {self.pair} {self.tenor} trades and quotes, {_period(self.times)}"


def quote_blocks(quotes: QuoteColumns, rows: Sequence[int]) -> Iterator[QuoteBlock]:
    length = _VALUES_PER_BLOCK // 4
    for start in range(0, len(rows), length):
        yield QuoteBlock.of(quotes, rows[start : start + length])


def _period(times: str) -> str:
    first, last = times.partition(",")[0], times.rpartition(",")[2]
    return first if first == last else f"{first} to {last}"
