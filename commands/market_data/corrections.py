"""Turns what a user says was wrong into Corrections that are checked against the book."""

import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from functools import partial
from itertools import zip_longest

import numpy as np

from ...domain.aggregates.rate_fix import QuotesCorrected, QuotesRecorded
from ...domain.calculation.what_if import RATES_LOOK_AHEAD
from ...domain.corrections import (
    Corrections,
    QuoteCorrection,
    RateCorrection,
    UnusableQuote,
    UnusableRate,
)
from ...domain.definition import Definition
from ...domain.errors import BadInput
from ...domain.market.blocks import quote_blocks, rate_blocks
from ...domain.market.observations import FileOrigin, Observations, Quote, QuoteColumns
from ...domain.market.series import SeriesKey
from ...domain.time.calendars import each_day
from ...domain.time.moments import (
    DAY,
    FOREVER,
    NEVER,
    Stamps,
    date_of,
    instant_of,
    is_dated,
    stamp_of,
)
from ...domain.time.schedule import Schedule
from ...feeds.formats.opening import TableFile
from ...feeds.options import ReadOptions
from ...feeds.parsing.numbers import size_fault
from ...governance.publishing.deliveries import compare, only
from ...projections.view import BookView
from ..runtime.names import known_series, known_source
from ..runtime.values import When, as_time
from .source_memory import SourceMemory, latest_values

_EARLIEST_ZONE = timezone(timedelta(hours=14))


def from_rates_file(
    view: BookView,
    source: str,
    file: TableFile,
    options: ReadOptions,
    *,
    late_for: Sequence[Definition] | None,
) -> Corrections:
    """With `late_for`, values that the book holds count too, if they came too late for those."""
    source = known_source(view, source)
    recorded = partial(latest_values, view, source)
    memory = SourceMemory.of(view, source)
    delivery = memory.read(file, options, recorded, may_be_typed=True).delivery
    try:
        corrections = right_rates(
            view, source, list(delivery.rates), delivery.origin, late_for=late_for
        )
    except BadInput as error:
        if len(delivery.rates) == 1:
            raise
        raise BadInput(f"{error}\nTo leave a series out, give --column HEADER=-.") from None
    for quotes in delivery.quotes:
        corrections += _right_quotes(view, source, quotes, delivery.origin, late_for=late_for)
    return corrections


def right_rates(
    view: BookView,
    source: str,
    rates: list[Observations],
    origin: FileOrigin | None,
    *,
    late_for: Sequence[Definition] | None,
) -> Corrections:
    """Of these rates, those that the book lacks, holds differently, or got too late to use.

    A resent history may start before the book's, or run on past the last level. Those rates are
    new, and no corrections.
    """
    kept, held = [], view.rates.series_keys(source)
    starts = (each.start for each in view.definitions().values() if source in each.sources)
    start = min(map(stamp_of, starts), default=NEVER)
    for delivered in rates:
        times = delivered.times
        published = _first_published(view, late_for or (), source, times, delivered.dated)
        in_reach = (np.array(published) < FOREVER) | (late_for is None)
        if len(rates) > 1 and delivered.series not in held and not any(in_reach & (times >= start)):
            continue
        _require_form(view, source, delivered.series, delivered.dated)
        found = compare(view, source, delivered, seen=late_for is not None)
        if len(found.same):
            in_reach &= times >= min(start, times.item(found.same.item(0)))
        missing = found.absent[in_reach[found.absent]].tolist()
        tardy = [row for row, seen in found.seen.items() if published[row] < seen]
        if rows := [*missing, *(each.row for each in found.different), *tardy]:
            kept.append(only(delivered, rows))
    blocks = (
        RateCorrection(source=source, origin=origin, rates=block) for block in rate_blocks(kept)
    )
    return Corrections(rates=tuple(blocks))


def one_rate(view: BookView, source: str, series: str, time: When, value: Decimal) -> Observations:
    """A rate that a user typed, held to the same rules as one in a file."""
    series, moment = known_series(view, source, series), as_time(time, "--at")
    _require_form(view, source, series, is_dated(moment))
    kind = view.rates.kinds(source)[series]
    if value <= 0 and kind.is_price:
        raise BadInput(f"{series} must be above zero, not {value}.")
    if fault := size_fault(value, is_price=kind.is_price):
        raise BadInput(f"{series}: {value:.3g} {fault}. Check the value.")
    now = datetime.now(UTC)
    if moment > (now.astimezone(_EARLIEST_ZONE).date() if is_dated(moment) else now):
        raise BadInput(f"{moment.isoformat()} is in the future.")
    return Observations(
        series, kind, is_dated(moment), np.array([stamp_of(moment)]), [f"{value:f}"]
    )


def recorded_rate(view: BookView, source: str, series: str, time: When) -> UnusableRate:
    """Names a rate that the book holds, whether or not it still stands."""
    source = known_source(view, source)
    series, moment = known_series(view, source, series), as_time(time, "--at")
    stamp = stamp_of(moment)
    columns = view.rates.columns(SeriesKey(source, series, is_dated(moment)), stamp, stamp)
    if not any(stamp in column.times for column in columns):
        raise BadInput(
            f"Source '{source}' has no {series} at {moment.isoformat()}. "
            f"See: levelbook rates show --source {source} --series {series}"
        )
    return UnusableRate(source=source, series=series, time=moment)


def recorded_quote(view: BookView, quote_id: str) -> UnusableQuote:
    named = re.fullmatch(r"Q([1-9]\d{0,11})\.([1-9]\d{0,8})", quote_id.strip().upper())
    event = view.event(int(named[1])) if named and int(named[1]) <= view.position else None
    if named and isinstance(event, QuotesRecorded | QuotesCorrected):
        block, row = event.quotes, int(named[2]) - 1
        if row < len(block.stamps):
            time = instant_of(block.stamps.item(row))
            return UnusableQuote(
                source=event.source, quote=named[0], pair=block.pair, tenor=block.tenor, time=time
            )
    raise BadInput(
        f"The book has no trade or quote '{quote_id}'. See: levelbook rates quotes --source NAME"
    )


def _require_form(view: BookView, source: str, series: str, dated: bool) -> None:
    keys = view.rates.series_keys(source)[known_series(view, source, series)]
    if not any(key.dated == dated for key in keys):
        held, given = ("times of day", "dates") if dated else ("dates", "times of day")
        raise BadInput(f"{series} from '{source}' is recorded with {held}, not {given}.")


def _first_published(
    view: BookView, indices: Sequence[Definition], source: str, times: Stamps, dated: bool
) -> list[int]:
    """For each time, the position of the first level that could have read it, or FOREVER."""
    positions = np.full(len(times), FOREVER)
    for index in indices:
        through = view.publication(index.code).through
        if source not in index.sources or through == NEVER:
            continue
        readers = times if dated or not index.schedule.dated else _closes(index.schedule, times)
        if index.method.reads_next_day:
            scheduled = np.array(view.levels(index.code).current().times or [through])
            before = scheduled[np.maximum(scheduled.searchsorted(readers) - 1, 0)]
            readers = np.where(readers - before <= RATES_LOOK_AHEAD, before, readers)
        if index.method.reads_day_before:
            scheduled = np.array([*view.levels(index.code).current().times, FOREVER])
            readers = scheduled[scheduled.searchsorted(readers, "right")]
        if index.base and through < stamp_of(index.base.at):  # A back history reads up to its base.
            readers = np.where(readers <= stamp_of(index.base.at), stamp_of(index.start), readers)
        order = np.argsort(readers, kind="stable")
        at = np.empty_like(positions)
        at[order] = view.facts().published_at(index.code, readers[order])
        positions = np.minimum(positions, np.where(readers <= through, at, FOREVER))
    return [int(position) for position in positions]


def _closes(schedule: Schedule, times: Stamps) -> Stamps:
    """The day of a daily level whose close is the first at or after each instant."""
    days = list(each_day(date_of(times.item(0) - 2 * DAY), date_of(times.item(-1) + 2 * DAY)))
    cutoffs = np.array([stamp_of(schedule.cutoff(day)) for day in days])
    return schedule.stamps_on(days)[cutoffs.searchsorted(times)]


def _right_quotes(
    view: BookView,
    source: str,
    quotes: QuoteColumns,
    origin: FileOrigin,
    *,
    late_for: Sequence[Definition] | None,
) -> Corrections:
    """Each row replaces the one recorded for its time, side, kind and provider, if any."""
    if (quotes.pair, quotes.tenor) not in view.rates.quoted(source):
        raise BadInput(f"Source '{source}' has no {quotes.pair} {quotes.tenor} trades or quotes.")
    period = (quotes.times.item(0) - 1, quotes.times.item(-1))
    recorded: dict[tuple[int, str, str, str], list[Quote]] = {}
    for quote in view.rates.quotes(source, quotes.pair, quotes.tenor, *period, view.position):
        recorded.setdefault(quote[1:5], []).append(quote)
    published = _first_published(view, late_for or (), source, quotes.times, dated=False)
    rows, replaced = [], []
    for row, match in _matches(quotes, recorded):
        if match is None or match[5:] != _numbers(quotes, row) or published[row] < match.position:
            rows.append(row)
            replaced += [match] if match else []
    return Corrections(
        quotes=tuple(
            QuoteCorrection(source=source, origin=origin, quotes=block)
            for block in quote_blocks(quotes, sorted(rows))
        ),
        unusable_quotes=tuple(
            UnusableQuote(
                source=source,
                quote=each.id,
                pair=quotes.pair,
                tenor=quotes.tenor,
                time=instant_of(each.time),
            )
            for each in replaced
        ),
    )


def _numbers(quotes: QuoteColumns, row: int) -> tuple[Decimal, Decimal]:
    return Decimal(quotes.prices[row]), Decimal(quotes.notionals[row])


def _matches(
    quotes: QuoteColumns, recorded: dict[tuple[int, str, str, str], list[Quote]]
) -> Iterator[tuple[int, Quote | None]]:
    """Identical rows pair off first. The rest must replace all that is left, or be new."""
    keys = zip(quotes.times.tolist(), quotes.sides, quotes.kinds, quotes.providers, strict=True)
    changed: dict[tuple[int, str, str, str], list[int]] = {}
    for row, key in enumerate(keys):
        left = recorded.get(key, [])
        if same := [quote for quote in left if quote[5:] == _numbers(quotes, row)]:
            left.remove(same[0])
            yield row, same[0]
        else:
            changed.setdefault(key, []).append(row)
    for key, rows in changed.items():
        left = recorded.get(key, [])
        if len(left) > len(rows):
            raise BadInput(
                f"The row for {key[3]} at {instant_of(key[0]).isoformat()} could replace any of "
                f"{', '.join(quote.id for quote in left)}. Give every row of that provider and "
                "time, the unchanged ones too."
            )
        yield from zip_longest(rows, left)
