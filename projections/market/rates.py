"""Reads rates, trades and quotes from the events that the rates projection points to."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal

import numpy as np
from sqlalchemy import bindparam, func, select

from ...domain.aggregates.base import Event
from ...domain.aggregates.rate_fix import (
    DeliveryCompleted,
    FromSource,
    QuoteDisregarded,
    QuotesCorrected,
    QuotesRecorded,
    RateAccepted,
    RateJudged,
    WithRates,
)
from ...domain.market.kinds import SeriesKind
from ...domain.market.observations import Quote
from ...domain.market.series import Basis, Column, Series, SeriesKey
from ...domain.time.moments import DAY, NEVER, Stamps, is_dated, moment_of, stamp_of
from .. import schema
from ..log_view import LogView
from .parsed import ParsedEvents
from .rows import ACCEPTED, COMPLETE, QUOTES, SET_ASIDE, form_of, series_in
from .spans import Spans

_spans = schema.rate_spans.c
_aside = schema.rate_spans.alias().c
_SET_ASIDE = select(_aside.last).where(
    _aside.source == bindparam("source"),
    _aside.form == SET_ASIDE,
    _aside.position <= bindparam("position"),
)
_COUNTS = _spans.position.not_in(_SET_ASIDE)
_OF_SERIES = (
    _COUNTS,
    _spans.source == bindparam("source"),
    _spans.series == bindparam("series"),
    _spans.form == bindparam("form"),
    _spans.position <= bindparam("position"),
)
_OVERLAPPING = select(_spans.position).where(
    *_OF_SERIES, _spans.last >= bindparam("start"), _spans.first <= bindparam("end")
)
_NEWEST = (
    select(_spans.last)
    .where(_spans.source == bindparam("source"), _spans.form == bindparam("form"))
    .where(_spans.position <= bindparam("position"), _COUNTS)
    .order_by(_spans.last.desc())
    .limit(1)
)


class Rates:
    def __init__(
        self, view: LogView, parsed: ParsedEvents, hidden: frozenset[int] = frozenset()
    ) -> None:
        """The events at `hidden` count as never recorded."""
        self._hidden = hidden
        self._view = view
        self._parsed = parsed
        self._ignored: dict[tuple[str, int], frozenset[int]] = {}

    def sources(self) -> list[str]:
        table = schema.series.c
        query = select(table.source).distinct().where(table.position <= self._view.position)
        return sorted(self._view.tables.scalars(query))

    def first_delivery(self, source: str) -> Event | None:
        table = schema.series.c
        first = self._view.tables.scalar(
            select(func.min(table.position)).where(
                table.source == source, table.position <= self._view.position
            )
        )
        return None if first is None else self._view.event(first)

    def series_keys(self, source: str) -> dict[str, list[SeriesKey]]:
        keys: dict[str, list[SeriesKey]] = {}
        for name, form in self._series(source):
            if form != QUOTES:
                keys.setdefault(name, []).append(SeriesKey(source, name, form == "dated"))
        return keys

    def kinds(self, source: str) -> dict[str, SeriesKind]:
        """Of each series, as its first delivery recorded it."""
        table = schema.series.c
        firsts = (
            select(table.position)
            .distinct()
            .where(
                table.source == source, table.form != QUOTES, table.position <= self._view.position
            )
        )
        kinds: dict[str, SeriesKind] = {}
        for event in self._parsed.fetch(self._view, sorted(self._view.tables.scalars(firsts))):
            if isinstance(event, WithRates):
                kinds = {each: event.rates.kind_of(each) for each in event.rates.values} | kinds
        return kinds

    def overlapping_deliveries(self) -> list[int]:
        """The positions of those that reach back into what their source had already given."""
        query = select(schema.rate_spans).where(
            _spans.form.in_(["dated", "timed"]), _spans.position <= self._view.position
        )
        found = set()
        reached: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        for span in self._view.tables.execute(query.order_by(_spans.position)):
            ends, last = reached[span.source, span.form], span.last
            before = {each: ends.get(each, NEVER) for each in series_in(span.series)}
            if span.basis == Basis.DELIVERED and span.first <= max(before.values()):
                found.add(span.position)
            ends |= {each: last for each, end in before.items() if end < last}
        return sorted(found)

    def quoted(self, source: str) -> list[tuple[str, str]]:
        """The pairs and tenors for which the source has trades or quotes."""
        names = [name.partition(" ") for name, form in self._series(source) if form == QUOTES]
        return [(pair, tenor) for pair, _, tenor in names]

    def columns(self, key: SeriesKey, start: int, end: int) -> list[Column]:
        positions = self._spans_of(key).overlapping(self._view, key.series, start, end)
        if ignored := self._ignored_in(key.source):
            positions = [each for each in positions if each not in ignored]
        return self._parsed.columns(self._view, tuple(positions), key.series)

    def standing(self, source: str, series: str, time: date) -> Decimal | None:
        """The value that stands for exactly that time, or None if there is none."""
        stamp = stamp_of(time)
        held = Series(self.columns(SeriesKey(source, series, is_dated(time)), stamp, stamp))
        row = held.find(stamp, self._view.position)
        return Decimal(held.value(row)[0]) if row >= 0 and held.stamps[row] == stamp else None

    def column_end_before(self, key: SeriesKey, stamp: int) -> int | None:
        ignored = self._ignored_in(key.source)
        return self._spans_of(key).end_before(self._view, key.series, stamp, ignored)

    def newest(self, source: str) -> list[date]:
        """The time of the source's newest dated observation, timed observation and quote."""
        of_source = {"source": source, "position": self._view.position}
        found = {
            form: self._view.tables.scalar(_NEWEST, of_source | {"form": form})
            for form in ("dated", "timed", QUOTES)
        }
        return [moment_of(at, form == "dated") for form, at in found.items() if at is not None]

    def quotes(
        self, source: str, pair: str, tenor: str, start: int, end: int, known: int
    ) -> list[Quote]:
        found: list[Quote] = []
        disregarded = set()
        for event in self._holding(source, f"{pair} {tenor}", QUOTES, start, end):
            if event.seen > known:
                continue
            if isinstance(event, QuoteDisregarded):
                disregarded.add(event.quote)
            elif isinstance(event, QuotesRecorded | QuotesCorrected):
                found += event.quotes.quotes(event.position, start, end)
        standing = (quote for quote in found if quote.id not in disregarded)
        return sorted(standing, key=lambda quote: quote.time)

    def quote_events(
        self, source: str, pair: str, tenor: str, start: int, end: int
    ) -> list[FromSource]:
        return self._holding(source, f"{pair} {tenor}", QUOTES, start, end)

    def quote_deliveries(
        self, source: str, pair: str, tenor: str, start: int, end: int, known: int
    ) -> set[str]:
        return {
            event.subject
            for event in self.quote_events(source, pair, tenor, start, end)
            if isinstance(event, QuotesRecorded | QuotesCorrected)
            and event.seen <= known
            and ((event.quotes.stamps > start) & (event.quotes.stamps <= end)).any()
        }

    def is_complete(self, source: str, day_begins: int, close: int, known: int) -> bool:
        return any(
            isinstance(event, DeliveryCompleted)
            and event.seen <= known
            and stamp_of(event.newest) >= day_begins
            for event in self._holding(source, "", COMPLETE, close, close + 8 * DAY)
        )

    def is_set_aside(self, source: str, position: int) -> bool:
        return position in self._ignored_in(source)

    def quote_times(self, source: str, start: int, end: int, known: int) -> Stamps:
        times = [
            quote.time
            for pair, tenor in self.quoted(source)
            for quote in self.quotes(source, pair, tenor, start - 1, end, known)
        ]
        return np.array(times, np.int64)

    def acceptance(self, key: SeriesKey, stamp: int) -> RateAccepted | RateJudged | None:
        """The decision that vouches for the value that now stands at that time, if any does."""
        held = Series(self.columns(key, stamp, stamp))
        versions = held.positions[held.times == stamp].tolist()
        if not versions:
            return None
        events = self._holding(key.source, key.series, ACCEPTED, stamp, stamp)
        events += self._parsed.fetch(self._view, versions[-1:])
        latest = max(events, key=lambda each: each.position)
        return latest if isinstance(latest, RateAccepted | RateJudged) else None

    def fixing_acceptance(
        self, source: str, pair: str, day: int, window: tuple[int, int]
    ) -> RateAccepted | None:
        """The decision that vouches for a fixing, unless its data has changed since."""
        events = self._holding(source, pair, ACCEPTED, day, day)
        for name, tenor in ((pair, "spot"), (pair[3:] + pair[:3], "spot"), (pair, "tn")):
            events += self.quote_events(source, name, tenor, *window)
        latest = max(events, key=lambda each: each.position, default=None)
        return latest if isinstance(latest, RateAccepted) else None

    def _spans_of(self, key: SeriesKey) -> Spans:
        return self._parsed.spans(self._view, key.source, form_of(key.dated))

    def _ignored_in(self, source: str) -> frozenset[int]:
        """The positions of the events that count as never recorded."""
        key = (source, self._view.position)
        if key not in self._ignored:
            of_source = {"source": source, "position": self._view.position}
            self._ignored[key] = self._hidden.union(
                self._view.tables.scalars(_SET_ASIDE, of_source)
            )
        return self._ignored[key]

    def _series(self, source: str) -> list[tuple[str, str]]:
        table = schema.series.c
        query = select(table.series, table.form).where(
            table.source == source, table.position <= self._view.position
        )
        return sorted((name, form) for name, form in self._view.tables.execute(query))

    def _holding(
        self, source: str, series: str, form: str, start: int, end: int
    ) -> list[FromSource]:
        wanted = self._of(source, series, form) | {"start": start, "end": end}
        positions = set(self._view.tables.scalars(_OVERLAPPING, wanted)) - self._hidden
        return self._parsed.fetch(self._view, sorted(positions))

    def _of(self, source: str, series: str, form: str) -> dict[str, str | int]:
        return {"source": source, "series": series, "form": form, "position": self._view.position}
