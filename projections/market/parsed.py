"""Keeps market data that has been parsed, so that each event is read once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...domain.aggregates.rate_fix import (
    FromSource,
    QuotesRecorded,
    RateDisregarded,
    RatesRecorded,
    WithRates,
)
from ...domain.market.series import Basis, Column, Rows
from ...domain.time.moments import Stamps, stamp_of
from ..log_view import LogView
from .spans import Spans

_VALUES_KEPT = 2_500_000
_STRETCHES_KEPT = 8


class _Run:
    """Deliveries of one time each, as a live book gets them. Together they make one column."""

    def __init__(self, first: RatesRecorded) -> None:
        self.events = [first]

    def takes(self, event: RatesRecorded) -> bool:
        return self.events[-1].rates.stamps.item(0) < event.rates.stamps.item(0)

    @cached_property
    def _columns(self) -> tuple[Rows, Stamps, list[dict[str, str]]]:
        times = np.concatenate([each.rates.stamps for each in self.events])
        positions = np.array([each.position for each in self.events])
        return positions, times, [each.rates.values for each in self.events]

    def column(self, series: str) -> Column:
        positions, times, values = self._columns
        text = ",".join([each[series] for each in values])
        kind = self.events[0].rates.kind_of(series)
        return Column(positions, positions, Basis.DELIVERED, times, text, kind)


class ParsedEvents:
    """Market data by position, kept while there is room. Events never change, so views share it."""

    def __init__(self) -> None:
        self._spans: dict[tuple[str, str], Spans] = {}
        self._events: dict[int, FromSource] = {}
        self._columns: dict[tuple[int, str], Column] = {}
        self._stretches: dict[tuple[int, ...], list[FromSource | _Run]] = {}
        self._values = 0

    def spans(self, view: LogView, source: str, form: str) -> Spans:
        if (source, form) not in self._spans:
            self._spans[source, form] = Spans(view, source, form)
        return self._spans[source, form]

    def fetch(self, view: LogView, positions: Sequence[int]) -> list[FromSource]:
        if self._values > _VALUES_KEPT:
            self._events, self._columns, self._stretches, self._values = {}, {}, {}, 0
        if missing := [each for each in positions if each not in self._events]:
            for event in view.events(positions=missing):
                if isinstance(event, FromSource):
                    self._events[event.position] = event
                    self._values += _weight(event)
        return [self._events[each] for each in positions if each in self._events]

    def columns(self, view: LogView, positions: tuple[int, ...], series: str) -> list[Column]:
        """From the events that hold the series. Other series mostly ask for the same ones next."""
        parts = self._stretches.get(positions)
        if parts is None:
            parts = _in_runs(self.fetch(view, positions))
            if len(self._stretches) >= _STRETCHES_KEPT:
                del self._stretches[next(iter(self._stretches))]
            self._stretches[positions] = parts
        return [column for part in parts if (column := self._column(part, series))]

    def _column(self, part: FromSource | _Run, series: str) -> Column | None:
        if isinstance(part, _Run):
            return part.column(series)
        key = (part.position, series)
        if key not in self._columns:
            match part:
                case RateDisregarded():
                    column = Column.disregarding(part.position, part.seen, stamp_of(part.time))
                case WithRates() if series in part.rates.values:
                    column = part.rates.column(series, part.position, part.seen, part.basis)
                case _:
                    return None
            self._columns[key] = column
        return self._columns[key]


def _in_runs(events: Sequence[FromSource]) -> list[FromSource | _Run]:
    parts: list[FromSource | _Run] = []
    for event in events:
        if type(event) is not RatesRecorded or "," in event.rates.times:
            parts.append(event)
        elif parts and isinstance(run := parts[-1], _Run) and run.takes(event):
            run.events.append(event)
        else:
            parts.append(_Run(event))
    return parts


def _weight(event: FromSource) -> int:
    """Roughly the memory that an event takes, counted in rates."""
    if isinstance(event, RatesRecorded):
        times = event.rates.times.count(",") + 1
        return 100 + len(event.rates.values) * (times + 30 if times > 1 else 4)
    return 8 * len(event.quotes.providers) if isinstance(event, QuotesRecorded) else 100
