"""Opening a case, adding a step to it and showing it, whatever its kind."""

from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime
from typing import Any, TypeVar

from ...domain.aggregates.base import Decision, Event, Statement
from ...domain.aggregates.cases.case import Case
from ...domain.aggregates.cases.proposal import Opinion
from ...domain.errors import BadInput
from ...governance.obligations.next_steps import in_the_way, is_about_dates, next_step
from ...governance.reporting.writers.plain_text import event_title
from ...governance.wording import sentence
from ...projections.table import Cell, Table
from ...projections.timeline import linked_to
from ...projections.view import BookView
from ..runtime.receipt import Receipt
from ..runtime.transaction import Transaction

C = TypeVar("C", bound=Case)

_NOT_CONTENT = {*Decision.model_fields, "origins"}


def known_codes(view: BookView, codes: Iterable[str], *, needed: bool = True) -> tuple[str, ...]:
    known = tuple(dict.fromkeys(view.definition(code).code for code in codes))
    if needed and not known:
        raise BadInput("Name at least one index.")
    return known


def said(text: str) -> Statement:
    return Statement.checked({"text": text}, "What was said")


def content(view: BookView, event: Event) -> dict[str, Any]:
    """What an event says, with confidential words read back, so that a repeat can be seen."""
    return {
        name: view.words(value, confidential=True) if isinstance(value, Statement) else value
        for name, value in event
        if name not in _NOT_CONTENT
    }


def repeats(view: BookView, earlier: Event | None, event: Event) -> bool:
    if earlier is None or type(earlier) is not type(event):
        return False
    return content(view, earlier) == content(view, event)


def kept_private(book: Transaction, stream: str, event: Event, confidential: bool) -> Event:
    """The event, with its statements moved into documents if they are confidential."""
    kept = {}
    for name, value in event:
        if isinstance(value, Statement) and value.text and confidential:
            kept[name] = book.statement(stream, value.text, confidential=True)
        elif isinstance(value, Statement) and value.text and name in event.always_private:
            document = f"{stream.partition('/')[2]}-{name}"
            kept[name] = book.statement(stream, value.text, confidential=True, name=document)
    return event.changed(**kept)


def open_case(
    book: Transaction,
    kind: type[C],
    opening: Event,
    *,
    confidential: bool = False,
    standing: Sequence[str] = (),
) -> C:
    """A new case, unless the same one was opened today, is open, or has a `standing` status."""
    for case in book.all(kind):
        is_today = case.opening.day == book.today and case.status != "withdrawn"
        if (case.is_open or is_today or case.status in standing) and repeats(
            book, case.opening, opening
        ):
            return case
    name = book.next_name(kind)
    opening = kept_private(book, kind.stream(name), opening, confidential)
    return book.record(kind, name, opening, f"The {kind.noun} is refused")


def add_step(
    book: Transaction, case: C, event: Event, refusal: str = "", *, confidential: bool = False
) -> C:
    """Record the next step, unless it repeats this person's latest of its kind and that stands."""
    since = steps_since_revision(case)
    # Each member has an opinion of their own. Of any other step, the latest by anyone counts.
    alike = [
        each
        for each in since
        if type(each) is type(event)
        and (each.actor == book.actor or not isinstance(event, Opinion))
    ]
    if alike and alike[-1].actor == book.actor and repeats(book, alike[-1], event):
        return case
    event = kept_private(book, case.id, event, confidential)
    return book.record(type(case), case.name, event, refusal)


def steps_since_revision(case: Case) -> Sequence[Event]:
    revised = case.every(type(case.opening))[-1]
    return [each for each in case.steps if each.position >= revised.position]


def departures_in(book: Transaction, event: Event) -> tuple[str, ...]:
    """A warning for each rule that an event, just recorded, was allowed to depart from."""
    departures = event.departures if book.has_recorded and isinstance(event, Decision) else ()
    return tuple(f"Recorded as an {each.kind}: {sentence(each.cause)}." for each in departures)


def case_receipt(book: Transaction, case: Case, message: str, *warnings: str) -> Receipt:
    blocking = in_the_way(book, case, book.today)
    notes = list(warnings)
    notes += [f"As things stand, {each.message}." for each in blocking if is_about_dates(each)]
    notes += departures_in(book, case.steps[-1])
    return Receipt(
        message
        if book.has_recorded
        else f"That is already recorded: {case.name} is {case.status}.",
        case.name,
        changed=book.has_recorded,
        next_step=next_step(case, blocking),
        warnings=tuple(notes),
    )


def case_table(
    view: BookView, case: Case, details: Iterable[tuple[str, Cell]] = (), *, confidential: bool
) -> Table:
    """A case's file: what it is, and then each step."""
    rows: list[tuple[str, Cell]] = [("id", case.name), ("status", case.status)]
    rows += [("indices", " ".join(case.codes)), *details]
    for step in case.steps:
        shown = {
            name: Statement(
                text=view.words(value, confidential=confidential or not value.is_confidential)
            )
            for name, value in step
            if isinstance(value, Statement)
        }
        late = ", recorded late" if step.occurred_on else ""
        line = f"{step.day}{late}, {step.actor}: {step.changed(**shown).summary()}"
        rows.append((event_title(type(step).__name__), line))
        if isinstance(step, Decision):
            rows += [(each.kind, sentence(each.cause)) for each in step.departures]
            rows += [("exceptional", step.exceptional)] if step.exceptional else []
    linked = (stream.partition("/")[2] for stream in linked_to(view, [case.id]))
    # A document that is named after the case only holds words that are shown above.
    rows += [("see also", name) for name in linked if not name.startswith(f"{case.name}-")]
    step_to_take = next_step(case, in_the_way(view, case, view.clock.day_of(datetime.now(UTC))))
    return Table(("field", "value"), rows, [f"Next: {step_to_take}"] if step_to_take else [])


def case_list(
    view: BookView, kind: type[C], columns: Sequence[str], cells: Callable[[C], Iterable[Cell]]
) -> Table:
    rows = [
        (case.name, case.status, case.opening.day, " ".join(case.codes), *cells(case))
        for case in view.all(kind)
    ]
    return Table(("id", "status", "opened", "indices", *columns), rows)
