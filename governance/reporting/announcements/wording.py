"""What each kind of notice says."""

from collections.abc import Iterable, Iterator

from ....domain.aggregates.base import Aggregate, Decision, Event
from ....domain.aggregates.cases.cessation import (
    Cessation,
    CessationApproved,
    CessationCompleted,
    CessationWithdrawn,
)
from ....domain.aggregates.cases.methodology_change import (
    ChangeApproved,
    ChangeWithdrawn,
    MethodologyChange,
)
from ....domain.aggregates.cases.proposal import (
    CommentAnswered,
    CommentReceived,
    ConsultationOpened,
    Proposal,
)
from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.rebalance import Rebalance, RebalanceWithdrawn, WeightsFinalised
from ....domain.aggregates.restatement import Restatement
from ....domain.errors import BadInput, Refused
from ....projections.table import Table
from ....projections.view import BookView
from ...rules.weights import basket_before
from ...wording import sentence
from ..methodology_history import differences
from .changed_weights import restated_weights, weights_table
from .corrected_levels import corrected_levels
from .interruptions import latest_interruption
from .notice import Notice, Section


def notice_of(view: BookView, subject: Aggregate) -> Notice:
    match subject:
        case Rebalance():
            return _weights(view, subject)
        case MethodologyChange():
            return _change(view, subject)
        case Cessation():
            return _cessation(view, subject)
        case Restatement():
            return _restatement(view, subject)
        case IndexDefinition():
            return latest_interruption(view, subject.name)
    raise BadInput(
        f"A {subject.noun} has no notice. Name a rebalance, a change, a restatement, a cessation, "
        "or an index that is interrupted."
    )


def _weights(view: BookView, case: Rebalance) -> Notice:
    proposal, basket = case.proposal, case.proposal.basket
    named, final = _named(view, case.codes), case.latest(WeightsFinalised)
    if withdrawal := case.latest(RebalanceWithdrawn):
        text = f"The weights of {named} for {basket.effective} are withdrawn, and will not apply."
        return _notice(
            f"Weights withdrawn: {named}", withdrawal, [Section("", [text, withdrawal.reason])]
        )
    event = final or proposal
    old = basket_before(view.at(event.position).definition(proposal.code), basket.effective)
    text = (
        f"The weights of {named} {'change' if final else 'would change'} from {basket.effective}."
    )
    paragraphs = [text] if final else [text, "These weights are preliminary, and for comment."]
    paragraphs += [proposal.reason] if proposal.reason else []
    if basket.anchor:
        paragraphs.append(f"The old and new weights are linked at {basket.anchor.isoformat()}.")
    title = f"{'New' if final else 'Preliminary'} weights: {named}"
    return _notice(title, event, [Section("", paragraphs, weights_table(old, basket))])


def _change(view: BookView, case: MethodologyChange) -> Notice:
    proposal, named = case.proposal, _named(view, case.codes)
    rows = dict.fromkeys(row for code in case.codes for row in differences(view, case, code))
    table = Table(("Change", "Previous", "Updated"), list(rows))
    event: Event
    if withdrawal := case.latest(ChangeWithdrawn):
        event, title = withdrawal, "Methodology change withdrawn"
        text = f"The change below will not be made to {named}. {withdrawal.reason}"
    elif approval := case.latest(ChangeApproved):
        event, title = approval, "Methodology change"
        text = f"The methodology of {named} changes as below, effective {proposal.effective}."
    else:
        event, title = _consultation(case), "Consultation on a methodology change"
        text = f"It is proposed to change {named} as below, effective {proposal.effective}."
    unlinked = (
        "source" in proposal.settings
        and not withdrawal
        and any(view.definition(code).weights for code in case.codes)
    )
    jump = ["Any gap between the two sources' rates will show as a move in the level."] * unlinked
    body = Section(proposal.title, [text, proposal.reason, *jump], table)
    return _notice(f"{title}: {named}", event, [body, *_comments(case)])


def _cessation(view: BookView, case: Cessation) -> Notice:
    proposal, named = case.proposal, _named(view, case.codes)
    if withdrawal := case.latest(CessationWithdrawn):
        text = f"Publication of {named} will not end on {proposal.last_day}."
        return _notice(
            f"Cessation withdrawn: {named}", withdrawal, [Section("", [text, withdrawal.reason])]
        )
    approval = case.latest(CessationApproved)
    ends = "ended" if case.latest(CessationCompleted) else "ends" if approval else "would end"
    paragraphs = [
        f"Publication of {named} {ends} with the levels of {proposal.last_day}.",
        proposal.reason,
    ]
    if case.administrator:
        paragraphs.append(f"{case.administrator} takes over as administrator.")
    if proposal.successor:
        launch = view.definition(proposal.successor).launch
        paragraphs.append(
            f"The recommended replacement is {_named(view, [proposal.successor])}. It runs "
            f"in parallel {f'from {launch} ' if launch else ''}through {proposal.last_day}."
        )
    title = f"{'Cessation' if approval else 'Consultation on a cessation'}: {named}"
    return _notice(
        title, approval or _consultation(case), [Section("", paragraphs), *_comments(case)]
    )


# By whether it is a planned revision: the title and opening words at each stage.
_RESTATEMENT_WORDS = {
    False: {
        "open": ("Error under review", "An error has been found in {}."),
        "restated": ("Restatement", "An error in {} has been corrected."),
        "declined": ("Known error", "An error in {} will not be restated."),
        "superseded": ("Error corrected", "An error in {} was corrected under a later case."),
    },
    True: {
        "open": ("Planned revision of weights", "The past weights of {} are due to be revised."),
        "restated": ("Revised weights", "The past weights of {} have been revised, as planned."),
        "declined": ("Weights not revised", "The past weights of {} will not be revised."),
    },
}


def _restatement(view: BookView, case: Restatement) -> Notice:
    corrections = case.report.corrections
    planned = corrections.is_planned
    codes = case.codes or dict.fromkeys(each.code for each in corrections.definitions)
    named = _named(view, codes) or "input data"
    title, opening = _RESTATEMENT_WORDS[planned][case.status]
    text = opening.format(named)
    event: Event
    if case.decision:
        event = case.decision
        text += "" if case.status == "restated" else f" {case.decision.reason}"
    elif case.notice:
        event = case.notice
        text += f" Any revised levels are expected on {case.notice.expected}."
    else:
        raise Refused(
            f"{case.name} is not decided. To tell users of the error meanwhile, first run: "
            f"levelbook restatement announce {case.name} --expected DATE"
        )
    columns = ("Index", "Levels", "First", "Last", "Largest change (bp)", "Latest level (bp)")
    rows = [
        (each.code, each.levels_changed, each.first, each.last, each.largest_bp, each.latest_bp)
        for each in case.impacts
    ]
    heading = "The revision" if planned else "The error"
    cause = Section(heading, [case.report.reason], Table(columns, rows) if rows else None)
    sections = [
        Section("", [text]),
        cause,
        *restated_weights(view, case),
        *corrected_levels(view, case),
    ]
    return _notice(f"{title}: {named}", event, sections)


def _consultation(case: Proposal) -> ConsultationOpened:
    if opened := case.latest(ConsultationOpened):
        return opened
    raise Refused(
        f"{case.name} is only proposed, so there is nothing to announce. Approve it, or run: "
        f"levelbook {case.kind} consult {case.name} --closes DATE"
    )


def _comments(case: Proposal) -> Iterator[Section]:
    if case.consultation is None:
        return
    opened, closes = case.consultation
    comments = case.every(CommentReceived)
    answers = {each.number: each.statement.text for each in case.every(CommentAnswered)}
    rows = [
        (each.author.text, each.statement.text, answers.get(each.number))
        for each in comments
        if each.statement.text
    ]
    paragraphs = [
        f"Comments {'are' if case.is_open else 'were'} invited from {opened} through {closes}."
    ]
    if withheld := len(comments) - len(rows):
        paragraphs.append(f"Comments withheld as confidential: {withheld}.")
    yield Section(
        "Consultation", paragraphs, Table(("From", "Comment", "Response"), rows) if rows else None
    )


def _named(view: BookView, codes: Iterable[str]) -> str:
    return ", ".join(f"{view.definition(code).name} ({code})" for code in codes)


def _notice(title: str, event: Event, sections: list[Section]) -> Notice:
    if isinstance(event, Decision) and event.exceptional:
        waived = [sentence(each.cause) for each in event.departures if each.kind == "exception"]
        departures = [f"This departs from the usual procedure: {each}." for each in waived]
        sections.append(Section("Exceptional circumstances", [event.exceptional, *departures]))
    return Notice(title, event.day, sections, event.subject, event.position)
