"""What an act did to the levels, found by calculating them again without it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...domain.aggregates.restatement import ErrorCorrected, Restatement
from ...domain.calculation.what_if import AffectedPeriod, affected_periods
from ...domain.corrections import Corrections
from ...domain.errors import MissingInput
from ...domain.impact import LevelChange
from ...domain.time.moments import DAY, FOREVER, NEVER, stamp_of
from ...domain.values.numbers import basis_points, round_half_up
from ...projections.supposed import SupposedView
from ...projections.view import BookView
from ..restating.what_if import Scenario
from .reach import with_children


@dataclass(frozen=True)
class Undoing:
    """How to take an act out of the book."""

    about: Corrections = field(default_factory=Corrections)  # Says only which levels could differ.
    hidden: frozenset[int] = frozenset()
    instead: Corrections = field(default_factory=Corrections)
    # By index and stamp. These went ahead without their inputs, and those past a check.
    early: Mapping[str, Collection[int]] = field(default_factory=dict)
    passed: Mapping[str, Collection[int]] = field(default_factory=dict)
    is_retroactive: bool = False


class Effect(NamedTuple):
    code: str
    touched: list[int]  # Stamps, in order. A level that was left out is among them.
    largest_bp: Decimal | None  # Of the published level, against what it would have been.
    changes: Mapping[int, LevelChange]  # Of the levels that were calculated again without it.


def effects(
    view: BookView, position: int, undoing: Undoing, codes: Collection[str]
) -> list[Effect]:
    indices = view.definitions()
    periods = affected_periods(undoing.about + undoing.instead, list(indices.values()))
    for own, stamps in (*undoing.early.items(), *undoing.passed.items()):
        for code in with_children(indices, [own]) if stamps else ():
            known = periods.get(code, AffectedPeriod(FOREVER, NEVER))
            periods[code] = AffectedPeriod(min(known.since, *stamps), max(known.until, *stamps))
    scenario = Scenario(periods, undoing.instead, {}, date.min)
    found = (_effect(view, position, undoing, scenario, code) for code in periods if code in codes)
    return [each for each in found if each.touched]


def _effect(
    view: BookView, position: int, undoing: Undoing, scenario: Scenario, code: str
) -> Effect:
    moves: dict[int, Decimal | None] = dict.fromkeys(undoing.early.get(code, ()))
    moves |= {stamp: _move_into(view, code, stamp) for stamp in undoing.passed.get(code, ())}
    untouched = NEVER if undoing.is_retroactive else view.at(position - 1).publication(code).through
    changes = {}
    if undoing.hidden or undoing.instead or undoing.early:
        for then in _horizons(view, position, code):
            supposed = SupposedView(then, hidden=undoing.hidden, in_hindsight=undoing.early)
            try:
                for difference in scenario.differences(supposed, code)[1]:
                    for change in difference.changes:
                        if (stamp := stamp_of(change.time)) > untouched and not moves.get(stamp):
                            moves[stamp], changes[stamp] = _move(then, code, change), change
            except MissingInput:  # Without the act there would be no level from here on.
                first = max(untouched + 1, scenario.affected[code].since)
                moves = (
                    dict.fromkeys(then.levels(code).current(first).levels_in(first, FOREVER))
                    | moves
                )
    largest = max(filter(None, moves.values()), key=abs, default=None)
    return Effect(code, sorted(moves), largest and round_half_up(largest, 2), changes)


def _horizons(view: BookView, position: int, code: str) -> list[BookView]:
    """A restatement may since have put the levels right, and they were moved all the same."""
    ends = []
    for event in view.events(ErrorCorrected, after=position):
        if code in view.get(Restatement, event.subject).codes:
            ends.append(view.reader.entry(event.position).transaction - 1)
    return [then for then in (*map(view.at, ends), view) if then.publication(code).last]


def _move(view: BookView, code: str, change: LevelChange) -> Decimal | None:
    """Where a level was left out or added, the one before it stands in."""
    before = (
        None
        if change.published and change.corrected
        else _standing_before(view, code, stamp_of(change.time))
    )
    published, otherwise = change.published or before, change.corrected or before
    return basis_points(otherwise, published) if published and otherwise else None


def _move_into(view: BookView, code: str, stamp: int) -> Decimal | None:
    level = view.levels(code).current(stamp, stamp).levels_in(stamp, stamp).get(stamp)
    time = view.definition(code).schedule.moment(stamp)
    return _move(view, code, LevelChange(time, Decimal(level), None)) if level else None


def _standing_before(view: BookView, code: str, stamp: int) -> Decimal | None:
    first = stamp - 30 * DAY
    earlier = view.levels(code).current(first, stamp - 1).levels_in(first, stamp - 1)
    return Decimal(earlier[max(earlier)]) if earlier else None
