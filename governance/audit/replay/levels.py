"""Calculates each first publication of one index again, from what was known at its position."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import groupby, islice

from sqlalchemy import select

from ....domain.aggregates.base import Event
from ....domain.aggregates.calendar import BusinessCalendar
from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.levels import (
    HistoryBackfilled,
    LevelPublished,
    LevelsRestated,
)
from ....domain.aggregates.policy_history import PolicyHistory
from ....domain.aggregates.publication import Publication
from ....domain.aggregates.rate_fix import RateFix
from ....domain.definition import Definition
from ....domain.time.moments import FOREVER, stamp_of
from ....domain.time.schedule import Period
from ....domain.time.zones import offset_of
from ....domain.versions import rules_at
from ....ledger.progress import tracked
from ....projections.schema import timeline
from ....projections.view import BookView
from ...publishing.determination import batch_size
from .mismatch import MOST_MISMATCHES, Mismatch
from .recalculation import (
    Progress,
    Published,
    Recalculation,
    end_of,
    recorded_state,
    stamps_of,
    start_of,
)


def rate_decisions(view: BookView) -> list[int]:
    """The positions of all that happened to market data, other than timely deliveries."""
    line = timeline.c
    query = select(line.position).where(line.stream.startswith(RateFix.stream("")), ~line.routine)
    return list(view.tables.scalars(query))


def replay_levels(
    view: BookView, code: str, period: Period, decisions: Sequence[int], after: int
) -> tuple[int, list[Mismatch]]:
    """How many levels were calculated again, and what differs."""
    first, last = period.stamps(view.definition(code).schedule)
    changes = sorted({*decisions, *_changes_to(view, code), view.position + 1})
    trusted = view.at(after).publication(code)
    progress = Progress(trusted.through, trusted.state, rules_at(trusted.rule_changes, FOREVER))
    count = 0
    mismatches: list[Mismatch] = []
    # Between two changes, one view serves every level: it hides rates that were recorded later.
    total = view.publication(code).version - trusted.version
    events = tracked(view.events(stream=Publication.stream(code), after=after), code, total)
    for change, group in groupby(events, lambda event: bisect_left(changes, event.position)):
        pinned = None
        for batch in _batches(group, batch_size(view.definition(code))):
            latest = batch[-1]
            if isinstance(latest, LevelsRestated) and stamp_of(latest.end) == progress.through:
                progress = progress._replace(state=latest.state)  # Checked with its restatement.
            published = [each for each in batch if isinstance(each, Published)]
            while published and end_of(published[0]) < first:
                skipped = published.pop(0)
                progress = Progress(end_of(skipped), recorded_state(view, skipped), skipped.rules)
            if progress.through >= last or len(mismatches) >= MOST_MISMATCHES:
                return count, mismatches[:MOST_MISMATCHES]
            if last < FOREVER:
                published = [each for each in published if start_of(each) <= last]
            if published:
                pinned = pinned or Recalculation(view.at(changes[change] - 1), code)
                progress, found = _replay(pinned, published, progress)
                count += len(stamps_of(published))
                mismatches += found
    return count, mismatches[:MOST_MISMATCHES]


def _changes_to(view: BookView, code: str) -> list[int]:
    """The positions at which the terms of an index or of its parents changed."""
    streams, publications = set(), []
    for index in map(view.definition, view.with_parents([code])):
        streams.add(IndexDefinition.stream(index.code))
        streams.add(BusinessCalendar.stream(index.schedule.calendar))
        streams.add(PolicyHistory.stream(index.policy))
        publications.append(Publication.stream(index.code))
    line = timeline.c
    query = select(line.position).where(
        line.stream.in_([*streams, *publications]),
        line.event.not_in([LevelPublished.__name__, HistoryBackfilled.__name__]),
        line.position <= view.position,
    )
    return list(view.tables.scalars(query))


def _batches(events: Iterator[Event], size: int) -> Iterator[list[Event]]:
    """Live levels under the same rules many at a time, and any other event alone."""
    for rules, run in groupby(events, lambda e: e.rules if isinstance(e, LevelPublished) else None):
        while batch := list(islice(run, size if rules else 1)):
            yield batch


def _replay(
    pinned: Recalculation, events: Sequence[Published], progress: Progress
) -> tuple[Progress, list[Mismatch]]:
    after, found = pinned.of(events, progress)
    if not found:
        return after, found
    view, code = pinned.view, pinned.code
    if len(events) == 1:
        return _alone(view.at(events[0].position - 1), code, events[0], progress)
    # A later delivery can alter what the input checks see, so only an event's own view can fail it.
    found = []
    for half in (events[: len(events) // 2], events[len(events) // 2 :]):
        if len(found) < MOST_MISMATCHES:
            progress, own = _replay(
                Recalculation(view.at(half[-1].position - 1), code), half, progress
            )
            found += own
    return progress, found


def _alone(
    view: BookView, code: str, event: Published, progress: Progress
) -> tuple[Progress, list[Mismatch]]:
    after, found = Recalculation(view, code).of([event], progress)
    if found and (index := _in_the_zone_it_shows(view.definition(code), event)):
        other = Recalculation(view, code, index).of([event], progress)
        return (after, found) if other[1] else other
    return after, found


def _in_the_zone_it_shows(index: Definition, event: Published) -> Definition | None:
    """Release 1.0.0 recorded no zone, but its live levels show the offset that its machine had.

    That offset is tried if this machine's is no more than an hour from it.
    """
    if event.rules.inputs > 1 or index.schedule.offsets or not isinstance(event, LevelPublished):
        return None
    times = (event.time, *(each.time for each in event.inputs))
    shown = max((each for each in times if isinstance(each, datetime)), default=None)
    if shown is None:
        return None
    theirs, ours = offset_of(shown), offset_of(shown.astimezone(index.schedule.tz))
    return (
        index.with_offsets(index.schedule.zone, f"0:{theirs}")
        if 0 < abs(theirs - ours) <= 3600
        else None
    )
