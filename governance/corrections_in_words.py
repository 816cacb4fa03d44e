"""A case's corrections for a reader: each rate with the value that it replaces."""

from collections.abc import Iterator
from itertools import islice

from ..domain.aggregates.restatement import Restatement
from ..domain.calculation.series import Series, SeriesKey
from ..domain.moments import as_moment, stamp_of
from ..projections.view import BookView

_RATES_LISTED = 20


def corrections_in_words(view: BookView, case: Restatement) -> Iterator[str]:
    then, corrections = view.at(case.report.position), case.report.corrections
    cells = ((each, cell) for each in corrections.rates for cell in each.rates.cells())
    for each, (time, name, right) in islice(cells, _RATES_LISTED):
        stamp = stamp_of(as_moment(time))
        series = Series(
            then.rates.columns(SeriesKey(each.source, name, each.rates.dated), stamp, stamp)
        )
        row = series.find(stamp, then.position)
        held = series.value(row)[0] if row >= 0 and series.stamps[row] == stamp else None
        was = "missing" if held is None else "late" if held == right else held
        yield f"{each.source}: {name} at {time} was {was}, and should be {right}"
    if (count := sum(each.rates.count() for each in corrections.rates)) > _RATES_LISTED:
        yield f"and {count - _RATES_LISTED:,} more rates"
    yield from corrections.changed(rates=()).describe()
