"""Whether published levels have used some data."""

from collections.abc import Iterable
from datetime import date

from ...domain.aggregates.rate_fix import FromSource, QuotesRecorded, RatesRecorded
from ...domain.corrections import Corrections, UnusableQuote, UnusableRate
from ...domain.errors import MissingInput
from ...domain.time.moments import NEVER, as_moment, instant_of, stamp_of
from ...projections.view import BookView
from .lateness import read_through
from .what_if import Scenario


def users_of(view: BookView, without: Corrections) -> list[str]:
    """The indices whose history would not be quite the same without these rates and quotes."""
    scenario = Scenario.of(view, without, date.min)
    users = []
    for code in scenario.affected if without else ():
        try:
            if view.publication(code).last and next(scenario.differences(view, code)[1], None):
                users.append(code)
        except MissingInput:
            users.append(code)
    return users


def users_of_replaced(view: BookView, corrections: Corrections) -> list[str]:
    """Those that rest on the recorded values which corrections would replace or set aside."""
    rates = (
        UnusableRate(source=source, series=series, time=time)
        for source, series, time in corrections.rates_named()
    )
    return users_of(
        view, Corrections(unusable_rates=tuple(rates), unusable_quotes=corrections.unusable_quotes)
    )


def values_in(view: BookView, deliveries: Iterable[FromSource]) -> Corrections:
    """Those that are early enough for a level to have read them, as unusable."""
    rates: list[UnusableRate] = []
    quotes: list[UnusableQuote] = []
    for event in deliveries:
        source, through = event.source, read_through(view, event.source)
        if isinstance(event, RatesRecorded):
            cells = ((as_moment(time), series) for time, series, _ in event.rates.cells())
            rates += [
                UnusableRate(source=source, series=series, time=time)
                for time, series in cells
                if stamp_of(time) <= through[event.rates.dated]
            ]
        elif isinstance(event, QuotesRecorded):
            pair, tenor = event.quotes.pair, event.quotes.tenor
            quotes += [
                UnusableQuote(
                    source=source, quote=each.id, pair=pair, tenor=tenor, time=instant_of(each.time)
                )
                for each in event.quotes.quotes(event.position, NEVER, through[False])
            ]
    return Corrections(unusable_rates=tuple(rates), unusable_quotes=tuple(quotes))
