"""The sample as a workbook. It stores no result, so whatever opens it does the arithmetic."""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache

from ....domain.aggregates.base import Event
from ....ledger.progress import tracked
from ....projections.view import BookView
from ...reporting.explanation.worked import WorkedLevel
from ...reporting.writers.workbook import Formula, Workbook
from .choice import Chosen
from .formulas import lines_of
from .traced_level import traced_level

_SUMMARY = {"code": 14, "time": 27, "published": 16, "recalculated": 16, "agrees": 9, "why": 40}
_WORKINGS = {
    "item": 52,
    "value": 22,
    "time": 27,
    "source": 12,
    "position": 9,
    "file": 28,
    "sha256": 66,
}


def sample_workbook(view: BookView, chosen: Sequence[Chosen], about: Sequence[str]) -> bytes:
    book = Workbook()
    summary, workings = book.sheet("Sample", _SUMMARY), book.sheet("Workings", _WORKINGS)
    market = view.market()
    calculators = cache(lambda code: view.calculator(code, market))
    origin = cache(lambda position: _origin(view.event(position)))
    for number, each in enumerate(tracked(chosen, "Working out the sample", len(chosen)), 2):
        worked = WorkedLevel.at(calculators(each.code), each.stamp)
        decimals, time = worked.calculator.index.decimals, worked.time.isoformat()
        workings.append([f"{each.code} at {time}"], bold=True)
        lines = lines_of(traced_level(worked), "B", workings.rows + 1)
        for (label, at, source, position), content in lines:
            value = Formula(content) if isinstance(content, str) else float(content)
            file = origin(position) if position else ()
            workings.append([label, value, at and at.isoformat(), source, position, *file])
        recalculated = Formula(f"=ROUND(Workings!B{workings.rows},{decimals})", decimals)
        agrees = Formula(f'=IF(C{number}=D{number},"yes","NO")')
        summary.append([each.code, time, Decimal(each.published), recalculated, agrees, each.why])
        workings.append([])
    notes = book.sheet("About", {"about": 140})
    for note in about:
        notes.append([note])
    return book.content()


def _origin(event: Event) -> tuple[str, str | None]:
    file = getattr(event, "origin", None)
    return (file.name, file.sha256) if file else (f"None: set by {event.actor}", None)
