"""What may be recorded about a source's series."""

from collections.abc import Iterator

from ...domain.aggregates.rate_fix import (
    DeliverySetAside,
    QuotesRecorded,
    RateFix,
    RatesRecorded,
    WithRates,
)
from ...domain.market.observations import Observations
from ...domain.market.series import Basis
from ...domain.time.moments import NEVER, is_dated, moment_of, stamp_of
from ...projections.view import BookView
from ..publishing.deliveries import compare
from ..restating.usage import users_of, values_in
from .breach import Breach, breach


def a_recorded_rate_is_never_overwritten(view: BookView, event: RatesRecorded) -> Iterator[Breach]:
    rates = event.rates
    newest = [each for each in view.rates.newest(event.source) if is_dated(each) == rates.dated]
    if rates.stamps.item(0) > max(map(stamp_of, newest), default=NEVER):
        return
    for series in rates.values:
        column = rates.column(series, event.position, event.seen, Basis.DELIVERED)
        delivered = Observations(
            series, rates.kind_of(series), rates.dated, column.times, column.digits
        )
        for row, recorded, position in compare(view, event.source, delivered).different[:1]:
            yield breach(
                "rate-overwritten",
                series=series,
                time=moment_of(column.times.item(row), rates.dated),
                recorded=recorded,
                position=position,
                delivered=column.digits[row],
            )


def a_series_keeps_its_kind(view: BookView, event: WithRates) -> Iterator[Breach]:
    recorded = view.rates.kinds(event.source)
    for series in event.rates.values:
        kind = event.rates.kind_of(series)
        if recorded.get(series, kind) is not kind:
            yield breach(
                "series-kind",
                series=series,
                source=event.source,
                recorded=recorded[series],
                kind=kind,
            )


def only_an_unused_delivery_is_set_aside(
    view: BookView, event: DeliverySetAside
) -> Iterator[Breach]:
    delivered = list(
        view.events(RatesRecorded, QuotesRecorded, stream=RateFix.stream(event.delivery))
    )
    own = [each for each in delivered if each.source == event.source]
    if not own or tuple(each.position for each in delivered) != event.positions:
        yield breach("delivery-set-aside", delivery=event.delivery, source=event.source)
    elif users := users_of(view, values_in(view, own)):
        yield breach("delivery-set-aside.used", indices=users, source=event.source)
