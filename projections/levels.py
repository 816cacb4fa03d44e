"""The level history projection: current, as first published, or as known at a position."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Row, or_, select

from ..domain.aggregates import first_schema
from ..domain.aggregates.base import Event
from ..domain.aggregates.levels import LevelBlock, LevelPublished, LevelsRestated
from ..domain.calculation.history import History, RecordedLevels, state_digest
from ..domain.errors import Refused
from ..domain.flags import Flag
from ..domain.inputs.facts import ResumePoint
from ..domain.time.moments import FOREVER, NEVER, Stamps, stamp_of
from . import schema
from .log_view import LogView
from .table import ProjectedRow

_PUBLISHED, _RESTATED = "published", "restated"
_AS_AT = "@"  # In place of a digest: the state is that of the event at the position after it.
_STAMPS = np.dtype("<i8")
_blocks = schema.level_blocks.c


class PublishedSpan(NamedTuple):
    """The extent of one event that published levels."""

    position: int
    first: int
    last: int
    live: bool


class Publications(NamedTuple):
    """Where the levels from `first` through `last` were first published."""

    first: int
    last: int
    ends: Stamps
    positions: Stamps  # One for each of the ends and then, for later levels, the book's.


class Recording(NamedTuple):
    position: int
    last: int
    recorded_at: str
    has_doubts: bool


def rows_for(event: Event) -> Iterator[ProjectedRow]:
    if isinstance(event, LevelPublished):
        first = last = stamp_of(event.time)
        times, levels = first.to_bytes(8, "little", signed=True), event.level
        flags, alerts = (
            {0: event.flags} if event.flags else {},
            {0: event.alerts} if event.alerts else {},
        )
    elif isinstance(event, LevelBlock):
        first, last = stamp_of(event.start), stamp_of(event.end)
        times, levels = event.stamps.astype(_STAMPS).tobytes(), event.levels
        flags, alerts = event.flags, event.alerts
    else:
        return
    row = {
        "code": event.subject,
        "origin": _RESTATED if isinstance(event, LevelsRestated) else _PUBLISHED,
        "first": first,
        "last": last,
        "live": isinstance(event, LevelPublished),
        "state_digest": f"{_AS_AT}{state}"
        if isinstance(state := event.state, int)
        else state_digest(state),
        "notes": json.dumps([flags, alerts], default=Flag.as_json) if flags or alerts else "",
        "times": times,
        "levels": levels,
    }
    yield schema.level_blocks, row


class LevelHistory:
    """One index's levels."""

    def __init__(self, view: LogView, code: str) -> None:
        self._view = view
        self._code = code

    def current(self, first: int = NEVER, last: int = FOREVER) -> History:
        """Complete from `first` through `last`. It may hold more."""
        return History.of([*self.first_published(first, last), *self.restated(first, last)])

    def first_published(self, first: int = NEVER, last: int = FOREVER) -> list[RecordedLevels]:
        return self._records(_PUBLISHED, first, last)

    def restated(self, first: int = NEVER, last: int = FOREVER) -> list[RecordedLevels]:
        return self._records(_RESTATED, first, last)

    def runs(self, first: int = NEVER, last: int = FOREVER) -> list[PublishedSpan]:
        """The first publications that reach into a period, oldest first."""
        columns = (_blocks.position, _blocks.first, _blocks.last, _blocks.live)
        query = select(*columns).where(*self._reaching(_PUBLISHED, first, last))
        return [
            PublishedSpan(*row) for row in self._view.tables.execute(query.order_by(_blocks.last))
        ]

    def recordings(self, *, live: bool) -> list[Recording]:
        """When each live level, or else each block of a backfill, was recorded."""
        line = schema.timeline.c
        doubts = or_(_blocks.notes.contains("jump"), _blocks.notes.contains("implausible"))
        query = (
            select(_blocks.position, _blocks.last, line.recorded_at, doubts)
            .join(schema.timeline, line.position == _blocks.position)
            .where(*self._of(_PUBLISHED), _blocks.live == live)
            .order_by(_blocks.last)
        )
        return [Recording(*row) for row in self._view.tables.execute(query)]

    def publications(self, first: int, last: int) -> Publications:
        runs = self.runs(first, last)
        positions = np.array([*(run.position for run in runs), self._view.position], np.int64)
        return Publications(first, last, np.array([run.last for run in runs], np.int64), positions)

    def resume_point(self, before: int) -> ResumePoint:
        """The latest state stored before a stamp, passing over those that were restated."""
        extent = select(_blocks.position, _blocks.first, _blocks.last)
        restated = self._view.tables.execute(extent.where(*self._of(_RESTATED))).all()
        while True:
            latest = extent.where(*self._of(_PUBLISHED), _blocks.last < before)
            stored = self._view.tables.execute(latest.order_by(_blocks.last.desc()).limit(1)).all()
            stored = [*stored, *(each for each in restated if each.last < before)]
            if not stored:
                return ResumePoint(NEVER, None)
            best = max(stored, key=lambda each: (each.last, each.position))
            later = [each for each in restated if each.position > best.position]
            covering = [each.first for each in later if each.first <= best.last <= each.last]
            if not covering:
                return ResumePoint(best.last, *stored_state_at(self._view, best.position))
            before = best.last

    def _records(self, origin: str, first: int, last: int) -> list[RecordedLevels]:
        query = select(schema.level_blocks).where(*self._reaching(origin, first, last))

        @cache
        def digest(column: str) -> str:
            if not column.startswith(_AS_AT):
                return column
            return state_digest(stored_state_at(self._view, int(column[1:]))[0])

        found = [_record(row, digest(row.state_digest)) for row in self._view.tables.execute(query)]
        return sorted(found, key=lambda each: each.position)

    def _of(self, origin: str) -> list[ColumnElement[bool]]:
        in_sight = _blocks.position <= self._view.position
        return [_blocks.code == self._code, _blocks.origin == origin, in_sight]

    def _reaching(self, origin: str, first: int, last: int) -> list[ColumnElement[bool]]:
        if origin == _RESTATED:
            return [*self._of(origin), _blocks.last >= first, _blocks.first <= last]
        # Publications follow one another, so the first to end at or after `last` is the final one.
        ends = select(_blocks.last).where(*self._of(origin), _blocks.last >= last)
        end = self._view.tables.scalar(ends.order_by(_blocks.last).limit(1))
        return [*self._of(origin), _blocks.last.between(first, FOREVER if end is None else end)]


def stored_state_at(view: LogView, position: int) -> tuple[dict[str, Any] | None, int]:
    """The state that an event of levels ends in, and the position of the event that holds it."""
    event = view.event(position)
    if (
        isinstance(event, LevelPublished)
        and isinstance(event.state, int)
        and 0 < event.state < position
    ):
        event = view.event(event.state)
    if not isinstance(event, LevelPublished | LevelBlock) or isinstance(event.state, int):
        raise Refused(
            f"The level at position {position} points to no state",
            "levelbook did not write it. Run: levelbook audit replay",
        )
    return event.state, event.position


def read_notes(column: str) -> list[dict[int, tuple[Flag, ...]]]:
    """Flags, then alerts, by offset. A row that release 1.0.0 wrote has them as sentences."""
    return [
        {
            int(offset): upcast(notes)
            if isinstance(notes[0], str)
            else tuple(map(Flag.from_json, notes))
            for offset, notes in by_offset.items()
            if notes
        }
        for by_offset, upcast in zip(
            json.loads(column or "[{}, {}]"), (first_schema.flags, first_schema.alerts), strict=True
        )
    ]


def _record(row: Row[Any], digest: str) -> RecordedLevels:
    times = np.frombuffer(row.times, _STAMPS).tolist()
    flags, alerts = (
        {times[offset]: notes for offset, notes in by_offset.items()}
        for by_offset in read_notes(row.notes)
    )
    levels = row.levels.split(",") if times else []
    return RecordedLevels(row.position, row.first, row.last, times, levels, flags, alerts, digest)
