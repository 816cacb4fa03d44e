"""Deadlines that were missed, whether or not they have been met since."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import groupby

from ....domain.aggregates.base import Event
from ....domain.aggregates.cases.case import Case
from ....domain.aggregates.cases.oversight import Minuted, ReviewRecorded
from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.publication import Publication, PublicationDelayed
from ....domain.aggregates.restatement import Restatement, RestatementDecided
from ....domain.aggregates.roster import RosterChangeApproved, RosterChangeRejected
from ....domain.messages import Message
from ....domain.time.moments import stamp_of
from ....projections.application import aggregate_type
from ....projections.view import BookView
from ...obligations.cases import of_case, of_roster
from ...obligations.due import obligations
from ...obligations.obligation import OVERDUE, Obligation
from ...obligations.reviews import of_reviews
from .finding import Finding, Touched

_MISSED = "missed deadline"


def still_owed(view: BookView, day: date) -> Iterator[Finding]:
    for each in obligations(view, day):
        if each.status == OVERDUE:
            cause = Message.of("missed.owed", obligation=each.obligation, who=each.who)
            yield Finding(None, each.due, _MISSED, each.subject, "", "", cause)


def met_late(view: BookView, event: Event) -> Iterator[Finding]:
    """What was overdue until this event, and no longer after it."""
    if isinstance(event, RestatementDecided) and (
        notice := view.at(event.position).get(Restatement, event.subject).notice
    ):
        if event.day > notice.expected:
            yield Finding.on(
                event, _MISSED, Message.of("missed.restatement", expected=notice.expected)
            )
    elif overdue := _overdue(view.at(event.position - 1), event):
        for what, subject, due in sorted(overdue - _overdue(view.at(event.position), event)):
            cause = Message.of(
                "missed.met-late", obligation=what, due=due, days=(event.day - due).days
            )
            yield Finding.on(event, _MISSED, cause)._replace(subject=subject)


def _overdue(view: BookView, event: Event) -> set[tuple[str, str, date]]:
    """Only of the obligations that such an event could meet."""
    kind, owed = aggregate_type(event.originator_id), list[Obligation]()
    if isinstance(event, ReviewRecorded | Minuted):
        owed += of_reviews(
            view, [view.get(IndexDefinition, code) for code in event.codes], event.day
        )
    elif issubclass(kind, Case) and (case := view.find(kind, event.subject)):
        owed += of_case(view, case, event.day)
    elif isinstance(event, RosterChangeApproved | RosterChangeRejected):
        owed += of_roster(view, event.day)
    return {(each.obligation, each.subject, each.due) for each in owed if each.status == OVERDUE}


def late_levels(view: BookView, code: str) -> Iterator[Finding]:
    """One finding for the levels that one command published after their deadlines."""
    calculator, schedule = view.calculator(code), view.definition(code).schedule
    delays = {
        stamp_of(each.time): each.until
        for each in view.events(PublicationDelayed, stream=Publication.stream(code))
        if isinstance(each.until, datetime) and each.recorded_at <= each.until
    }

    def deadline(stamp: int) -> datetime:
        due = calculator.deadline(stamp)
        return max(due, delays.get(stamp, due))

    for text, together in groupby(
        view.levels(code).recordings(live=True), lambda each: each.recorded_at
    ):
        at, run = datetime.fromisoformat(text), list(together)
        if at <= schedule.cutoff(schedule.moment(run[0].last)) + schedule.patience:
            continue  # No deadline is sooner than this, and the real one is slow to find.
        late = run[: bisect_left(run, True, key=lambda each: deadline(each.last) >= at)]
        if late:
            first, last = (schedule.moment(late[end].last) for end in (0, -1))
            due = deadline(late[0].last).replace(microsecond=0)
            cause = Message.of(
                "missed.level", time=first, due=due, delay=_length(at - due), count=len(late)
            )
            yield Finding.on(view.event(late[0].position), "late publication", cause)._replace(
                indices=[code], touched=Touched(first, last, len(late))
            )


def _length(delay: timedelta) -> str:
    minutes = max(delay // timedelta(minutes=1), 1)
    count, unit = (delay.days, "day") if delay.days else (minutes, "minute")
    return f"{count:,} {unit}{'s' * (count > 1)}"
