"""Notices that an index's levels will be late, left out or made on carried rates."""

from ....domain.aggregates.base import Event
from ....domain.aggregates.calendar import BusinessCalendar, CalendarRecorded
from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.publication import (
    DisruptionDeclared,
    DisruptionWithdrawn,
    Publication,
    PublicationDelayed,
)
from ....domain.errors import Refused
from ....projections.view import BookView
from .notice import Notice, Section

INTERRUPTIONS = (PublicationDelayed, DisruptionDeclared, DisruptionWithdrawn)


def interruptions(view: BookView, code: str) -> dict[str, Notice]:
    """Oldest first, by the name that each keeps for good."""
    index, defined = view.definition(code), next(view.events(stream=IndexDefinition.stream(code)))
    calendar = BusinessCalendar.stream(index.schedule.calendar)
    events = [
        *view.events(*INTERRUPTIONS, stream=Publication.stream(code)),
        *view.events(CalendarRecorded, stream=calendar, after=defined.position),
    ]
    named, found = f"{index.name} ({code})", {}
    for event in sorted(events, key=lambda each: each.position):
        if words := _words(event, named):
            title, paragraphs = words
            name = f"{title.split()[0].lower()}-{event.position}"
            found[name] = Notice(
                f"{title}: {named}", event.day, [Section("", paragraphs)], code, event.position
            )
    return found


def latest_interruption(view: BookView, code: str) -> Notice:
    for notice in reversed(interruptions(view, code).values()):
        return notice
    raise Refused(
        f"{code} has no delay to announce, nor a closure or a disruption. Record one with "
        "`levelbook delay`, or name a case, such as RB-1."
    )


def _words(event: Event, named: str) -> tuple[str, list[str]] | None:
    match event:
        case PublicationDelayed():
            text = (
                f"The level of {named} for {event.time.isoformat()} is delayed. "
                f"It is expected by {event.until.isoformat()}."
            )
            return "Delay", [text, event.reason]
        case DisruptionDeclared():
            text = (
                f"Levels of {named} may rest on carried rates from {event.first} through "
                f"{event.last}."
            )
            return "Disruption", [text, event.reason]
        case DisruptionWithdrawn():
            text = (
                f"The disruption of {named} from {event.first} through {event.last} is withdrawn."
            )
            return "Disruption withdrawn", [text, event.reason]
        # Days that merely extend the calendar are no news, and a restatement has its own notice.
        case CalendarRecorded(reason=str(reason), restatement=None) if not event.days.last:
            changes = [
                f"{day} is {state} for {named}."
                for state, days in (
                    ("no longer a business day", event.days.closed),
                    ("now a business day", event.days.opened),
                )
                for day in days
            ]
            return "Calendar change", [*changes, "Any level already published stands.", reason]
    return None
