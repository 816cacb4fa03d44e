"""What corrections would do to every published level. Restating records the same result."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from ...domain.aggregates.levels import LevelsRestated
from ...domain.aggregates.restatement import Restatement
from ...domain.calculation.calculator import Calculator
from ...domain.calculation.recalculation import Difference, differences
from ...domain.calculation.what_if import AffectedPeriod, WhatIfFacts, affected_periods
from ...domain.corrections import Corrections, DefinitionCorrection
from ...domain.definition import Definition
from ...domain.errors import MissingInput
from ...domain.impact import Impact, LevelChange
from ...domain.inputs.market import Market
from ...domain.screening.screen import screen
from ...domain.time.moments import FOREVER, stamp_of
from ...projections.view import BookView
from ...projections.workers import ALONE, Workers
from ..publishing.events import block_columns
from ..publishing.holds import long_carries
from ..wording import worded


class IndexOutcome(NamedTuple):
    """For one index whose history would not be quite the same."""

    code: str
    changes: list[LevelChange]
    impact: Impact | None  # None if only flags or unrounded values differ.
    events: list[LevelsRestated]  # Only when restating.
    moves_later_levels: bool = False  # Though it changes none that is published.


@dataclass(frozen=True)
class Scenario:
    affected: Mapping[str, AffectedPeriod]
    corrections: Corrections  # To lay over the book.
    definitions: Mapping[str, Definition]
    reported_on: date  # A look-back window ends here.
    restatement: str | None = None
    judged_at: int | None = None  # The position whose policies give the verdict.
    hindsight: bool = False

    @classmethod
    def of(cls, view: BookView, corrections: Corrections, reported_on: date) -> "Scenario":
        indices = view.definitions()
        corrected = corrections.applied_to(indices)
        affected = affected_periods(corrections, list((indices | corrected).values()))
        return cls(affected, corrections, corrected, reported_on)

    @classmethod
    def of_case(cls, view: BookView, case: Restatement) -> "Scenario":
        """Judged as on the day of its report, by the policies that were then in force."""
        report = case.report
        return replace(cls.of(view, report.corrections, report.day), judged_at=report.position)

    @classmethod
    def of_definition(cls, view: BookView, definition: Definition, today: date) -> "Scenario":
        """As if an index had always had this definition, and all the data that it has now."""
        from_the_start = Corrections(definitions=(DefinitionCorrection(code=definition.code),))
        return replace(
            cls.of(view, from_the_start, today),
            definitions={definition.code: definition},
            hindsight=True,
        )

    def once_recorded(self) -> "Scenario":
        """The same recalculation, for a book that now holds the corrections itself."""
        return replace(self, corrections=Corrections(), definitions={})

    def differences(self, view: BookView, code: str) -> tuple[Calculator, Iterator[Difference]]:
        facts = WhatIfFacts(view.facts(), self.affected, self.corrections, hindsight=self.hindsight)

        def definition(code: str) -> Definition:
            return self.definitions.get(code) or view.definition(code)

        calculator, reach = Calculator(Market(facts), definition, code), self.affected[code]
        start, through = facts.resume_point(code, reach.since), view.publication(code).through
        history = view.levels(code).current(start.after + 1, through)
        return calculator, differences(calculator, history, start, through, reach.until)


def outcomes(view: BookView, scenario: Scenario, workers: Workers = ALONE) -> list[IndexOutcome]:
    published = [code for code in scenario.affected if view.publication(code).last is not None]
    results = workers.map(view, _outcome, [(scenario, code) for code in published])
    return [outcome for outcome in results if outcome]


def impacts(found: Sequence[IndexOutcome]) -> tuple[Impact, ...]:
    return tuple(outcome.impact for outcome in found if outcome.impact)


def _outcome(view: BookView, task: tuple[Scenario, str]) -> IndexOutcome | None:
    scenario, code = task
    calculator, found = scenario.differences(view, code)
    schedule = calculator.index.schedule
    if code in scenario.definitions and not scenario.hindsight:
        found = _with_their_rates(view, calculator, found)
    changes, events, last = [], [], None
    for last in found:
        changes += last.changes
        if scenario.restatement:
            alerts = screen(calculator, last.levels, view.policy_of(code).checks)
            event = LevelsRestated(
                restatement=scenario.restatement,
                start=schedule.moment(last.first),
                end=schedule.moment(last.last),
                state=last.state,
                **block_columns(schedule, last.levels, last.rows, alerts),
            )
            events.append(event)
    if last is None:
        return None
    through = view.publication(code).through
    if not changes:
        return IndexOutcome(code, changes, None, events, last.last == through and last.moves_state)
    # An error in the newest rate alone shows in the latest level, and is gone from the next.
    until = scenario.affected[code].until
    goes_on = last.moves_state or last.rows.stop - 1 in last.levels.carries
    lingers = (last.last == through and goes_on) or not through <= until < FOREVER
    impact = Impact.of(
        code,
        changes,
        reaches_latest=stamp_of(changes[-1].time) == through,
        lingers=lingers,
        rules=view.policy_at(code, scenario.judged_at or view.position).restatement,
        age_days=(scenario.reported_on - schedule.day(changes[0].time)).days,
    )
    return IndexOutcome(code, changes, impact, events)


def _with_their_rates(
    view: BookView, calculator: Calculator, found: Iterator[Difference]
) -> Iterator[Difference]:
    """A corrected definition may need series that no level had when it was published."""
    try:
        for difference in found:
            if hold := next(long_carries(view, calculator, difference.levels), None):
                raise MissingInput(f"{calculator.index.code}: {hold.reason}")
            yield difference
    except MissingInput as error:
        raise MissingInput(
            f"{worded(error)}\nA level sees only the rates recorded before it. If these were "
            "imported later, name their file in the scenario too, under [[file]]."
        ) from None
