"""The rows of the rates projection: which events hold each series, and over what times."""

from collections.abc import Iterator

from ...domain.aggregates.base import Event
from ...domain.aggregates.rate_fix import (
    DeliveryCompleted,
    DeliverySetAside,
    FromSource,
    QuoteDisregarded,
    QuotesCorrected,
    QuotesRecorded,
    RateAccepted,
    RateDisregarded,
    WithRates,
)
from ...domain.market.series import Basis
from ...domain.time.moments import is_dated, stamp_of
from .. import schema
from ..table import ProjectedRow

QUOTES = "quotes"
# Forms of their own, so that these never count as observations.
ACCEPTED = "accepted"
COMPLETE = "complete"
SET_ASIDE = "set aside"  # Its `first` and `last` are the position of a delivery's event.
_BETWEEN_NAMES = ","
_NAMES_TO_A_ROW = 32  # PostgreSQL limits the size of a key.


def form_of(dated: bool) -> str:
    return "dated" if dated else "timed"


def series_in(names: str) -> list[str]:
    """Those that one row of spans stands for."""
    return names.split(_BETWEEN_NAMES)


def rows_for(event: Event) -> Iterator[ProjectedRow]:
    if not isinstance(event, FromSource):
        return
    for names, form, (first, last), basis in _spans_of(event):
        key = {"source": event.source, "series": names, "form": form}
        if form not in (ACCEPTED, COMPLETE, SET_ASIDE):
            yield schema.series, key
        yield schema.rate_spans, key | {"first": first, "last": last, "basis": str(basis)}


def _sharing_rows(event: WithRates) -> Iterator[tuple[str, tuple[int, int]]]:
    """Series with the same span share a row. Release 1.0.0 gave each its own."""
    most = _NAMES_TO_A_ROW if event.governance_version > 1 else 1
    for span, names in event.rates.by_span().items():
        for start in range(0, len(names), most):
            yield _BETWEEN_NAMES.join(names[start : start + most]), span


def _spans_of(event: FromSource) -> Iterator[tuple[str, str, tuple[int, int], str]]:
    match event:
        case WithRates(rates=rates):
            for names, span in _sharing_rows(event):
                yield names, form_of(rates.dated), span, event.basis
        case QuotesRecorded(quotes=quotes) | QuotesCorrected(quotes=quotes):
            basis = Basis.DELIVERED if isinstance(event, QuotesRecorded) else Basis.CORRECTED
            span = (quotes.stamps.item(0), quotes.stamps.item(-1))
            yield f"{quotes.pair} {quotes.tenor}", QUOTES, span, basis
        case RateDisregarded(time=time):
            yield event.series, form_of(is_dated(time)), (stamp_of(time),) * 2, Basis.DISREGARDED
        case QuoteDisregarded(time=time):
            yield f"{event.pair} {event.tenor}", QUOTES, (stamp_of(time),) * 2, Basis.DISREGARDED
        case RateAccepted(time=time):
            yield event.series, ACCEPTED, (stamp_of(time),) * 2, ACCEPTED
        case DeliveryCompleted():
            yield "", COMPLETE, (stamp_of(event.newest), stamp_of(event.recorded_at)), COMPLETE
        case DeliverySetAside():
            yield from (("", SET_ASIDE, (each, each), SET_ASIDE) for each in set(event.positions))
