"""The notices that go out for an index: those of decided cases, and of interruptions."""

from collections.abc import Iterator

from ...domain.aggregates.base import Event
from ...domain.aggregates.cases.case import Case, OfIndices
from ...domain.aggregates.cases.cessation import Cessation, CessationApproved
from ...domain.aggregates.cases.methodology_change import ChangeApproved, MethodologyChange
from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.rebalance import Rebalance, WeightsFinalised
from ...domain.aggregates.restatement import (
    ImpactAssessed,
    Restatement,
    RestatementDecided,
    is_supersession,
)
from ...projections.timeline import linked_to
from ...projections.view import BookView
from ..reporting.announcements.interruptions import interruptions
from ..reporting.announcements.notice import Notice
from ..reporting.announcements.wording import notice_of

# A case that was withdrawn before this step was never news to users.
DECIDED_BY: dict[type[Case], type[Event]] = {
    Rebalance: WeightsFinalised,
    MethodologyChange: ChangeApproved,
    Cessation: CessationApproved,
    Restatement: RestatementDecided,
}


def public_notices(view: BookView, code: str) -> dict[str, Notice]:
    """Newest first, by the name that each keeps for good."""
    found = [*_of_cases(view, code), *interruptions(view, code).items()]
    return dict(sorted(found, key=lambda each: (each[1].day, each[1].position), reverse=True))


def _of_cases(view: BookView, code: str) -> Iterator[tuple[str, Notice]]:
    kinds = {each.kind: each for each in DECIDED_BY}
    for stream in linked_to(view, [IndexDefinition.stream(code)]):
        prefix, _, name = stream.partition("/")
        if kind := kinds.get(prefix):
            case = view.get(kind, name)
            decision = case.latest(DECIDED_BY[kind])
            if decision and not is_supersession(decision) and code in case.codes:
                steps = tuple(_only_about(code, step) for step in case.steps)
                yield name, notice_of(view, case.changed(steps=steps))


def _only_about(code: str, step: Event) -> Event:
    """A destination may be licensed for this index, and not for the others of the case."""
    if isinstance(step, ImpactAssessed):
        return step.changed(impacts=tuple(each for each in step.impacts if each.code == code))
    return step.changed(codes=(code,)) if isinstance(step, OfIndices) else step
