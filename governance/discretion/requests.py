"""Acts that have been asked for and are still to be done."""

from collections.abc import Iterator
from datetime import date

from ...domain.aggregates.approval import Approval
from ...domain.aggregates.base import Decision, Event
from ...domain.aggregates.calendar import CalendarRecorded
from ...domain.aggregates.rate_fix import (
    Amendment,
    QuoteDisregarded,
    QuotesCorrected,
    RateDisregarded,
    WithRates,
)
from ...domain.aggregates.registry import EVENTS
from ...domain.definition import Definition
from ...domain.time.moments import as_moment, moment_of
from ...projections.view import BookView


def acts_sought(case: Approval) -> list[Event]:
    asked = case.request
    return [each.as_event(EVENTS[each.event]).changed(actor=asked.actor) for each in asked.acts]


def is_live(view: BookView, case: Approval) -> bool:
    """A request to decide a case lapses once that case has been decided otherwise."""
    return case.is_pending and not any(
        isinstance(later, Decision)
        for sought in case.request.acts
        for later in view.events(stream=sought.stream, after=case.request.position)
    )


def live_requests(view: BookView) -> list[Approval]:
    return [case for case in view.all(Approval) if is_live(view, case)]


def first_in_question(view: BookView, index: Definition) -> tuple[int, Approval] | None:
    """The stamp from which a request would change levels that are still to be published."""
    through = view.publication(index.code).through
    found = [
        (stamp, case)
        for case in live_requests(view)
        for event in acts_sought(case)
        for time in _times_changed(event, index)
        if (stamp := index.schedule.start_of(time)) > through
    ]
    return min(found, key=lambda each: each[0], default=None)


def _times_changed(event: Event, index: Definition) -> Iterator[date]:
    if isinstance(event, CalendarRecorded) and event.subject == index.schedule.calendar:
        yield from (*event.days.closed, *event.days.opened)
    elif isinstance(event, Amendment) and event.source in index.sources:
        if isinstance(event, RateDisregarded | QuoteDisregarded):
            yield event.time
        elif isinstance(event, QuotesCorrected):
            yield moment_of(event.quotes.stamps.item(0), False)
        elif isinstance(event, WithRates):
            yield from (as_moment(time) for time, _, _ in event.rates.cells())
