"""Acts that have been asked for and are still to be done."""

from collections.abc import Hashable, Iterable, Iterator
from datetime import date

from ...domain.aggregates.approval import Approval
from ...domain.aggregates.base import Decision, Event
from ...domain.aggregates.calendar import CalendarRecorded
from ...domain.aggregates.cases.case import Case
from ...domain.aggregates.rate_fix import (
    Amendment,
    QuoteDisregarded,
    QuotesCorrected,
    RateDisregarded,
    WithRates,
)
from ...domain.aggregates.registry import EVENTS
from ...domain.aggregates.roster import (
    KeyReplaced,
    PersonAdded,
    RolesGranted,
    RolesRevoked,
    RosterChangeApproved,
)
from ...domain.definition import Definition
from ...domain.time.moments import as_moment, moment_of
from ...projections.application import aggregate_type
from ...projections.view import BookView
from .undoing import AMENDMENTS, rates_named


def acts_sought(case: Approval) -> list[Event]:
    asked = case.request
    return [each.as_event(EVENTS[each.event]).changed(actor=asked.actor) for each in asked.acts]


def is_live(view: BookView, case: Approval) -> bool:
    """A request lapses once its matter has been settled in another way."""
    if not case.is_pending:
        return False
    after, sought = case.request.position, acts_sought(case)
    own = {matter for event in sought for matter in _matters(event)}
    later: list[Event] = [*view.events(*AMENDMENTS, after=after)]
    for stream in {each.originator_id for each in sought}:
        later += view.events(stream=stream, after=after)
    return own.isdisjoint(matter for event in later for matter in _matters(event))


def _matters(event: Event) -> Iterable[Hashable]:
    match event:
        case RosterChangeApproved():
            return _matters(event.change)
        case PersonAdded() | KeyReplaced():
            return [(type(event), event.name)]
        case RolesGranted():
            return [(event.name, role) for role in event.granted]
        case RolesRevoked():
            return [(event.name, role) for role in event.revoked]
        case Amendment():
            return rates_named(event)
        case CalendarRecorded() if event.reason:
            return [(event.subject, day) for day in (*event.days.closed, *event.days.opened)]
        case Decision() if issubclass(aggregate_type(event.originator_id), Case):
            return [event.originator_id]
    return []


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
