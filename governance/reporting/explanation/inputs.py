"""Where a level's rates came from, and what became of those that it did not use."""

from collections.abc import Iterable, Iterator
from datetime import UTC, timedelta
from decimal import Decimal

from ....domain.aggregates.base import Event
from ....domain.aggregates.rate_fix import (
    QuoteDisregarded,
    QuotesCorrected,
    QuotesRecorded,
    RateAccepted,
    RatesRecorded,
)
from ....domain.inputs.inputs import Reading
from ....domain.market.currencies import is_pair
from ....domain.market.observations import Quote
from ....domain.market.series import Basis, Origin, Series, SeriesKey
from ....domain.methods.base import QuoteWindow
from ....domain.time.moments import DAY, instant_of, is_dated, moment_of, stamp_of
from ....projections.view import BookView
from .rows import ExplanationRow, event_row, recorded, shortened
from .worked import WorkedLevel, earlier_readings

_LATE = "recorded after the level was published"


def input_rows(view: BookView, worked: WorkedLevel) -> Iterator[ExplanationRow]:
    readings = list(dict.fromkeys(worked.step.readings))
    rows = [_reading("input", each) for each in readings]
    rows += [
        _reading("earlier input", each, part)
        for part, each in dict.fromkeys(earlier_readings(worked))
    ]
    rows += dict.fromkeys(row for each in readings for row in _passed_over(view, worked, each))
    rows += (row for each in worked.step.windows() for row in _window(view, worked, each))
    cited = {row.position for row in rows if row.position and not row.actor}
    events = {event.position: event for event in view.events(positions=cited)}
    yield from (
        row.from_event(events[row.position]) if row.position in events else row for row in rows
    )
    yield from map(_record, events.values())
    for reading in readings:
        key = SeriesKey(reading.source, reading.series, is_dated(reading.observed))
        if isinstance(
            vouched := view.rates.acceptance(key, stamp_of(reading.observed)), RateAccepted
        ):
            yield event_row("decision", "accepted", vouched)


def _reading(section: str, reading: Reading, *notes: str) -> ExplanationRow:
    notes += ("carried",) * reading.carried
    notes += (reading.basis.value,) * (reading.basis is not Basis.DELIVERED)
    row = ExplanationRow(
        section, reading.series, reading.observed, reading.value, source=reading.source
    )
    return row._replace(detail=", ".join(notes) or None, position=reading.position)


def _passed_over(view: BookView, worked: WorkedLevel, used: Reading) -> Iterator[ExplanationRow]:
    """Every other value from the observation that was used up to the time that was wanted."""
    schedule = worked.calculator.index.schedule
    names = [used.series, used.series[3:] + used.series[:3]][: 1 + is_pair(used.series)]
    held = view.rates.series_keys(used.source)
    for key in (key for name in names for key in held.get(name, ())):
        if key.dated and not is_dated(used.asked):
            continue
        first, last = (
            stamp_of(schedule.day(moment) if key.dated else schedule.cutoff(moment))
            for moment in (used.observed, used.asked)
        )
        if used.fixings and not key.dated:
            last = max(last, stamp_of(used.fixings.of(used.asked)))
            if is_dated(used.asked):
                first = min(first, stamp_of(schedule.cutoff(used.asked)) - DAY + 1)
        series = Series(view.rates.columns(key, first, last))
        for at in range(*series.times.searchsorted([first, last + 1]).tolist()):
            time = moment_of(series.times.item(at), key.dated, schedule.tz)
            digits, origin = series.value(at)
            if (origin.position, key.series, time) == (used.position, used.series, used.observed):
                continue
            why = _why_not(origin, worked.known, key.series == used.series)
            if used.fixings and not (
                key.dated or used.fixings.admits(series.times[at : at + 1])[0]
            ):
                why = "not at the time of the fixing"
            value = Decimal(digits) if digits else None
            row = ExplanationRow("not used", key.series, time, value, detail=why, source=key.source)
            yield row._replace(position=origin.position)


def _why_not(origin: Origin, known: int, same_series: bool) -> str:
    if origin.basis is Basis.DISREGARDED:
        return "disregarded" + " after the level was published" * (origin.seen > known)
    if origin.seen > known:
        return _LATE
    return "set aside by a later record" if same_series else "the inverse pair was used"


def _window(view: BookView, worked: WorkedLevel, window: QuoteWindow) -> Iterator[ExplanationRow]:
    source, pairs, tenor, close, tried, sufficed = window
    zone = worked.calculator.index.schedule.tz

    def quote_row(quote: Quote, use: str, weight: Decimal | None = None) -> ExplanationRow:
        return ExplanationRow(
            f"{tenor} quote",
            quote.id,
            instant_of(quote.time, zone),
            shortened(quote.price) if len(str(quote.price)) > 20 else quote.price,  # If inverted.
            detail=use,
            source=source,
            side=quote.side,
            kind=quote.kind,
            provider=quote.provider,
            notional_eur=quote.notional,
            weight=weight and shortened(weight),
            position=quote.position,
        )

    *shorter, minutes = tried
    opens = (close.astimezone(UTC) - timedelta(minutes=minutes)).astimezone(zone)
    said = [f"The {minutes} minutes after {opens.isoformat()}, through {close.isoformat()}."]
    if too_short := shorter if sufficed else tried:
        said += [f"Too few values in {', '.join(map(str, too_short))} minutes."]
    yield ExplanationRow("window", tenor, opens, Decimal(minutes), detail=" ".join(said))

    rows = [quote_row(*use[1:]) for use in worked.step.quote_uses() if use.tenor == tenor]
    weighed = {row.item for row in rows}
    period = stamp_of(opens), stamp_of(close)
    for pair in pairs:
        events = view.rates.quote_events(source, pair, tenor, *period)
        for quote, late in _recorded_quotes(events, period, worked.known):
            if quote.id not in weighed:
                rows.append(quote_row(quote, _LATE if late else "disregarded"))
        for event in events:
            if isinstance(event, QuoteDisregarded) and stamp_of(event.time) > period[0]:
                item = "disregarded later" if event.seen > worked.known else "disregarded"
                yield event_row("decision", item, event)
    yield from sorted(rows, key=lambda row: (row.side, row.time))


def _recorded_quotes(
    events: Iterable[Event], period: tuple[int, int], known: int
) -> Iterator[tuple[Quote, bool]]:
    for event in events:
        if isinstance(event, QuotesRecorded | QuotesCorrected):
            for quote in event.quotes.quotes(event.position, *period):
                yield quote, event.seen > known


def _record(event: Event) -> ExplanationRow:
    said = [] if isinstance(event, RatesRecorded | QuotesRecorded) else [f"{event.summary()}."]
    who = f"by {event.actor} at {recorded(event)}"
    if origin := getattr(event, "origin", None):
        said.append(f"Imported from {origin.name} {who}. SHA-256 {origin.sha256}")
    else:
        said.append(f"Recorded {who}.")
    return ExplanationRow("record", f"position {event.position}", detail=" ".join(said)).from_event(
        event
    )
