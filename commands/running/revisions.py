"""Rates that a source has sent again with another value. They are reported, and never applied."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

import numpy as np

from ...domain.aggregates.restatement import Restatement
from ...domain.errors import LevelbookError
from ...domain.market.observations import Observations
from ...domain.messages import Message
from ...domain.time.moments import as_moment, moment_of, stamp_of
from ...domain.values.numbers import EXACT
from ...governance.publishing.deliveries import Conflict, compare
from ...governance.restating.lateness import late_warnings
from ...governance.restating.usage import users_of_replaced
from ...governance.restating.what_if import IndexOutcome, impacts
from ...projections.view import BookView
from ..cases.restating.what_if import what_if
from ..runtime.session import plain_errors, reading
from .current import CurrentPass
from .extracts import RatesFile, narrowed
from .memory import PendingRevision, RevisedRate

_LISTED = 5


def unheard_of(
    view: BookView, run: CurrentPass, source: str, revised: Sequence[tuple[Observations, Conflict]]
) -> list[RevisedRate]:
    """A source that sends a window of days repeats one revision in every file."""
    rates = (
        RevisedRate(
            series=each.series,
            dated=each.dated,
            stamp=each.times.item(conflict.row),
            value=f"{Decimal(each.values[conflict.row]).normalize(EXACT):f}",
        )
        for each, conflict in revised
    )
    known = {rate for each in run.memory.revisions if each.source == source for rate in each.rates}
    return _without_a_case(view, source, [rate for rate in rates if rate not in known])


def review_revisions(run: CurrentPass) -> None:
    """One stays a problem until the book has its value, or a restatement has taken it up."""
    pending = []
    for revision in run.memory.revisions:
        with reading(run.session) as view:
            rates = _without_a_case(view, revision.source, revision.rates)
            lines = list(_differences(view, revision.source, rates))
        if lines:
            pending.append(revision)
            more = [f"  and {len(lines) - _LISTED:,} more"] * (len(lines) > _LISTED)
            message = Message.of(
                "run.revised",
                source=revision.source,
                count=len(revision.rates),
                file=revision.file.name,
                sha256=revision.sha256,
            )
            run.report(
                message, "\n".join([*lines[:_LISTED], *more, *_way_on(run, revision, rates)])
            )
    run.memory.revisions = pending


def first_revised(run: CurrentPass, view: BookView, code: str) -> date | None:
    """The first level still to be published whose rate the source has since revised."""
    index, through = view.definition(code), view.publication(code).through
    stamps = [
        stamp
        for revision in run.memory.revisions
        if revision.source in index.sources
        for rate in _without_a_case(view, revision.source, revision.rates)
        if (stamp := index.schedule.start_of(moment_of(rate.stamp, rate.dated))) > through
        and any(_differences(view, revision.source, [rate]))
    ]
    return index.schedule.moment(min(stamps)) if stamps else None


def _without_a_case(view: BookView, source: str, rates: Sequence[RevisedRate]) -> list[RevisedRate]:
    if not rates:
        return []
    taken_up = {
        (series, stamp_of(as_moment(time)), Decimal(value))
        for case in view.all(Restatement)
        for each in case.report.corrections.rates
        if each.source == source
        for time, series, value in each.rates.cells()
    }
    return [
        each for each in rates if (each.series, each.stamp, Decimal(each.value)) not in taken_up
    ]


def _differences(view: BookView, source: str, rates: Sequence[RevisedRate]) -> Iterator[str]:
    kinds = view.rates.kinds(source)
    for series, dated in sorted({(each.series, each.dated) for each in rates}):
        own = sorted((r.stamp, r.value) for r in rates if (r.series, r.dated) == (series, dated))
        if series not in kinds:  # The book was put back to an earlier backup.
            continue
        times, values = np.array([stamp for stamp, _ in own]), [value for _, value in own]
        found = compare(view, source, Observations(series, kinds[series], dated, times, values))
        for row, recorded, _ in found.different:
            if row not in found.superseded:
                time = moment_of(times.item(row), dated).isoformat()
                yield f"  {series} at {time} is now {values[row]}, and {recorded} in the book"


def _way_on(run: CurrentPass, revision: PendingRevision, rates: Sequence[RevisedRate]) -> list[str]:
    if run.session.dry_run:
        return []
    sent = RatesFile(revision.source, revision.file, revision.options)
    source, file, options = right = narrowed(run, sent, rates)
    given = f"{right.typed} --reason 'Revised by the source'"
    opening = f"To open a restatement: levelbook restatement open --corrections {given}"
    try:
        with plain_errors():
            found = what_if(run.session, source=source, corrections=file, options=options)
    except LevelbookError as error:
        return [f"Its effect could not be worked out. {error}", opening]
    if changed := impacts(found.outcomes):
        return [*(f"It would change {each.describe()}." for each in changed), opening]
    with reading(run.session) as view:
        if users_of_replaced(view, found.corrections):
            return ["No published level would change, but some rest on it.", opening]
    return [f"No level has used it. To take it: levelbook rates correct {given}"]


def report_late(
    run: CurrentPass, sent: RatesFile, new: Sequence[Observations], late: Sequence[IndexOutcome]
) -> None:
    """The levels followed their methodology, so they stand unless someone chooses to restate."""
    if not (
        material := [each for each in late if each.impact and each.impact.verdict == "material"]
    ):
        return
    rates = [
        RevisedRate(series=each.series, dated=each.dated, stamp=stamp, value=value)
        for each in new
        for stamp, value in zip(each.times.tolist(), each.values, strict=True)
    ]
    opening = (
        "Published levels stand. To open a restatement: levelbook restatement open --corrections "
        f"{narrowed(run, sent, rates).typed} --reason 'Came late'"
    )
    run.warnings.append(opening)
    message = Message.of(
        "run.late",
        source=sent.source,
        file=sent.file.name,
        indices=[each.code for each in material],
    )
    run.report(message, "\n".join([*late_warnings(material), opening]), needs_a_person=False)
