"""An index's weights: those in force, and those to come."""

from datetime import UTC, datetime

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.errors import Refused
from ...projections.table import Cell, Table
from ...projections.weights import weight_history
from ..runtime.names import weighted_index
from ..runtime.session import Session, reading
from ..runtime.values import When, as_day, as_time


def constituents(session: Session, *codes: str, on: When | None = None) -> Table:
    """The constituents-and-weights file: the weights in force on a day, and final ones to come."""
    rows: list[tuple[Cell, ...]] = []
    with reading(session) as view:
        every = [each.name for each in view.all(IndexDefinition) if each.definition.weights]
        for code in codes or every:
            index = weighted_index(view, code)
            day = index.schedule.day(datetime.now(UTC)) if on is None else as_day(on, "--on")
            last_day = view.get(IndexDefinition, code).last_day
            if last_day and last_day < day:
                continue
            sets = weight_history(view, index.code)
            current = [("current", each) for each in sets if each.effective <= day][-1:]
            coming = [("announced", each) for each in sets if each.effective > day]
            rows += [
                (
                    index.code,
                    index.name,
                    index.isin,
                    currency,
                    each.percent.get(currency),
                    each.effective,
                    status,
                    each.decided_in,
                    each.amounts.get(currency),
                )
                for status, each in current + coming
                for currency in sorted(each.shown)
            ]
    columns = ("code", "name", "isin", "currency", "percent", "effective", "status", "decided_in")
    return Table((*columns, "amount"), rows)


def weights(session: Session, code: str, *, on: When | None = None, history: bool = False) -> Table:
    """The weights in force on a day (by default today), or with `history` every set."""
    with reading(session) as view:
        index = weighted_index(view, code)
        sets = weight_history(view, index.code)
    if not history:
        day = index.schedule.day(datetime.now(UTC) if on is None else as_time(on, "--on"))
        if day < sets[0].effective:
            raise Refused(f"{index.code} has no weights before {sets[0].effective}.")
        sets = [each for each in sets if each.effective <= day][-1:]
    rows = [
        (
            currency,
            each.percent.get(currency),
            each.effective,
            each.decided_in,
            each.amounts.get(currency),
        )
        for each in sets
        for currency in sorted(each.shown)
    ]
    return Table(("currency", "percent", "effective", "decided_in", "amount"), rows)
