"""The governance timeline: one line for each event, and which streams belong with which."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple

from sqlalchemy import or_, select

from ..domain.aggregates.base import Decision, Event
from ..domain.aggregates.index_definition import IndexDefinition
from ..domain.aggregates.rate_fix import source_stream
from . import schema
from .table import ProjectedRow

if TYPE_CHECKING:
    from .view import BookView


class Line(NamedTuple):
    position: int
    recorded_at: datetime
    occurred_on: date
    actor: str
    event: str
    stream: str
    routine: bool
    marks: str  # Any of "recorded late", "exception" and "override", comma-separated.
    summary: str

    @property
    def subject(self) -> str:
        return self.stream.partition("/")[2]


def rows_for(event: Event) -> Iterator[ProjectedRow]:
    summary = event.summary()
    marks: list[str] = []
    if isinstance(event, Decision):
        for departure in event.departures:
            marks.append(departure.kind)
            summary += f" [{departure.kind}: {departure.message}]"
        if event.exceptional:
            marks.append("exception")
            summary += f" [exceptional: {event.exceptional}]"
    if event.occurred_on:
        marks.append("recorded late")
        summary += " [recorded late]"
    row = {
        "recorded_at": event.recorded_at.isoformat(timespec="seconds"),
        "occurred_on": event.day.isoformat(),
        "actor": event.actor,
        "event": type(event).__name__,
        "stream": event.originator_id,
        "routine": event.is_routine(),
        "marks": ", ".join(dict.fromkeys(marks)),
        "summary": summary.replace("\0", "\\x00"),  # PostgreSQL cannot store NUL in text.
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


def lines(view: BookView, stream: str | None = None, *, after: int = 0) -> list[Line]:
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
        Line(position, datetime.fromisoformat(at), date.fromisoformat(day), *rest)
        for position, at, day, *rest in view.tables.execute(query.order_by(line.position))
    ]


def folded(all_lines: Iterable[Line]) -> list[Line]:
    """Between two other events, routine events of one kind and subject become their last line."""
    result: list[Line] = []
    runs: dict[tuple[str, str], tuple[Line, int]] = {}

    def close_runs() -> None:
        for last, count in sorted(runs.values()):
            more = f" (and {count - 1:,} like it before)" if count > 1 else ""
            result.append(last._replace(summary=last.summary + more))
        runs.clear()

    for line in all_lines:
        if line.routine:
            # Routine summaries begin with their index or source.
            key = (line.event, line.summary.partition(" ")[0])
            runs[key] = (line, runs[key][1] + 1 if key in runs else 1)
        else:
            close_runs()
            result.append(line)
    close_runs()
    return result
