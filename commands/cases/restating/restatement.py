"""From a reported error to restated levels: report, advice and decision."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ....domain.aggregates.publication import Publication
from ....domain.aggregates.restatement import (
    ErrorCorrected,
    ErrorReported,
    IACFeedbackReceived,
    ImpactAssessed,
    Restatement,
    RestatementAnnounced,
    RestatementDeclined,
)
from ....domain.errors import BadInput, MissingInput, Refused
from ....domain.roles import Role
from ....feeds.formats.opening import TableFile
from ....feeds.options import NO_OPTIONS, ReadOptions
from ....governance.audit.replay.packages import require_same_rules
from ....governance.reporting.corrections import case_in_words
from ....governance.restating.what_if import Scenario, impacts, outcomes
from ....governance.rules.common import policies_of
from ....governance.rules.restatements import rules_of, standing_advice, superseding
from ....governance.wording import sentence
from ....projections.table import Cell, Table
from ....projections.view import BookView
from ...market_data.amendments import record_corrections
from ...runtime.receipt import Receipt
from ...runtime.session import Session, reading, writing
from ...runtime.transaction import Transaction
from ...runtime.values import When, as_day
from ..steps import departures_in
from .scenario import gather


def open_restatement(
    session: Session,
    *,
    reason: str,
    source: str | None = None,
    corrections: TableFile | None = None,
    scenario: str | Path | None = None,
    on: When | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Report an error, with its corrections and their impact. Nothing is corrected yet."""
    with writing(session, "restatement open", *ErrorReported.signed_by, on=on) as book:
        named = gather(book, source, corrections, scenario, options)
        if not named:
            raise Refused("The book already holds these values, so there is nothing to restate.")
        for case in book.all(Restatement):
            if case.status == "open" and case.report.corrections.model_dump() == named.model_dump():
                message = f"{case.name} is already open, for the same corrections."
                return Receipt(message, case.name, changed=False, next_step=next_step(book, case))
        report = ErrorReported(reason=reason, corrections=named)
        case = _assessed(
            book, book.record(Restatement, book.next_name(Restatement), report), first=True
        )
        return _receipt(book, case, f"Opened {case.name}.")


def advise_restatement(
    session: Session,
    case: str,
    *,
    support: bool,
    text: str,
    confidential: bool = False,
    on: When | None = None,
) -> Receipt:
    """Give a committee member's signed advice, on the impact as it now stands."""
    with writing(session, "restatement feedback", Role.IAC, on=on) as book:
        found = _assessed(book, _open_case(book, case))
        for given in standing_advice(book, found):
            words = book.words(given.statement, confidential=True)
            if (given.member, given.supports, words) == (book.actor, support, text):
                return Receipt("That advice is already recorded.", found.name, book.has_recorded)
        policies = policies_of(book, found)
        private = confidential or any(each.conduct.committee_is_confidential for each in policies)
        statement = book.statement(found.id, text, confidential=private)
        advice = IACFeedbackReceived(supports=support, statement=statement)
        found = book.record(Restatement, found.name, advice, f"Advice on {found.name} is refused")
        return _receipt(
            book, found, f"{book.actor} {'supports' if support else 'objects to'} {found.name}."
        )


def announce_restatement(
    session: Session, case: str, *, expected: When, on: When | None = None
) -> Receipt:
    """Record the public notice of an error, with the day on which revised levels are expected."""
    day = as_day(expected, "--expected")
    with writing(session, "restatement announce", Role.INDEX_MANAGER, on=on) as book:
        found = _open_case(book, case)
        if day < book.today:
            raise BadInput(f"--expected is before the notice itself ({book.today}).")
        if not (found.notice and found.notice.expected == day):
            found = book.record(Restatement, found.name, RestatementAnnounced(expected=day))
        return Receipt(
            f"Recorded the notice of {found.name}. Its text: levelbook announce {found.name}",
            found.name,
            changed=book.has_recorded,
            next_step=next_step(book, found),
        )


def approve_restatement(
    session: Session,
    case: str,
    *,
    reason: str,
    factors: Mapping[str, str] | None = None,
    exceptional: str | None = None,
    on: When | None = None,
) -> Receipt:
    """Apply the case's corrections and restate every affected level, in one transaction."""
    with writing(session, "restatement approve", Role.INDEX_MANAGER, on=on) as book:
        if (found := book.get(Restatement, case)).status == "restated":
            return Receipt(f"{found.name} is already approved.", found.name, changed=False)
        found.require_open()
        scenario = replace(Scenario.of_case(book, found).once_recorded(), restatement=found.name)
        require_same_rules(book, scenario.affected)
        record_corrections(book, found.report.corrections, found.report.reason, found.name)
        results = outcomes(book, scenario)
        for outcome in results:
            for event in outcome.events:
                book.record(Publication, outcome.code, event)
        if impacts(results) != found.impacts:
            book.record(Restatement, found.name, ImpactAssessed(impacts=impacts(results)))
        decision = ErrorCorrected(
            reason=reason, factors=dict(factors or {}), exceptional=exceptional
        )
        found = book.record(Restatement, found.name, decision, f"{found.name} cannot be approved")
        return _receipt(book, found, f"Restated under {found.name}.")


def decline_restatement(
    session: Session,
    case: str,
    *,
    reason: str,
    factors: Mapping[str, str] | None = None,
    on: When | None = None,
) -> Receipt:
    """Leave the levels as they are. The case stays on record as a known error.

    If later cases have restated all of its rates, it is closed as superseded instead.
    """
    with writing(session, "restatement decline", Role.INDEX_MANAGER, on=on) as book:
        if (found := book.get(Restatement, case)).latest(RestatementDeclined):
            return Receipt(f"{found.name} is already {found.status}.", found.name, changed=False)
        found.require_open()
        if not (later := superseding(book, found)):
            with suppress(MissingInput):  # One that can no longer be worked out can be closed.
                found = _assessed(book, found)
        decision = RestatementDeclined(
            reason=reason, factors=dict(factors or {}), superseded_by=later
        )
        found = book.record(Restatement, found.name, decision, f"{found.name} cannot be declined")
        if later:
            return Receipt(f"Closed {found.name}, as superseded by {', '.join(later)}.", found.name)
        return _receipt(book, found, f"Declined {found.name}. It stays on record as a known error.")


def restatements(session: Session) -> Table:
    """Every restatement case."""
    with reading(session) as view:
        rows = [
            (
                case.name,
                case.status,
                case.report.day,
                " ".join(case.codes),
                max(
                    (impact.largest_bp for impact in case.impacts if impact.largest_bp),
                    key=abs,
                    default=None,
                ),
                case.report.reason,
            )
            for case in view.all(Restatement)
        ]
    return Table(("id", "status", "opened", "indices", "largest_bp", "reason"), rows)


def restatement(session: Session, case: str, *, confidential: bool = False) -> Table:
    """One case: its corrections, impact, advice and decision."""
    with reading(session) as view:
        found = view.get(Restatement, case)
        report, decision = found.report, found.decision
        rows: list[tuple[str, Cell]] = [("id", found.name), ("status", found.status)]
        rows += [("reported", f"{report.day} by {report.actor}: {report.reason}")]
        rows += [("correction", each) for each in case_in_words(view, found)]
        rows += [("impact", each.describe()) for each in found.impacts]
        for advice in found.advice:
            words = view.words(advice.statement, confidential=confidential)
            stance = "supports" if advice.supports else "objects"
            rows += [("advice", f"{advice.day}, {advice.member} {stance}: {words}")]
        if found.notice:
            rows += [("notice", f"{found.notice.day}; expected on {found.notice.expected}")]
        if decision:
            rows += [("decided", f"{decision.day} by {decision.actor}: {decision.reason}")]
            rows += [(f"factor {name}", text) for name, text in decision.factors.items()]
            rows += [(each.kind, sentence(each.cause)) for each in decision.departures]
            rows += [("exceptional", decision.exceptional)] if decision.exceptional else []
        return Table(
            ("field", "value"), rows, [] if decision else [f"Next: {next_step(view, found)}"]
        )


def next_step(view: BookView, case: Restatement) -> str:
    if case.decision:
        return f"tell users with: levelbook announce {case.name}"
    if later := superseding(view, case):
        return (
            f"its rates were restated under {', '.join(later)}. To close it: "
            f"levelbook restatement decline {case.name} --reason TEXT"
        )
    if not case.advice:
        return (
            "a committee member runs: "
            f"levelbook restatement feedback {case.name} --support|--object --text TEXT"
        )
    rules = rules_of(view, case).values()
    if case.notice is None and any(each.notice_first for each in rules):
        return f"levelbook restatement announce {case.name} --expected DATE"
    factors = dict.fromkeys(factor for each in rules for factor in each.factors)
    weighed = "".join(f" --factor {factor}=TEXT" for factor in factors)
    return f"levelbook restatement approve|decline {case.name} --reason TEXT{weighed}"


def _open_case(view: BookView, name: str) -> Restatement:
    case = view.get(Restatement, name)
    case.require_open()
    return case


def _assessed(book: Transaction, case: Restatement, *, first: bool = False) -> Restatement:
    scenario = Scenario.of_case(book, case)
    require_same_rules(book, scenario.affected)
    found = impacts(outcomes(book, scenario))
    if first or found != case.impacts:
        return book.record(Restatement, case.name, ImpactAssessed(impacts=found))
    return case


def _receipt(book: Transaction, case: Restatement, headline: str) -> Receipt:
    effects = [impact.describe() for impact in case.impacts] or [
        "No published level changes, though later ones may."
    ]
    return Receipt(
        "\n  ".join([headline, *case_in_words(book, case), *effects]),
        case.name,
        next_step=next_step(book, case),
        warnings=(*departures_in(book, case.steps[-1]), *_rivals(book, case)),
    )


def _rivals(view: BookView, case: Restatement) -> Iterator[str]:
    named = case.report.corrections.rates_named()
    for other in view.all(Restatement):
        if (
            other.is_open
            and other.name != case.name
            and named & other.report.corrections.rates_named()
        ):
            step = f" Next for it: {next_step(view, other)}" if superseding(view, other) else ""
            yield f"{other.name} is open, and names some of the same rates.{step}"
