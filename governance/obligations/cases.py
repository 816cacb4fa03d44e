"""What each case is waiting for."""

from collections.abc import Iterator
from datetime import date

from ...domain.aggregates.approval import Approval
from ...domain.aggregates.cases.case import Case
from ...domain.aggregates.cases.cessation import Cessation
from ...domain.aggregates.cases.complaint import Complaint
from ...domain.aggregates.cases.methodology_change import MethodologyChange
from ...domain.aggregates.cases.oversight import Challenge
from ...domain.aggregates.cases.proposal import Proposal
from ...domain.aggregates.policy_history import PolicyHistory
from ...domain.aggregates.rebalance import Rebalance
from ...domain.aggregates.restatement import Restatement
from ...domain.policy import Policy
from ...domain.roles import Role
from ...domain.time.periods import NO_PERIOD, earlier_by, later_by
from ...projections.view import BookView
from ..discretion.kinds import approvers
from ..discretion.requests import is_live
from ..rules.common import policies_of
from ..rules.cycles import cycle_for
from .next_steps import in_the_way
from .obligation import Obligation, owed

_MANAGER = Role.INDEX_MANAGER
_WITH_NO_POLICY = "1 month"  # Audits of old books rest on this, so it must never change.
_AWAITED = {
    "advisory-group": ("Consult the advisory group", _MANAGER),
    "committee-advice": ("Give the committee's advice", Role.IAC),
    "oversight-review": ("Review the proposal", Role.OVERSIGHT),
    "change-factors": ("Assess whether the change is material", _MANAGER),
    "cessation-administrator": ("Seek another administrator", _MANAGER),
}
_BY_STATUS = {
    ("complaint", "open"): ("Investigate the complaint", Role.COMPLIANCE),
    ("complaint", "under investigation"): ("Resolve the complaint", Role.COMPLIANCE),
    ("complaint", "resolved"): ("Reply to the complainant", Role.COMPLIANCE),
    ("challenge", "open"): ("Answer the challenge", _MANAGER),
    ("challenge", "answered"): ("Close the challenge, or ask for more", Role.OVERSIGHT),
}


def of_cases(view: BookView, today: date) -> Iterator[Obligation]:
    for kind in (
        Rebalance,
        MethodologyChange,
        Cessation,
        Restatement,
        Complaint,
        Challenge,
        Approval,
    ):
        for case in view.all(kind):
            yield from of_case(view, case, today)
    yield from of_roster(view, today)


def of_case(view: BookView, case: Case, today: date) -> Iterator[Obligation]:
    match case:
        case Rebalance():
            yield from _of_rebalance(view, case, today)
        case MethodologyChange():
            yield from _of_change(view, case, today)
        case Cessation():
            yield from _of_cessation(view, case, today)
        case Restatement():
            yield from _of_restatement(view, case, today)
        case Approval() if is_live(view, case):
            yield _of_approval(view, case, today)
        case Complaint() | Challenge() if case.is_open:
            what, role = _BY_STATUS[case.kind, case.status]
            since = case.opening if isinstance(case, Complaint) else case.steps[-1]
            yield owed(view, today, _answer_by(view, case, since.day), what, case.name, role)


def of_roster(view: BookView, today: date) -> Iterator[Obligation]:
    for asked in view.roster.pending:
        due = _soonest(view, [], asked.day)
        row = owed(
            view, today, due, "Approve or reject the roster change", asked.request, Role.OVERSIGHT
        )
        yield row._replace(
            who=" or ".join(view.roster.approvers(asked.actor, asked.change)) or row.who
        )


def _of_approval(view: BookView, case: Approval, today: date) -> Obligation:
    asked = case.request
    what, who = f"Run `{asked.command}` again, now that it is approved", asked.actor
    if case.is_open:
        what = f"Approve or reject `{asked.command}`, as its second person"
        who = " or ".join(approvers(view, asked.actor, case.codes)) or "nobody can yet"
    due = _answer_by(view, case, case.steps[-1].day)
    return owed(view, today, due, what, case.name, _MANAGER)._replace(who=who)


def _of_rebalance(view: BookView, case: Rebalance, today: date) -> Iterator[Obligation]:
    effective, [policy] = case.proposal.basket.effective, policies_of(view, case)
    cycle = cycle_for(view, view.definition(case.proposal.code), policy.weights, effective)
    if case.is_open:
        deadline = cycle.final_by if cycle else earlier_by(effective, policy.weights.notice)
        yield from _to_decide(view, case, today, deadline, "Finalise or withdraw the weights")
    elif case.status == "finalised" and cycle is None and today <= effective:
        yield owed(view, today, effective, "New weights take effect", case.name, _MANAGER)


def _of_change(view: BookView, case: MethodologyChange, today: date) -> Iterator[Obligation]:
    effective = case.proposal.effective
    if case.is_open:
        rules = [policy.change for policy in policies_of(view, case)]
        notices = [
            r.notice for r in rules if case.is_material or "notice" not in r.only_if_material
        ]
        deadline = min(earlier_by(effective, each) for each in notices or [NO_PERIOD])
        yield from _to_decide(view, case, today, deadline, "Approve or withdraw the change")
    elif case.status == "approved" and today <= effective:
        what = "The change takes effect"
        if source := case.proposal.settings.get("source"):
            what += f", and source '{source}' must be delivering by then"
        yield owed(view, today, effective, what, case.name, _MANAGER)
    yield from _of_consultation(view, case, today)


def _of_cessation(view: BookView, case: Cessation, today: date) -> Iterator[Obligation]:
    last_day = case.proposal.last_day
    if case.is_open:
        deadline = min(earlier_by(last_day, p.cessation.notice) for p in policies_of(view, case))
        yield from _to_decide(view, case, today, deadline, "Approve or withdraw the cessation")
    elif case.status == "announced":
        what = "Complete the cessation, after the last level"
        yield owed(view, today, last_day, what, case.name, _MANAGER)
    yield from _of_consultation(view, case, today)


def _to_decide(
    view: BookView, case: Proposal, today: date, deadline: date, what: str
) -> Iterator[Obligation]:
    for rule in dict.fromkeys(breach.rule for breach in in_the_way(view, case, today)):
        if rule in _AWAITED:
            step, role = _AWAITED[rule]
            yield owed(view, today, deadline, step, case.name, role)
        elif rule == "consultation" and case.consultation is None:
            yield owed(view, today, deadline, "Hold a consultation", case.name, _MANAGER)
    yield owed(view, today, deadline, what, case.name, _MANAGER)


def _of_consultation(view: BookView, case: Proposal, today: date) -> Iterator[Obligation]:
    if case.consultation is None:
        return
    closes = case.consultation[1]
    if case.is_open and today <= closes:
        yield owed(view, today, closes, "The consultation closes", case.name, _MANAGER)
    for comment in case.unanswered:
        due = _answer_by(view, case, max(closes, comment.day))
        yield owed(view, today, due, f"Respond to comment {comment.number}", case.name, _MANAGER)


def _of_restatement(view: BookView, case: Restatement, today: date) -> Iterator[Obligation]:
    if case.decision:
        return
    policies = policies_of(view, case)
    due = case.notice.expected if case.notice else _soonest(view, policies, case.report.day)
    if not case.advice:
        yield owed(view, today, due, "Give the committee's advice", case.name, Role.IAC)
    if not case.notice and any(each.restatement.notice_first for each in policies):
        yield owed(view, today, due, "Tell users of the error", case.name, _MANAGER)
    yield owed(view, today, due, "Approve or decline the restatement", case.name, _MANAGER)


def _answer_by(view: BookView, case: Case, since: date) -> date:
    return _soonest(view, policies_of(view, case), since)


def _soonest(view: BookView, policies: list[Policy], since: date) -> date:
    """What belongs to no index follows the book's standard policy, or else any that it has."""
    recorded = {each.name: each.policy for each in view.all(PolicyHistory)}
    house = [recorded["standard"]] if "standard" in recorded else list(recorded.values())
    periods = [each.conduct.answer_within for each in policies or house] or [_WITH_NO_POLICY]
    return min(later_by(since, period) for period in periods)
