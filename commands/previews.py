"""What a proposal would have done to published history."""

from datetime import UTC, date, datetime

from ..domain.aggregates.methodology_change import MethodologyChange
from ..domain.aggregates.rebalance import Rebalance
from ..domain.corrections import Corrections
from ..domain.definition import Definition
from ..domain.errors import MissingInput, Refused
from ..governance.what_if import Outcome, Scenario, outcomes
from ..projections.view import BookView
from .restatements import WhatIf
from .session import Session, When, as_day, reading


def preview_rebalance(session: Session, case: str, *, start: When | None = None) -> WhatIf:
    """History as if the proposed weights had applied from `start`. It records nothing.

    By default that is their effective date if it has been published, and else the first level.
    """
    with reading(session) as view:
        proposal = view.get(Rebalance, case).proposal
        index = view.definition(proposal.code)
        day = _since(view, index, proposal.basket.effective, start)
        basket = proposal.basket
        if day != basket.effective:
            basket = basket.changed(effective=day, anchor=None)
        earlier = tuple(each for each in index.weights if each.effective < day)
        return _preview(view, [index.changed(weights=earlier).with_basket(basket)])


def preview_change(session: Session, case: str, *, start: When | None = None) -> WhatIf:
    """History as if the proposed settings had applied from `start`. It records nothing.

    By default that is their effective date if it has been published, and else the first level.
    """
    with reading(session) as view:
        found = view.get(MethodologyChange, case)
        proposal = found.proposal
        if not proposal.settings:
            raise Refused(
                f"{found.name} changes no setting, so it moves no level. For new currencies, "
                "propose their weights and run: levelbook rebalance preview RB-n"
            )
        revised = [
            index.with_settings(proposal.settings, _since(view, index, proposal.effective, start))
            for index in map(view.definition, proposal.codes)
        ]
        return _preview(view, revised)


def _since(view: BookView, index: Definition, effective: date, start: When | None) -> date:
    first, last = index.schedule.day(index.start), view.publication(index.code).last
    if start is not None:
        return max(as_day(start, "--from"), first)
    return max(effective, first) if last and effective <= index.schedule.day(last) else first


def _preview(view: BookView, definitions: list[Definition]) -> WhatIf:
    found: list[Outcome] = []
    for index in definitions:
        try:
            found += outcomes(view, Scenario.of_definition(view, index, datetime.now(UTC).date()))
        except MissingInput as error:
            raise MissingInput(f"{error}\nOr preview from a later day, with --from DATE.") from None
    return WhatIf(view.position, Corrections(), found)
