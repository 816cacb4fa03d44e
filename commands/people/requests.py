"""What awaits a second person: roster changes (PR-n), and acts of discretion (AP-n)."""

from collections.abc import Iterator

from ...domain.aggregates.approval import APPROVERS, Approval, ApprovalGiven, ApprovalRefused
from ...domain.aggregates.base import Decision
from ...domain.aggregates.roster import (
    ROSTER,
    SECOND_PERSON,
    KeyReplaced,
    Person,
    PersonAdded,
    Roster,
    RosterChange,
    RosterChangeApproved,
    RosterChangeRejected,
    RosterChangeRequested,
)
from ...domain.errors import BadInput
from ...domain.roles import Role
from ...governance.discretion.requests import acts_sought, is_live
from ...governance.discretion.values import old_and_new
from ...governance.wording import sentence
from ...ledger.crypto.keys import PublicKey
from ...projections.table import Cell, Table
from ...projections.view import BookView
from ..runtime.receipt import Receipt
from ..runtime.session import Session, reading, writing
from ..runtime.transaction import Transaction
from ..runtime.values import When


def approve_request(session: Session, request: str, *, on: When | None = None) -> Receipt:
    """Agree, as the second person. A roster change takes effect; other acts can then be done."""
    if _is_an_act(request):
        with writing(session, "people approve", *APPROVERS, on=on, any_clock=True) as book:
            case = book.get(Approval, request)
            if case.status not in ("approved", "used"):
                book.record(Approval, case.name, ApprovalGiven(), f"{case.name} cannot be approved")
            again = f"{case.request.actor} runs `{case.request.command}` again, just as before"
            lines = [
                f"Approved {case.name}:"
                if book.has_recorded
                else f"{case.name} is already approved:",
                *_described(book, case),
            ]
            return Receipt(
                "\n  ".join(lines),
                case.name,
                changed=book.has_recorded,
                next_step=None if case.status == "used" else again,
            )
    with writing(session, "people approve", *SECOND_PERSON, on=on) as book:
        asked = _roster_request(book, request)
        if (asked.request, "approved") in book.roster.outcomes:
            return Receipt(f"{asked.request} is already approved.", asked.request, changed=False)
        approval = RosterChangeApproved(request=asked.request, change=asked.change)
        book.record(Roster, ROSTER, approval, f"{asked.request} cannot be approved")
    return Receipt(f"{approval.summary()}.", asked.request)


def reject_request(
    session: Session, request: str, *, reason: str, on: When | None = None
) -> Receipt:
    """Turn down a request, or take back your own."""
    is_act = _is_an_act(request)
    with writing(
        session, "people reject", *(Role if is_act else SECOND_PERSON), on=on, any_clock=is_act
    ) as book:
        if is_act:
            name = (case := book.get(Approval, request)).name
            if case.status != "rejected":
                book.record(
                    Approval, name, ApprovalRefused(reason=reason), f"{name} cannot be rejected"
                )
        else:
            name = _roster_request(book, request).request
            if (name, "rejected") not in book.roster.outcomes:
                rejection = RosterChangeRejected(request=name, reason=reason)
                book.record(Roster, ROSTER, rejection, f"{name} cannot be rejected")
        return Receipt(
            f"Rejected {name}." if book.has_recorded else f"{name} is already rejected.",
            name,
            changed=book.has_recorded,
        )


def requests(session: Session) -> Table:
    """All that needed a second person, with the fingerprint of any new key."""
    with reading(session) as view:
        outcomes = dict(view.roster.outcomes)
        rows: list[tuple[Cell, ...]] = [
            (
                each.request,
                outcomes.get(each.request, "open"),
                each.day,
                each.actor,
                each.change.summary(),
                _fingerprint(each.change),
            )
            for each in view.roster.requests
        ]
        rows += [
            (
                case.name,
                "lapsed" if case.is_pending and not is_live(view, case) else case.status,
                case.request.day,
                case.request.actor,
                "; ".join(_described(view, case)),
                None,
            )
            for case in view.all(Approval)
        ]
    return Table(("id", "status", "opened", "by", "change", "key"), rows)


def _is_an_act(request: str) -> bool:
    return request.upper().startswith(f"{Approval.numbered_as}-")


def _described(view: BookView, case: Approval) -> Iterator[str]:
    then = view.at(case.request.position)
    for event in acts_sought(case):
        old, new = old_and_new(then, event)
        departures = [
            f", though {sentence(each.cause)}" for each in getattr(event, "departures", ())
        ]
        if excuse := getattr(event, "exceptional", None):
            departures.append(f", for this exceptional reason: {excuse}")
        subject = f"{event.subject}, " if isinstance(event, Decision) else ""
        dated = f", dated {event.occurred_on}" if event.occurred_on else ""
        yield f"{subject}{event.summary()}{dated}{''.join(departures)}" + (
            f" [from {old}] [to {new}]" if old else ""
        )


def _fingerprint(change: RosterChange) -> str | None:
    match change:
        case PersonAdded(person=Person(key=key)) | KeyReplaced(key=key):
            return PublicKey.parse(key).fingerprint
    return None


def _roster_request(book: Transaction, name: str) -> RosterChangeRequested:
    for each in book.roster.requests:
        if each.request == name.upper():
            return each
    raise BadInput(f"The book has no request '{name}'. See: levelbook people requests")
