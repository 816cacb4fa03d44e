"""Which indices a pass looks after, and when they next need one."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.errors import Refused
from ...domain.time.moments import stamp_of
from ...governance.publishing.waiting import LONGEST_WAIT
from ...projections.view import BookView


def launched(view: BookView, named: Sequence[str]) -> list[str]:
    """Those named, or all. One whose launch is still to come is not yet for users."""
    now = datetime.now(UTC)
    indices = map(view.definition, named or view.names(IndexDefinition))
    return sorted(
        {each.code for each in indices if not each.launch or each.launch <= each.schedule.day(now)}
    )


def next_moment(
    view: BookView, codes: Sequence[str], after: datetime, through: datetime
) -> datetime | None:
    """The first time or deadline of an unpublished level that is in (after, through]."""
    moments = (each for code in codes for each in _moments(view, code, after, through))
    return min((each for each in moments if after < each <= through), default=None)


def _moments(view: BookView, code: str, after: datetime, through: datetime) -> Iterator[datetime]:
    with suppress(Refused):  # Publishing says what is wrong with such an index.
        calculator = view.calculator(code)
        schedule = calculator.index.schedule
        since = max(view.publication(code).through, stamp_of(after) - LONGEST_WAIT)
        stamps = calculator.timetable.times(since, schedule.end_of(through))
        for stamp in reversed(stamps.tolist()):
            yield schedule.cutoff(schedule.moment(stamp))
            yield (deadline := calculator.deadline(stamp))
            if deadline <= after:
                return
