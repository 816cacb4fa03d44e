"""Which events a pack must hold so that its scope can be replayed and understood."""

from collections.abc import Iterable, Sequence

from sqlalchemy import func, select

from ...domain.aggregates.calendar import BusinessCalendar
from ...domain.aggregates.cases.cessation import CessationProposed
from ...domain.aggregates.clock import BOOK_CLOCK, Clock
from ...domain.aggregates.document import Document
from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.policy_history import PolicyHistory
from ...domain.aggregates.publication import Publication
from ...domain.aggregates.rate_fix import RateFix, source_stream
from ...domain.aggregates.registry import AGGREGATES
from ...domain.aggregates.restatement import ImpactAssessed, Restatement
from ...domain.aggregates.roster import ROSTER, Roster
from ...domain.aggregates.timestamps import TIMESTAMPS, Timestamps
from ...domain.time.moments import DAY, NEVER, stamp_of
from ...projections import schema
from ...projections.levels import read_notes
from ...projections.view import BookView
from ..audit.replay.restatements import RETROACTIVE, case_behind
from .description import Scope

BULK = (Publication.stream(""), RateFix.stream(""))  # The streams that a period cuts short.
_line, _link = schema.timeline.c, schema.links.c


def codes_in(view: BookView, scope: Scope) -> list[str]:
    return view.with_parents(scope.indices or view.names(IndexDefinition))


def selected(view: BookView, scope: Scope) -> set[int]:
    codes = codes_in(view, scope)
    streams = _streams(view, codes) if scope.indices else None
    limit, in_period = replay_limit(view, scope), _inputs_in_period(view, scope)
    return {
        position
        for position, stream in view.tables.execute(select(_line.position, _line.stream))
        if (streams is None or stream in streams)
        and (position <= limit or position in in_period or not stream.startswith(BULK))
    }


def replay_limit(view: BookView, scope: Scope) -> int:
    """The position after which nothing was published, restated or assessed for the period."""
    if scope.last is None:
        return view.position
    ends = {
        code: scope.period.stamps(view.definition(code).schedule)[1]
        for code in codes_in(view, scope)
    }
    blocks = schema.level_blocks.c
    positions = [1]
    for code, end in ends.items():
        latest = select(func.max(blocks.position)).where(blocks.code == code, blocks.first <= end)
        defined = next(view.reader.entries(stream=IndexDefinition.stream(code))).position
        positions += [view.tables.scalar(latest) or 1, defined]
    for event in view.events(ImpactAssessed):
        if any(stamp_of(each.first) <= ends.get(each.code, NEVER) for each in event.impacts):
            last_step = select(func.max(_line.position)).where(_line.stream == event.originator_id)
            positions.append(view.tables.scalar(last_step) or 1)
    end = view.reader.end_of_transaction(max(positions))
    return view.tables.scalar(select(func.max(_line.position)).where(_line.position <= end)) or 1


def _inputs_in_period(view: BookView, scope: Scope) -> set[int]:
    if scope.last is None:
        return set()
    spans = schema.rate_spans.c
    query = select(spans.position).where(spans.first <= stamp_of(scope.last) + 2 * DAY)
    return set(view.tables.scalars(query))


def _streams(view: BookView, codes: Sequence[str]) -> set[str]:
    links = [
        (target, stream)
        for target, stream in view.tables.execute(select(_link.target, _link.stream))
    ]
    linked = {stream for _, stream in links}
    indices = list(map(view.definition, codes))
    streams = {
        Roster.stream(ROSTER),
        Clock.stream(BOOK_CLOCK),
        Timestamps.stream(TIMESTAMPS),
        *view.reader.streams(PolicyHistory.stream("")),  # They govern what belongs to no index too.
        *_streams_defining(view, codes),
        *(source_stream(source) for index in indices for source in index.sources),
        *map(source_stream, _sources_cited(view, codes)),
        *(
            stream  # A case that names no index is about the administrator, and so about all.
            for kind in AGGREGATES.values()
            if kind.numbered_as and kind is not Document
            for stream in view.reader.streams(kind.stream(""))
            if stream not in linked
        ),
    }
    behind = [
        (event.originator_id, Restatement.stream(case))
        for event in view.events(*RETROACTIVE)
        if (case := case_behind(event))
    ]
    while more := {stream for target, stream in links + behind if target in streams} - streams:
        streams |= more
    # A case may name other indices too. It makes sense only beside their definitions.
    named = [
        target.partition("/")[2]
        for target, stream in links
        if stream in streams and target.startswith(IndexDefinition.stream(""))
    ]
    for event in view.events(CessationProposed):
        if event.originator_id in streams:
            named += filter(None, [event.successor])
    return streams | _streams_defining(view, view.with_parents(named))


def _sources_cited(view: BookView, codes: Sequence[str]) -> set[str]:
    """Those that an alert compared an input with. Replay needs them to raise it again."""
    blocks = schema.level_blocks.c
    noted = select(blocks.notes).where(blocks.code.in_(codes), blocks.notes.contains("implausible"))
    return {
        flag.values["source"]
        for column in view.tables.scalars(noted)
        for alerts in read_notes(column)[1].values()
        for flag in alerts
        if "source" in flag.values
    }


def _streams_defining(view: BookView, codes: Iterable[str]) -> set[str]:
    return {
        stream
        for index in map(view.definition, codes)
        for stream in (
            IndexDefinition.stream(index.code),
            PolicyHistory.stream(index.policy),
            *map(
                BusinessCalendar.stream,
                (index.schedule.calendar, *index.sources, *index.source_calendars),
            ),
        )
    }
