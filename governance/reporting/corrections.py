"""A case's corrections for a reader: each rate with the value that it replaces."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from ...domain.aggregates.restatement import Restatement
from ...domain.corrections import Corrections
from ...domain.time.moments import as_moment, stamp_of
from ...projections.table import cell_text
from ...projections.view import BookView
from ..discretion.undoing import AMENDMENTS, rates_named
from .diff import rate_change

_RATES_LISTED = 20


def case_in_words(view: BookView, case: Restatement) -> Iterator[str]:
    return corrections_in_words(view.at(case.report.position), case.report.corrections)


def corrections_in_words(view: BookView, corrections: Corrections) -> Iterator[str]:
    decided = {
        rate: event.restatement or event.subject
        for event in view.events(*AMENDMENTS)
        for rate in rates_named(event)
    }
    cells = ((each.source, *cell) for each in corrections.rates for cell in each.rates.cells())
    for source, time, series, right in islice(cells, _RATES_LISTED):
        rate = source, series, as_moment(time)
        change = rate_change(view, *rate, Decimal(right))
        was = "late" if change.before == change.after else cell_text(change.before) or "missing"
        earlier = decided.get((source, series, stamp_of(rate[2])))
        undoes = f". That overrules {earlier}" if earlier else ""
        yield f"{source}: {series} at {time} was {was}, and should be {right}{undoes}"
    if (count := sum(each.rates.count() for each in corrections.rates)) > _RATES_LISTED:
        yield f"and {count - _RATES_LISTED:,} more rates"
    yield from corrections.changed(rates=()).describe()
