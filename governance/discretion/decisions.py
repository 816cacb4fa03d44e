"""Why a decision on a case fell short of its policy's full procedure, if it did."""

from collections.abc import Iterator
from itertools import pairwise

from ...domain.aggregates.base import Decision, Event
from ...domain.aggregates.cases.case import Case
from ...domain.aggregates.cases.methodology_change import MaterialityAssessed, MethodologyChange
from ...domain.aggregates.cases.proposal import Opinion
from ...domain.aggregates.policy_history import PolicyAdopted, PolicyHistory
from ...domain.aggregates.restatement import ErrorCorrected
from ...domain.messages import Message
from ...domain.time.periods import later_by
from ...projections.supposed import SupposedView
from ...projections.view import BookView
from ..rules.common import case_of, policies_of
from ..rules.judge import breaches
from .kinds import supporters

_RECENTLY = "12 months"  # After that, a loosened policy is simply the policy.
_OF_THE_ASSESSMENT = {"change-factors"}  # Broken merely by supposing the assessment away.


def short_cuts(before: BookView, event: Decision) -> list[Message]:
    case = case_of(before, event)
    return list(_each_alone(before, case, event)) or list(_together(before, case, event))


def _each_alone(before: BookView, case: Case, event: Decision) -> Iterator[Message]:
    if event.departures or event.exceptional:
        rules = list(dict.fromkeys(each.rule for each in event.departures))
        yield Message.of("short-cut.departure", rules=rules)
    if _is_backdated(case, event):
        yield from _backdated(before, case, event)
    for earlier, later in _recent_policies(before, case):
        if loosened := _rules_broken(SupposedView(before, policy=earlier.policy), event):
            yield Message.of(
                "short-cut.loosened",
                policy=later.subject,
                position=later.position,
                rules=sorted(loosened),
            )
            break
    if _is_immaterial(case):
        supposed = SupposedView(before, instead=_as_material(case))
        if spared := _rules_broken(supposed, event) - _OF_THE_ASSESSMENT:
            assessor = case.every(MaterialityAssessed)[-1].actor
            yield Message.of("short-cut.immaterial", assessor=assessor, rules=sorted(spared))
    if (
        isinstance(event, ErrorCorrected)
        and not supporters(before, event)
        and any(each.actor == event.actor for each in case.every(Opinion))
    ):
        yield Message.of("short-cut.own-advice", actor=event.actor)


def _together(before: BookView, case: Case, event: Decision) -> Iterator[Message]:
    """Two short cuts may hide each other: take either away, and the other still suffices."""
    policies = [earlier.policy for earlier, _ in _recent_policies(before, case)]
    if sum([bool(policies), _is_backdated(case, event), _is_immaterial(case)]) < 2:
        return
    plain = _as_recorded(_as_material(case) if _is_immaterial(case) else case)
    for policy in (None, *policies):
        supposed = SupposedView(before, instead=plain, policy=policy)
        if rules := _rules_broken(supposed, event.changed(occurred_on=None)) - _OF_THE_ASSESSMENT:
            yield Message.of("short-cut.combined", rules=sorted(rules))
            return


def _is_backdated(case: Case, event: Decision) -> bool:
    return any(step.occurred_on for step in (*case.steps, event))


def _is_immaterial(case: Case) -> bool:
    return isinstance(case, MethodologyChange) and not case.is_material


def _as_recorded(case: Case) -> Case:
    return case.changed(steps=tuple(step.changed(occurred_on=None) for step in case.steps))


def _as_material(case: Case) -> Case:
    kept = (
        each for each in case.steps if not isinstance(each, MaterialityAssessed) or each.material
    )
    return case.changed(steps=tuple(kept))


def _backdated(before: BookView, case: Case, event: Decision) -> Iterator[Message]:
    supposed = SupposedView(before, instead=_as_recorded(case))
    if rules := _rules_broken(supposed, event.changed(occurred_on=None)):
        claimed = min(step.day for step in (*case.steps, event))
        opened = before.event(1).recording_day
        yield Message.of(
            "short-cut.before-the-book" if claimed < opened else "short-cut.backdated",
            claimed=claimed,
            opened=opened,
            recorded=event.recording_day,
            rules=sorted(rules),
        )


def _recent_policies(before: BookView, case: Case) -> Iterator[tuple[PolicyAdopted, Event]]:
    """Each version that was replaced shortly before the case opened, with its replacement."""
    for policy in policies_of(before, case):
        adopted = before.events(PolicyAdopted, stream=PolicyHistory.stream(policy.name))
        for earlier, later in pairwise(
            each for each in adopted if each.position < case.opening.position
        ):
            if later_by(later.recording_day, _RECENTLY) >= case.opening.recording_day:
                yield earlier, later


def _rules_broken(view: BookView, event: Decision) -> set[str]:
    """Beyond those that the decision owns up to."""
    return {each.rule for each in breaches(view, event)} - {each.rule for each in event.departures}
