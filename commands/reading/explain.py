"""Why a level was what it was, and what changed between two positions."""

from ...domain.errors import BadInput
from ...governance.reporting.diff import Change, changes
from ...governance.reporting.explanation.level import explanation
from ...governance.reporting.explanation.rows import ExplanationRow
from ...projections.table import Table
from ..runtime.session import Session, position_of, reading
from ..runtime.values import KnownAt, Several, When, as_time


def explain(session: Session, code: str, *, at: When) -> Table:
    """How one level came about, with a row for each fact. The `section` column sorts them.

    The level is worked out again, and the table is marked as failed if it does not agree.
    """
    time = as_time(at, "--at")
    with reading(session) as view:
        rows, fault = explanation(view, code, time)
    return Table(ExplanationRow._fields, rows, [fault] if fault else [], failed=bool(fault))


def diff(
    session: Session,
    start: KnownAt,
    end: KnownAt | None = None,
    *,
    indices: Several[str] = (),
    every_row: bool = False,
) -> Table:
    """What changed between two positions or times of recording. The second defaults to now."""
    with reading(session, apart=True) as view:
        first = position_of(view.reader, start, "FROM")
        last = view.position if end is None else position_of(view.reader, end, "TO")
        if last < first:
            raise BadInput(f"FROM (position {first}) is after TO (position {last}). Swap them.")
        rows = changes(view.at(first), view.at(last), indices, every_row=every_row)
    notes = [f"{'Changes' if rows else 'Nothing changed'} after position {first}, through {last}."]
    if any(row.number > 1 for row in rows):
        notes.append("Long runs are summed up in one row. To list them, add --all.")
    return Table(Change._fields, rows, notes)
