"""The levels that a restatement changed, as its notice lists them."""

from collections.abc import Iterator
from decimal import Decimal

from ....domain.aggregates.levels import LevelsRestated
from ....domain.aggregates.publication import Publication
from ....domain.aggregates.restatement import Restatement
from ....domain.calculation.history import History, level_changes
from ....domain.impact import LevelChange
from ....domain.time.moments import stamp_of
from ....projections.table import Cell, Table
from ....projections.view import BookView
from .notice import Section

_LEVELS_LISTED = 30


def corrected_levels(view: BookView, case: Restatement) -> Iterator[Section]:
    new = "Revised" if case.report.corrections.is_planned else "Corrected"
    for impact in case.impacts:
        code, schedule = impact.code, view.definition(impact.code).schedule
        positions = [
            event.position
            for event in view.events(LevelsRestated, stream=Publication.stream(code))
            if event.restatement == case.name
        ]
        if not positions:
            continue
        # As the case left them, whatever has been restated since.
        period = stamp_of(impact.first), stamp_of(impact.last)
        before, after = (
            view.at(position).levels(code).current(*period).levels_in(*period)
            for position in (positions[0] - 1, positions[-1])
        )
        changes = level_changes(schedule, before, after)
        first = History.of(view.levels(code).first_published(*period))
        paragraphs = []
        if len(changes) > _LEVELS_LISTED:
            latest = changes[-1]
            paragraphs += [
                f"These are the first {_LEVELS_LISTED} of {len(changes):,}. The last, at "
                f"{latest.time.isoformat()}, goes from {_number(latest.published)} to "
                f"{_number(latest.corrected)}.",
                f"The rest are in the index's file of levels, which its administrator makes with: "
                f"levelbook levels {code} --from {impact.first.isoformat()} "
                f"--through {impact.last.isoformat()}",
            ]
        table = _table(changes[:_LEVELS_LISTED], first, new)
        yield Section(f"{new} levels: {code}", paragraphs, table)


def _table(changes: list[LevelChange], first: History, new: str) -> Table:
    """A level that was restated before also shows the value that this case replaced."""
    originals = first.levels_in()
    rows: list[tuple[Cell, ...]] = [
        (
            time,
            _number(originals.get(stamp_of(time))),
            _number(published),
            "withdrawn" if corrected is None else corrected,
        )
        for time, published, corrected in changes
    ]
    if any(original != replaced for _, original, replaced, _ in rows):
        return Table(("Time", "First published", "Last published", new), rows)
    return Table(("Time", "First published", new), [(*row[:2], row[3]) for row in rows])


def _number(level: Decimal | str | None) -> Cell:
    return "none" if level is None else Decimal(level)
