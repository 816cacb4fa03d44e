"""Asking for a second person."""

from collections.abc import Sequence

from ...domain.aggregates.approval import Approval, ApprovalRequested, Sought
from ...domain.aggregates.base import Event
from ...domain.errors import Refused
from ...governance.discretion.kinds import approvers
from ...governance.discretion.reach import indices_reached
from ...governance.discretion.requests import live_requests
from ...projections.view import BookView
from .transaction import Transaction


def request_approval(book: Transaction, command: str, events: Sequence[Event]) -> Refused:
    """Record the request, unless it is already open, and give what to tell its author."""
    case = next(
        (each for each in live_requests(book) if each.is_open and each.covers(events)), None
    )
    if case is None:
        codes = dict.fromkeys(code for each in events for code in indices_reached(book, each))
        asked = ApprovalRequested(
            codes=tuple(codes), command=command, acts=tuple(map(Sought.of, events))
        )
        case = book.record(Approval, book.next_name(Approval), asked)
    others = " or ".join(approvers(book, book.actor, case.codes))
    return Refused.of(
        "approval.needed" if others else "approval.nobody", case=case.name, approvers=others
    )


def pending_approvals(view: BookView) -> list[str]:
    return list(map(_standing_of, live_requests(view)))


def _standing_of(case: Approval) -> str:
    if case.is_open:
        return f"{case.name} awaits a second person. See: levelbook people requests"
    return f"{case.name} is approved: {case.request.actor} runs `{case.request.command}` again."
