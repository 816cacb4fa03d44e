"""Everything that is coming or overdue."""

from collections.abc import Iterator
from datetime import UTC, date, datetime

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.rebalance import Rebalance
from ...domain.roles import Role
from ...domain.time.moments import stamp_of
from ...projections.view import BookView
from ..distribution.failures import failed_deliveries
from ..rules.lifecycle import next_level
from .calendars import of_calendars
from .cases import of_cases
from .obligation import OVERDUE, Obligation, owed
from .rebalances import regular_rebalances
from .reviews import of_reviews

__all__ = ["OVERDUE", "Obligation", "obligations"]


def obligations(view: BookView, today: date, now: datetime | None = None) -> list[Obligation]:
    """Soonest first. With `now`, a level that was due earlier today is overdue."""
    indices = [index for index in view.all(IndexDefinition) if not index.ceased]
    rebalances = view.all(Rebalance)
    found = [
        *of_cases(view, today),
        *of_reviews(view, indices, today),
        *of_calendars(view, indices, today),
        *failed_deliveries(view, today),
    ]
    for index in indices:
        found += regular_rebalances(view, index, rebalances, today)
        found += _next_level(view, index, today, now)
    return sorted(dict.fromkeys(found), key=lambda each: each.due)


def _next_level(
    view: BookView, index: IndexDefinition, today: date, now: datetime | None
) -> Iterator[Obligation]:
    """Only the oldest that is owed, and only once the index is live, launched or delayed."""
    publication, schedule = view.publication(index.name), index.definition.schedule
    delay = publication.delay
    if delay and stamp_of(delay.time) <= publication.through:
        delay = None
    if not (publication.live or index.launched or delay):
        return
    if (time := next_level(view, index.name)) is None:
        return
    due, what = schedule.due(time), f"Publish the level for {time.isoformat()}"
    if not publication.live and index.definition.launch:
        due = max(due, schedule.due(index.definition.launch))
    late_after, delayed = max(due, schedule.cutoff(time) + schedule.patience), False
    if delay and delay.time == time and isinstance(delay.until, datetime):
        due = late_after = delay.until
        delayed = True
        what += f", delayed until {due.isoformat()}"
    row = owed(view, today, schedule.day(due), what, index.name, Role.OPERATOR)
    if now is not None and late_after.astimezone(UTC) < now:
        row = row._replace(status=OVERDUE)
    yield row._replace(status="delayed") if delayed and row.status != OVERDUE else row
