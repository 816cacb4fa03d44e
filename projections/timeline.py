"""The governance timeline: one line for each event, and which streams belong with which."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import or_, select

from ..domain.aggregates.base import Decision, Event
from ..domain.aggregates.index_definition import IndexDefinition
from ..domain.aggregates.rate_fix import FromSource, source_stream
from . import schema
from .table import ProjectedRow
from .view import BookView


class TimelineLine(NamedTuple):
    position: int
    recorded_at: datetime
    occurred_on: date
    actor: str
    event: str
    stream: str
    routine: bool
    topic: str  # The index, case or source that the event is about.
    marks: str  # Any of "exception", "override" and "recorded late", comma-separated.
    folds: int = 0  # How many earlier lines this one stands for.

    @property
    def subject(self) -> str:
        return self.stream.partition("/")[2]


def rows_for(event: Event) -> Iterator[ProjectedRow]:
    marks: list[str] = []
    if isinstance(event, Decision):
        marks += [departure.kind for departure in event.departures]
        marks += ["exception"] * bool(event.exceptional)
    marks += ["recorded late"] * bool(event.occurred_on)
    row = {
        "recorded_at": event.recorded_at.isoformat(),
        "occurred_on": event.day.isoformat(),
        "actor": event.actor,
        "event": type(event).__name__,
        "stream": event.originator_id,
        "routine": event.is_routine(),
        "topic": event.source if isinstance(event, FromSource) else event.subject,
        "marks": ", ".join(dict.fromkeys(marks)),
    }
    yield schema.timeline, row
    for target in event.concerns():
        yield schema.links, {"target": target, "stream": event.originator_id}


def linked_to(view: BookView, targets: Iterable[str]) -> list[str]:
    """The streams whose events say that they concern any of the targets, oldest first."""
    link = schema.links.c
    query = select(link.stream).where(
        link.target.in_(list(targets)), link.position <= view.position
    )
    return list(dict.fromkeys(view.tables.scalars(query.order_by(link.position))))


def positions_linked_to(view: BookView, target: str) -> list[int]:
    """Those of every event in the streams that concern the target."""
    line, link = schema.timeline.c, schema.links.c
    streams = select(link.stream).where(link.target == target, link.position <= view.position)
    return list(view.tables.scalars(select(line.position).where(line.stream.in_(streams))))


def lines(view: BookView, stream: str | None = None, *, after: int = 0) -> list[TimelineLine]:
    """The whole timeline, or that of one index or case with all that belongs to it."""
    line, link = schema.timeline.c, schema.links.c
    query = select(schema.timeline).where(line.position.between(after + 1, view.position))
    if stream is not None:
        own = [stream]
        targets = [stream, *linked_to(view, own)]  # A case's documents belong to its index too.
        if stream.startswith(IndexDefinition.stream("")):
            index = view.definition(stream.partition("/")[2])
            own += [f"calendar/{index.schedule.calendar}", f"policy/{index.policy}"]
            targets += map(source_stream, index.sources)
        linked = select(link.stream).where(link.target.in_(targets), link.position <= view.position)
        query = query.where(or_(line.stream.in_(own), line.stream.in_(linked)))
    return [
        TimelineLine(position, datetime.fromisoformat(at), date.fromisoformat(day), *rest)
        for position, at, day, *rest in view.tables.execute(query.order_by(line.position))
    ]


def folded(all_lines: Iterable[TimelineLine]) -> list[TimelineLine]:
    """Between two other events, routine events of one kind and topic become their last line."""
    result: list[TimelineLine] = []
    runs: dict[tuple[str, str], TimelineLine] = {}
    for line in all_lines:
        if line.routine:
            earlier = runs.get((line.event, line.topic))
            runs[line.event, line.topic] = (
                line._replace(folds=earlier.folds + 1) if earlier else line
            )
        else:
            result += [*sorted(runs.values()), line]
            runs.clear()
    return result + sorted(runs.values())
