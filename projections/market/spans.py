"""Which events hold each series. One query serves every series of a source."""

from collections import defaultdict
from typing import cast

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import bindparam, select

from ...domain.time.moments import DAY, FOREVER, NEVER
from .. import schema
from ..log_view import LogView
from .rows import series_in

_FIRST_REACH = 32 * DAY  # As far as the input checks look back.
_spans = schema.rate_spans.c
_OF_SOURCE = (_spans.source == bindparam("source"), _spans.form == bindparam("form"))
_LATEST_BEFORE = (
    select(_spans.last)
    .where(*_OF_SOURCE, _spans.last < bindparam("end"))
    .order_by(_spans.last.desc())
    .limit(1)
)
_ENDING_IN = select(_spans.series, _spans.position, _spans.first, _spans.last).where(
    *_OF_SOURCE,
    _spans.last >= bindparam("start"),
    _spans.last < bindparam("end"),
    _spans.position.between(bindparam("lowest"), bindparam("highest")),
)
_Table = NDArray[np.int64]  # Three rows: positions in order, first stamps and last stamps.


class Spans:
    """Of one source and form, from the newest back to as early as has been asked for.

    Rows are only ever added, so views at all positions can share it.
    """

    def __init__(self, view: LogView, source: str, form: str) -> None:
        self._key = {"source": source, "form": form}
        self._by_names: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
        self._names_with: dict[str, list[str]] = defaultdict(list)
        self._tables: dict[tuple[str, ...], _Table] = {}
        self._since = FOREVER  # It holds each span that ends then or later,
        self._through = view.position  # of the events up to here.

    def overlapping(self, view: LogView, series: str, start: int, end: int) -> list[int]:
        """The positions of the events that reach into a period, in order."""
        positions, first, last = self._from(view, series, start)
        wanted = (last >= start) & (first <= end) & (positions <= view.position)
        return cast(list[int], positions[wanted].tolist())

    def end_before(
        self, view: LogView, series: str, stamp: int, ignored: frozenset[int]
    ) -> int | None:
        since, reach = min(self._since, stamp), _FIRST_REACH
        while True:
            positions, _, last = self._from(view, series, since)
            counts = (last < stamp) & (positions <= view.position)
            if ignored:
                counts &= ~np.isin(positions, list(ignored))
            if counts.any():
                return int(last[counts].max())
            if self._since == NEVER:
                return None
            earlier = view.tables.scalar(_LATEST_BEFORE, self._key | {"end": self._since})
            since, reach = NEVER if earlier is None else earlier - reach, reach * 4

    def _from(self, view: LogView, series: str, start: int) -> _Table:
        if view.position > self._through:
            self._read(view, self._since, FOREVER, self._through + 1, FOREVER)
        if start < self._since:
            since = max(start - _FIRST_REACH, NEVER)
            # The first reading takes later events too, for the later views that often follow.
            highest = FOREVER if self._since == FOREVER else self._through
            self._read(view, since, self._since, 1, highest)
            self._since = since
        names = tuple(self._names_with.get(series, ()))
        if names not in self._tables:
            spans = sorted(span for each in names for span in self._by_names[each])
            self._tables[names] = np.array(spans, np.int64).reshape(-1, 3).T
        return self._tables[names]

    def _read(self, view: LogView, start: int, end: int, lowest: int, highest: int) -> None:
        bounds = {"start": start, "end": end, "lowest": lowest, "highest": highest}
        rows = view.tables.execute(_ENDING_IN, self._key | bounds).all()
        for names, position, first, last in rows:
            if names not in self._by_names:
                for series in series_in(names):
                    self._names_with[series].append(names)
            self._by_names[names].append((position, first, last))
        self._through = max([self._through, view.position, *(row[1] for row in rows)])
        if rows:
            self._tables.clear()
