"""From a proposed change of methodology to its effect."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from ....domain.aggregates.cases.methodology_change import (
    ChangeApproved,
    ChangeProposed,
    ChangeWithdrawn,
    MaterialityAssessed,
    MethodologyChange,
)
from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.definition import NEVER_BACK, Definition
from ....domain.errors import BadInput
from ....domain.roles import Role
from ....domain.values.records import merged
from ....governance.reporting.methodology_history import HistoryRow, differences, history
from ....governance.rules.changes import revision_of
from ....governance.rules.weights import basket_before
from ....projections.table import Cell, Table
from ....projections.view import BookView
from ...indices.calendar import ensure_calendar
from ...runtime.receipt import Receipt
from ...runtime.session import Session, reading, writing
from ...runtime.transaction import Transaction
from ...runtime.values import Several, When, as_day
from ..steps import add_step, case_list, case_receipt, case_table, known_codes, open_case


def propose_change(
    session: Session,
    *codes: str,
    effective: When,
    title: str,
    reason: str,
    settings: Mapping[str, Any] | None = None,
    add: Several[str] = (),
    remove: Several[str] = (),
    re_exports: bool = False,
    previous: str | None = None,
    updated: str | None = None,
    on: When | None = None,
) -> Receipt:
    """Propose new method settings, currencies to add or remove, or new wording of a rule."""
    if (previous is None) != (updated is None):
        raise BadInput("Give both --previous and --updated, or neither.")
    with writing(session, "change propose", Role.INDEX_MANAGER, on=on) as book:
        fields = {
            "codes": known_codes(book, codes),
            "title": title,
            "reason": reason,
            "effective": as_day(effective, "--effective"),
            "settings": dict(settings or {}),
            "add": sorted({each.upper() for each in add}),
            "remove": sorted({each.upper() for each in remove}),
            "re_exports": re_exports,
            "wording": None if previous is None else {"previous": previous, "updated": updated},
        }
        return open_change(book, ChangeProposed.checked(fields, "The change"))


def open_change(book: Transaction, proposal: ChangeProposed) -> Receipt:
    indices = [book.definition(code) for code in proposal.codes]
    proposal = proposal.changed(settings=_as_stored(indices, proposal.settings, proposal.effective))
    for index in indices:
        _check_currencies(index, proposal)
        reached = book.calculator(index.code).rules_at(book.publication(index.code).through)
        if (proposal.settings.get("use_rules") or reached.method) < reached.method:
            raise BadInput(f"{index.code} is under version {reached.method}, and {NEVER_BACK}.")
    if calendar := proposal.settings.get("source_calendar"):
        ensure_calendar(book, calendar)
    case = open_case(book, MethodologyChange, proposal, standing=["approved"])
    cautions = [each for index in indices for each in _cautions(book, index, proposal)]
    confirmed = [
        f"{index.code} already holds this revision, so {case.name} confirms it."
        for index in indices
        if proposal.settings and revision_of(case).applied_to(index) == index
    ]
    return case_receipt(
        book, case, f"Proposed {case.name}: {proposal.title}.", *confirmed, *cautions
    )


def assess_change(
    session: Session,
    case: str,
    *,
    material: bool,
    reason: str,
    factors: Mapping[str, str] | None = None,
    on: When | None = None,
) -> Receipt:
    """Say whether a change is material. Until then it is taken to be."""
    with writing(session, "change assess", Role.INDEX_MANAGER, on=on) as book:
        found = book.get(MethodologyChange, case)
        verdict = MaterialityAssessed(material=material, reason=reason, factors=dict(factors or {}))
        found = add_step(book, found, verdict, f"{found.name} cannot be assessed")
        return case_receipt(book, found, f"{found.name} is {'' if material else 'not '}material.")


def approve_change(
    session: Session,
    case: str,
    *,
    reason: str,
    exceptional: str | None = None,
    on: When | None = None,
) -> Receipt:
    """Decide a change, and revise each index from its date. Notice runs from this day."""
    with writing(session, "change approve", Role.INDEX_MANAGER, on=on) as book:
        found = book.get(MethodologyChange, case)
        if found.status != "approved":
            approval = ChangeApproved(reason=reason, exceptional=exceptional)
            found = add_step(book, found, approval, f"{found.name} cannot be approved")
            for code in found.codes:
                book.record(IndexDefinition, code, revision_of(found))
        message = f"Approved {found.name}, effective {found.proposal.effective}."
        basket = [
            "The currencies change once new weights are finalised: levelbook rebalance propose "
            f"CODE --effective {found.proposal.effective} --weights FILE"
        ]
        return case_receipt(
            book, found, message, *(basket if found.proposal.changes_basket else [])
        )


def withdraw_change(session: Session, case: str, *, reason: str, on: When | None = None) -> Receipt:
    """Withdraw a proposed change. To undo an approved one, propose another."""
    with writing(session, "change withdraw", Role.INDEX_MANAGER, on=on) as book:
        found = book.get(MethodologyChange, case)
        if found.status != "withdrawn":
            found = add_step(book, found, ChangeWithdrawn(reason=reason))
        return case_receipt(book, found, f"Withdrew {found.name}.")


def changes(session: Session) -> Table:
    """Every methodology change."""
    with reading(session) as view:
        return case_list(
            view,
            MethodologyChange,
            ("effective", "title"),
            lambda case: (case.proposal.effective, case.proposal.title),
        )


def change(session: Session, case: str, *, confidential: bool = False) -> Table:
    """One methodology change: what it changes, and each step."""
    with reading(session) as view:
        found = view.get(MethodologyChange, case)
        details: list[tuple[str, Cell]] = [("effective", found.proposal.effective)]
        for code in found.codes:
            for what, previous, updated in differences(view, found, code):
                details += [("previous", f"{what}: {previous}"), ("updated", f"{what}: {updated}")]
        return case_table(view, found, dict.fromkeys(details), confidential=confidential)


def methodology_history(session: Session, code: str) -> Table:
    """How an index's methodology has changed, as previous against updated."""
    with reading(session) as view:
        return Table(HistoryRow._fields, history(view, code))


def _cautions(view: BookView, index: Definition, proposal: ChangeProposed) -> Iterator[str]:
    """Where new settings would do less, or more, than they seem to."""
    day, settings = proposal.effective, proposal.settings
    if not (index.weights and settings.keys() & {"source", "cross_through"}):
        return
    old, new = index.method_on(day), index.with_settings(settings, day).method_on(day)
    source, pivot = next(iter(new.sources()), ""), new.cross_through
    if old.sources()[:1] != new.sources()[:1]:
        yield (
            f"{index.code} is not linked across a change of source, so any gap between the two "
            "shows as a move in its level."
        )
    held = view.rates.series_keys(source)
    currencies = {*index.basket_on(day).stated, str(getattr(new, "currency", pivot))} - {pivot}
    if pivot and (
        lacking := [
            each + pivot
            for each in sorted(currencies)
            if each and not {each + pivot, pivot + each} & held.keys()
        ]
    ):
        yield (
            f"Source '{source}' has no {', '.join(lacking)} either way round. Until it has, "
            f"{index.code} takes those rates by another route than {pivot}."
        )


def _as_stored(
    indices: Sequence[Definition], settings: dict[str, Any], day: date
) -> dict[str, Any]:
    """The settings as a definition spells them. Part of a table keeps the rest of it."""
    if outside := sorted(settings.keys() & Definition.model_fields.keys()):
        way = (
            "To tighten a policy, run `levelbook policy adopt FILE` on a file with its name and "
            'based_on = "strict".'
            if outside == ["policy"]
            else "For other weights, propose a rebalance. For anything else, define a successor."
        )
        raise BadInput(f"--set changes the [method] table, and {outside[0]} is not in it", way)
    spellings = []
    for index in indices if settings else ():
        if day <= index.schedule.day(index.start):
            raise BadInput(f"--effective: {index.code} only starts at {index.start.isoformat()}.")
        current = index.method_on(day).model_dump(mode="json")
        whole = merged({key: current.get(key) for key in settings}, settings)
        revised = index.with_settings(whole, day).checked_against(index).method_on(day)
        spellings.append(revised.model_dump(mode="json", include=set(settings)))
    if any(each != spellings[0] for each in spellings):
        raise BadInput("These settings come out differently for each index. Propose one at a time.")
    return spellings[0] if spellings else {}


def _check_currencies(index: Definition, proposal: ChangeProposed) -> None:
    if not proposal.changes_basket:
        return
    if not index.weights:
        raise BadInput(f"{index.code} has no basket: it uses the {index.method.kind} method.")
    held = basket_before(index, proposal.effective).stated
    faults = [f"already holds {each}" for each in proposal.add if each in held]
    faults += [f"holds no {each}" for each in proposal.remove if each not in held]
    if faults:
        raise BadInput(
            f"Before {proposal.effective}, {index.code} {' and '.join(faults)}. "
            f"See: levelbook index weights {index.code} --history"
        )
