"""Comparing levels with someone else's."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from ...domain.errors import BadInput
from ...domain.time.moments import is_dated, stamp_of
from ...domain.values.numbers import basis_points, round_half_up
from ...feeds.formats.opening import TableFile
from ...feeds.options import NO_OPTIONS, ReadOptions
from ...projections.table import Cell, Table
from ..runtime.session import Session, reading
from ..runtime.values import ExactNumber


def reconcile(
    session: Session,
    code: str,
    file: TableFile,
    *,
    tolerance_bp: ExactNumber,
    options: ReadOptions = NO_OPTIONS,
) -> Table:
    """Compare with someone else's `time,level` history, wherever the two periods overlap.

    The rows are the times that differ beyond the tolerance, or that the book has no level for.
    """
    from ...feeds.levels import read_levels

    if tolerance_bp < 0:
        raise BadInput("--tolerance-bp cannot be negative.")
    with reading(session) as view:
        index = view.definition(code)
        history = view.levels(index.code).current()
    if not options.midnight:
        options = replace(options, midnight="date" if index.schedule.dated else "instant")
    origin, listed, remarks = read_levels(file, options, index.code)
    if any(is_dated(time) != index.schedule.dated for time, _ in listed):
        wanted = "dates" if index.schedule.dated else "times with an offset"
        raise BadInput(f"{index.code} has levels at {wanted}, and {origin.name} does not.")
    ours = dict(zip(history.times, map(Decimal, history.levels), strict=True))
    theirs = {stamp_of(time): level for time, level in listed}
    common = sorted(ours.keys() & theirs.keys())
    columns = ("time", "ours", "theirs", "bp")
    if not common:
        return Table(columns, [], [f"{index.code} and {origin.name} have no time in common."], True)
    gaps = {at: _gap(ours[at], theirs[at]) for at in common}
    beyond = [at for at, gap in gaps.items() if gap is None or abs(gap) > tolerance_bp]
    lacking = [
        at for at in theirs.keys() - ours.keys() if history.times[0] < at < history.times[-1]
    ]
    rows: list[Sequence[Cell]] = [
        (index.schedule.moment(at), ours.get(at), theirs[at], gap and round_half_up(gap, 4))
        for at in sorted([*beyond, *lacking])
        for gap in [gaps.get(at)]
    ]
    worst = max(common, key=lambda at: abs(gaps[at] or Decimal(0)))
    notes = [
        f"Compared {len(common):,} levels: {len(beyond):,} differ by more than {tolerance_bp} bp."
    ]
    if gaps[worst]:
        when = index.schedule.moment(worst).isoformat()
        notes[0] += f" The largest difference is {gaps[worst]:+.4f} bp, at {when}."
    if beyond and all(round_half_up(theirs[at], index.decimals) == ours[at] for at in beyond):
        notes.append(f"They all agree once theirs are rounded to {index.decimals} decimals.")
    uncompared = (
        (len(lacking), f"in {origin.name} fall within {index.code}'s history, which has none then"),
        (
            len(theirs) - len(common) - len(lacking),
            f"in {origin.name} lie outside {index.code}'s history",
        ),
        (len(ours) - len(common), f"of {index.code} are not in {origin.name}"),
    )
    notes += [f"{count:,} levels {where}." for count, where in uncompared if count]
    notes += [f"{origin.name}: {remark}" for remark in remarks]
    return Table(columns, rows, notes, failed=bool(rows))


def _gap(ours: Decimal, theirs: Decimal) -> Decimal | None:
    return Decimal(0) if ours == theirs else basis_points(theirs, ours)
