"""From proposed weights to final ones."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from ....domain.aggregates.index_definition import IndexDefinition, WeightsApplied, WeightsRescinded
from ....domain.aggregates.rebalance import Rebalance, RebalanceWithdrawn, WeightsProposed
from ....domain.definition import Definition
from ....domain.errors import BadInput, MissingInput
from ....domain.roles import Role
from ....domain.time.calendars import ONE_DAY
from ....domain.weights import Basket
from ....feeds.formats.opening import TableFile
from ....feeds.options import NO_OPTIONS, ReadOptions
from ....governance.rules.cycles import WEEKDAYS
from ....governance.rules.weights import basket_before, currency_changes, replaced_by
from ....projections.table import Cell, Table
from ....projections.view import BookView
from ...runtime.names import weighted_index
from ...runtime.receipt import Receipt
from ...runtime.session import Session, reading, writing
from ...runtime.values import When, as_day, as_time
from ..steps import add_step, case_list, case_receipt, case_table
from .derivation import Derivation, beside_current, new_weights


def propose_rebalance(
    session: Session,
    code: str,
    *,
    effective: When,
    weights: TableFile | None = None,
    derivation: Derivation | None = None,
    anchor: When | None = None,
    reason: str | None = None,
    on: When | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Propose weights from a `currency,percent` file, or derive them and record the figures."""
    day = as_day(effective, "--effective")
    with writing(session, "rebalance propose", Role.INDEX_MANAGER, on=on) as book:
        index = weighted_index(book, code)
        proposal, notes = _proposal(book, index, day, weights, derivation, anchor, reason, options)
        for case in book.all(Rebalance):
            stands = case.status == "finalised" and proposal.basket in index.weights
            same = (case.proposal.code, case.proposal.basket) == (index.code, proposal.basket)
            if same and (case.is_open or stands):
                return case_receipt(book, case, "")
        case = book.record(Rebalance, book.next_name(Rebalance), proposal)
        message = f"Proposed {case.name}: {_described(index, proposal.basket)}."
        message += f"\n{beside_current(index, proposal.basket)}"
        return case_receipt(book, case, message, *notes, *_cautions(book, index, case))


def revise_rebalance(
    session: Session,
    case: str,
    *,
    reason: str,
    effective: When | None = None,
    weights: TableFile | None = None,
    derivation: Derivation | None = None,
    anchor: When | None = None,
    on: When | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Replace the weights of an open proposal, or its effective date, or both."""
    with writing(session, "rebalance revise", Role.INDEX_MANAGER, on=on) as book:
        found = book.get(Rebalance, case)
        old, index = found.proposal, book.definition(found.proposal.code)
        day = old.basket.effective if effective is None else as_day(effective, "--effective")
        if anchor is None and day == old.basket.effective:
            anchor = old.basket.anchor
        if weights is None and derivation is None:
            kept = old.basket.model_dump(exclude={"effective", "anchor"})
            basket = _basket(index, day, kept, anchor, found.name)
            notes: tuple[str, ...] = ()
            new = WeightsProposed(
                code=old.code,
                basket=basket,
                figures=old.figures,
                origins=old.origins,
                reason=reason,
            )
        else:
            new, notes = _proposal(book, index, day, weights, derivation, anchor, reason, options)
        if (new.basket, new.figures) != (old.basket, old.figures):
            found = book.record(Rebalance, found.name, new)
        message = f"Revised {found.name}: {_described(index, new.basket)}."
        message += f"\n{beside_current(index, new.basket)}"
        return case_receipt(book, found, message, *notes, *_cautions(book, index, found))


def finalise_rebalance(
    session: Session, case: str, *, exceptional: str | None = None, on: When | None = None
) -> Receipt:
    """Make the proposed weights final. Notice to users runs from this day."""
    with writing(session, "rebalance finalise", Role.INDEX_MANAGER, on=on) as book:
        found = book.get(Rebalance, case)
        final = found.finalisation(exceptional)
        if found.status != "finalised":
            found = book.record(Rebalance, found.name, final, f"{found.name} cannot be finalised")
            applied = WeightsApplied(rebalance=found.name, basket=final.basket)
            book.record(IndexDefinition, final.code, applied)
        index, day = book.definition(final.code), final.basket.effective
        joining = sorted(final.basket.stated.keys() - index.basket_on(day - ONE_DAY).stated.keys())
        needs = [
            f"{currency} joins, so its rates must be arriving by the last level before {day}."
            for currency in joining
            if day >= book.today
        ]
        described = _described(index, final.basket)
        return case_receipt(book, found, f"Finalised {found.name}: {described}.", *needs)


def withdraw_rebalance(
    session: Session,
    case: str,
    *,
    reason: str,
    exceptional: str | None = None,
    on: When | None = None,
) -> Receipt:
    """Withdraw a proposal, or take back final weights before any level has used them."""
    with writing(session, "rebalance withdraw", Role.INDEX_MANAGER, on=on) as book:
        found = book.get(Rebalance, case)
        was = found.status
        if was != "withdrawn":
            withdrawal = RebalanceWithdrawn(reason=reason, exceptional=exceptional)
            found = add_step(book, found, withdrawal, f"{found.name} cannot be withdrawn")
        if was == "finalised":
            rescinded = WeightsRescinded(
                rebalance=found.name,
                effective=found.proposal.basket.effective,
                restored=replaced_by(book, found),
            )
            book.record(IndexDefinition, found.proposal.code, rescinded)
        tell = f" Tell users with: levelbook announce {found.name}" if was == "finalised" else ""
        return case_receipt(book, found, f"Withdrew {found.name}.{tell}")


def rebalances(session: Session) -> Table:
    """Every rebalance case."""
    with reading(session) as view:
        return case_list(view, Rebalance, ["effective"], lambda c: [c.proposal.basket.effective])


def rebalance(session: Session, case: str, *, confidential: bool = False) -> Table:
    """One rebalance: its weights against the ones before, and each step."""
    with reading(session) as view:
        found = view.get(Rebalance, case)
        proposal, basket = found.proposal, found.proposal.basket
        before = basket_before(view.definition(proposal.code), basket.effective)
        old, new = before.shown(), basket.shown()
        details: list[tuple[str, Cell]] = [("effective", basket.effective)]
        details += [("anchor", basket.anchor)] if basket.anchor else []
        details += [
            (
                currency,
                f"{new.get(currency, 0)}{basket.unit} (was {old.get(currency, 0)}{before.unit})",
            )
            for currency in sorted(old.keys() | new.keys())
        ]
        details += [("file", f"{each.name} (SHA-256 {each.sha256})") for each in proposal.origins]
        return case_table(view, found, details, confidential=confidential)


def _proposal(
    view: BookView,
    index: Definition,
    day: date,
    file: TableFile | None,
    derivation: Derivation | None,
    anchor: When | None,
    reason: str | None,
    options: ReadOptions,
) -> tuple[WeightsProposed, tuple[str, ...]]:
    weights, figures, origins, notes = new_weights(view, index, day, file, derivation, options)
    basket = _basket(index, day, weights, anchor, origins[0].name if origins else index.code)
    return WeightsProposed(
        code=index.code, basket=basket, figures=figures, origins=origins, reason=reason
    ), notes


def _basket(
    index: Definition, day: date, weights: Mapping[Any, object], anchor: When | None, origin: str
) -> Basket:
    if day < index.schedule.day(index.start):
        raise BadInput(f"--effective: {index.code} only starts at {index.start.isoformat()}.")
    at = None if anchor is None else as_time(anchor, "--anchor")
    basket = Basket.checked({"effective": day, "anchor": at, **weights}, origin)
    index.with_basket(basket).checked_against(index)
    # A catalogue entry may hold these very weights, dated the weekend before.
    for held in index.weights:
        same_day = day in (held.effective, WEEKDAYS.on_or_after(held.effective))
        same = (held.percent, held.shares, held.amounts) == (
            basket.percent,
            basket.shares,
            basket.amounts,
        )
        if same_day and same and at in (None, held.anchor):
            return held
    return basket


def _described(index: Definition, basket: Basket) -> str:
    joining, leaving = currency_changes(index, basket)
    moves = [f", adding {' '.join(joining)}"] if joining else []
    moves += [f", removing {' '.join(leaving)}"] if leaving else []
    return f"weights for {index.code} effective {basket.effective}{''.join(moves)}"


def _cautions(view: BookView, index: Definition, case: Rebalance) -> list[str]:
    basket, figures = case.proposal.basket, case.proposal.figures
    found = figures.warnings() if figures else []
    if basket in index.weights:
        found.append(f"{index.code} already holds these weights, so {case.name} confirms them.")
    elif any(each.effective == basket.effective for each in index.weights):
        found.append(f"These would replace the weights that {index.code} holds for that day.")
    found += [
        f"The weights that {index.code} holds for {later.effective} will still follow these."
        for later in index.weights
        if later.effective > basket.effective and basket not in index.weights
    ][:1]
    method = index.method_on(basket.effective)
    source, base = next(iter(method.sources()), ""), str(getattr(method, "currency", ""))
    inputs = view.calculator(index.code).inputs(view.position)
    time = index.schedule.moment(index.schedule.start_of(basket.effective))
    for currency in currency_changes(index, basket)[0]:
        if not (source and base) or currency == base:
            continue
        try:
            inputs.cross(source, base, currency, time)
        except MissingInput:
            found.append(f"Source '{source}' has no {currency} yet. Levels will need it.")
    return found
