"""What corrections, or a proposal, would do to published history. Nothing is recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

from ....domain.aggregates.cases.methodology_change import ChangeProposed, MethodologyChange
from ....domain.aggregates.rebalance import Rebalance
from ....domain.aggregates.restatement import Restatement
from ....domain.corrections import Corrections
from ....domain.definition import Definition
from ....domain.errors import BadInput, MissingInput, Refused
from ....domain.impact import Impact, rounded_move
from ....domain.time.calendars import ONE_DAY
from ....feeds.formats.opening import TableFile
from ....feeds.options import NO_OPTIONS, ReadOptions
from ....governance.audit.replay.packages import require_same_rules
from ....governance.reporting.corrections import corrections_in_words
from ....governance.restating.what_if import IndexOutcome, Scenario, impacts, outcomes
from ....governance.wording import worded
from ....projections.table import Table
from ....projections.view import BookView
from ....projections.workers import Workers
from ...runtime.session import Session, reading
from ...runtime.values import When, as_day
from .scenario import gather

_NO_CHANGE = "No published level would change. Later ones still may."


@dataclass(frozen=True)
class WhatIf:
    position: int
    corrections: Corrections
    outcomes: Sequence[IndexOutcome]
    supposed: Sequence[str] = ()  # A resent file may differ in more than its sender said.

    def changes(self) -> Table:
        rows = [
            (each.code, time, published, corrected, rounded_move(published, corrected))
            for each in self.outcomes
            for time, published, corrected in each.changes
        ]
        notes = [impact.describe() for impact in impacts(self.outcomes)] or [_NO_CHANGE]
        return Table(
            ("code", "time", "published", "corrected", "bp"), rows, [*notes, *self.supposed]
        )

    def summary(self) -> Table:
        columns = tuple(Impact.model_fields)
        rows = [tuple(getattr(each, name) for name in columns) for each in impacts(self.outcomes)]
        return Table(columns, rows, [*[_NO_CHANGE] * (not rows), *self.supposed])


def what_if(
    session: Session,
    *,
    source: str | None = None,
    corrections: TableFile | None = None,
    scenario: str | Path | None = None,
    case: str | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> WhatIf:
    """What corrections would do to published levels. It records nothing and needs no key.

    They come from a rates file for a source, a scenario file, or a restatement case.
    """
    with reading(session, apart=True) as view:
        if case is None:
            named = gather(view, source, corrections, scenario, options)
            supposed = Scenario.of(view, named, view.clock.day_of(datetime.now(UTC)))
        elif source or corrections or scenario:
            raise BadInput("Give either a case, or corrections.")
        else:
            found = view.get(Restatement, case)
            if found.decision and found.status == "restated":
                view = view.at(view.reader.entry(found.decision.position).transaction - 1)
            supposed = Scenario.of_case(view, found)
        require_same_rules(view, supposed.affected)
        workers = Workers(session.location, jobs, scheduler, apart=True)
        said = [f"  {each}" for each in corrections_in_words(view, supposed.corrections)]
        return WhatIf(
            view.position,
            supposed.corrections,
            outcomes(view, supposed, workers),
            said and ["Corrections:", *said],
        )


def preview_rebalance(session: Session, case: str, *, start: When | None = None) -> WhatIf:
    """History as if the proposed weights had applied from `start`. It records nothing.

    By default that is their effective date if it has been published, and else the first level.
    """
    with reading(session, apart=True) as view:
        proposal = view.get(Rebalance, case).proposal
        index = view.definition(proposal.code)
        day = _since(view, index, proposal.basket.effective, start)
        basket, first = proposal.basket, index.schedule.day(index.start)
        if day == first and index.basket_on(first).amounts and not basket.amounts:
            day += ONE_DAY  # Percentages become amounts at a level before them.
        if day != basket.effective:
            basket = basket.changed(effective=day, anchor=None)
        earlier = tuple(each for each in index.weights if each.effective < day)
        return _preview(view, [index.changed(weights=earlier).with_basket(basket)])


def preview_change(session: Session, case: str, *, start: When | None = None) -> WhatIf:
    """History as if the proposed settings had applied from `start`. It records nothing.

    By default that is their effective date if it has been published, and else the first level.
    """
    with reading(session, apart=True) as view:
        found = view.get(MethodologyChange, case)
        proposal = found.proposal
        if not proposal.settings:
            raise Refused(
                f"{found.name} changes no setting, so it moves no level by itself. For new "
                "currencies, propose their weights and run: levelbook rebalance preview RB-n. For "
                "a package's new rules, propose --set use_rules=N."
            )
        revised = [
            _as_if_revised(index, proposal, _since(view, index, proposal.effective, start))
            for index in map(view.definition, proposal.codes)
        ]
        return _preview(view, revised)


def _as_if_revised(index: Definition, proposal: ChangeProposed, since: date) -> Definition:
    """Revisions between then and its effective date would otherwise override the proposal."""
    between = [
        each.effective for each in index.revisions if since < each.effective <= proposal.effective
    ]
    for day in (since, *between):
        index = index.with_settings(proposal.settings, day)
    return index


def _since(view: BookView, index: Definition, effective: date, start: When | None) -> date:
    first, last = index.schedule.day(index.start), view.publication(index.code).last
    if start is not None:
        return max(as_day(start, "--from"), first)
    return max(effective, first) if last and effective <= index.schedule.day(last) else first


def _preview(view: BookView, definitions: list[Definition]) -> WhatIf:
    found: list[IndexOutcome] = []
    for index in definitions:
        index.checked_against(view.definition(index.code))
        try:
            found += outcomes(view, Scenario.of_definition(view, index, datetime.now(UTC).date()))
        except MissingInput as error:
            raise MissingInput(
                f"{worded(error)}\nOr preview from a later day, with --from DATE."
            ) from None
    return WhatIf(view.position, Corrections(), found)
