"""Every version of a series' observations, and which of them a position could see."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from functools import cached_property
from itertools import accumulate, chain, compress, pairwise
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic_core import SchemaValidator
from pydantic_core.core_schema import float_schema, list_schema

from ..time.moments import Stamps
from ..time.timing import FixingTimes
from .kinds import SeriesKind

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]

ALWAYS = 0  # The position from which a restatement's corrections count: before every level.
_JSON_FLOATS = SchemaValidator(list_schema(float_schema(strict=True))).validate_json


class SeriesKey(NamedTuple):
    source: str
    series: str
    dated: bool
    fixings: FixingTimes | None = None  # If given, the series has no observation at other times.


class Basis(StrEnum):
    DELIVERED = "delivered"
    CORRECTED = "corrected"
    JUDGEMENT = "judgement"
    DISREGARDED = "disregarded"


class Origin(NamedTuple):
    """Of one observation."""

    position: int
    seen: int  # The position from which levels take it into account.
    basis: Basis


class Column:
    """What one event, or a run of deliveries, says about one series. Its times ascend."""

    def __init__(
        self,
        position: int | Rows,
        seen: int | Rows,
        basis: Basis,
        times: Stamps,
        text: str,
        kind: SeriesKind | None,
    ) -> None:
        """`text` has a comma-separated value for each time, left empty where there is none.

        A run has no such gaps, and a `position` and a `seen` for each time.
        """
        self.position = position
        self.seen = seen
        self.basis = basis
        self.kind = kind
        if text.count(",") != max(len(times) - 1, 0):
            raise ValueError("a series has more or fewer values than there are times")
        if text and ",," in f",{text},":
            cells = text.split(",")
            times = times[np.fromiter(map(bool, cells), bool, len(cells))]
            text = ",".join(filter(None, cells))
        self.times = times
        self._text = text

    @classmethod
    def disregarding(cls, position: int, seen: int, stamp: int) -> Self:
        return cls(position, seen, Basis.DISREGARDED, np.array([stamp]), "", None)

    def at_fixings(self, fixings: FixingTimes) -> "Column":
        kept = fixings.admits(self.times)
        if kept.all():
            return self
        text = ",".join(compress(self.digits, kept.tolist()))
        position, seen = (
            np.broadcast_to(each, len(kept))[kept] for each in (self.position, self.seen)
        )
        return Column(position, seen, self.basis, self.times[kept], text, self.kind)

    @cached_property
    def numbers(self) -> Floats:
        if self.basis is Basis.DISREGARDED:
            return np.full(len(self.times), np.nan)
        try:
            return np.fromiter(_JSON_FLOATS(f"[{self._text}]"), float, len(self.times))
        except ValueError:  # JSON is much the quicker, but has no number like 01.5.
            return np.array(self.digits, float)

    @cached_property
    def digits(self) -> list[str]:
        if self.basis is Basis.DISREGARDED:
            return [""] * len(self.times)
        return self._text.split(",")


class Series:
    """Rows in order of time, and for one time in order of recording. Disregarded rows are NaN."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        lengths = [len(column.times) for column in columns]
        self._starts = [0, *accumulate(lengths)]
        self.times = np.concatenate([np.empty(0, np.int64), *(each.times for each in columns)])
        self.numbers = np.concatenate([np.empty(0), *(each.numbers for each in columns)])
        self._seen = self._by_row([each.seen for each in columns])
        self._bases = {each.basis for each in columns}
        self._order: Rows | None = None
        if (self.times[1:] <= self.times[:-1]).any():
            order = self._order = np.argsort(self.times, kind="stable")
            self.times, self.numbers = self.times[order], self.numbers[order]
            self._seen = self._seen[order]
        self._is_plain = self._order is None and Basis.DISREGARDED not in self._bases
        # One row at a time, a plain view is several times quicker than its array.
        self.stamps, self._seen_at, self._number_at = (
            self.times.data,
            self._seen.data,
            self.numbers.data,
        )

    def _by_row(self, by_column: Sequence[int | Rows]) -> Rows:
        """In order of recording."""
        rows = np.empty(self._starts[-1], np.int64)
        for (start, end), value in zip(pairwise(self._starts), by_column, strict=True):
            rows[start:end] = value
        return rows

    @cached_property
    def positions(self) -> Rows:
        """Of the event that recorded each row."""
        positions = self._by_row([each.position for each in self._columns])
        return positions if self._order is None else positions[self._order]

    def at_fixings(self, fixings: FixingTimes) -> "Series":
        if not len(self.times) or fixings.admits(self.times).all():
            return self
        kept = (each.at_fixings(fixings) for each in self._columns)
        return Series([each for each in kept if len(each.times)])

    @property
    def kind(self) -> SeriesKind:
        """Of a series that has a value."""
        return next(each.kind for each in self._columns if each.kind)

    def find(self, stamp: int, known: int) -> int:
        """The row of the latest observation at or before `stamp` as known then, or -1."""
        row = bisect_right(self.stamps, stamp) - 1
        while row >= 0:
            if self._seen_at[row] > known:
                row -= 1
            elif (number := self._number_at[row]) != number:
                row = bisect_left(self.stamps, self.stamps[row]) - 1
            else:
                break
        return row

    def find_all(self, stamps: Stamps, known: Stamps) -> Rows:
        first = bisect_left(self.stamps, stamps.item(0))
        own = slice(first, first + len(stamps))
        # Mostly there is one observation for each time, and it had come.
        is_aligned = self._is_plain and self.times[own].tobytes() == stamps.tobytes()
        if is_aligned and not np.count_nonzero(self._seen[own] > known):
            return np.arange(own.start, own.stop)
        rows = self.times.searchsorted(stamps, "right") - 1
        if len(self.times):
            hidden = (self._seen[rows] > known) | np.isnan(self.numbers[rows])
            for at in np.flatnonzero(hidden & (rows >= 0)).tolist():
                rows[at] = self.find(int(stamps[at]), int(known[at]))
        return rows

    def latest_versions(self, known: int) -> Rows:
        """One row for each time that had been recorded by then, disregarded ones included."""
        rows = np.flatnonzero(self._seen <= known)
        if self._order is None or not len(rows):
            return rows
        times = self.times[rows]
        return np.compress(np.append(times[1:] != times[:-1], True), rows)

    def standing(self, known: int) -> Rows:
        rows = self.latest_versions(known)
        return rows if self._is_plain else np.compress(~np.isnan(self.numbers[rows]), rows)

    def any_judged(self, rows: Rows) -> bool:
        if Basis.JUDGEMENT not in self._bases:
            return False
        judged = self._by_row([each.basis is Basis.JUDGEMENT for each in self._columns])
        return bool(judged[rows if self._order is None else self._order[rows]].any())

    def value(self, row: int) -> tuple[str, Origin]:
        """The digits of a row, empty if it is disregarded, and where they come from."""
        recorded = row if self._order is None else self._order.item(row)
        owner = bisect_right(self._starts, recorded) - 1
        column = self._columns[owner]
        at, position = recorded - self._starts[owner], column.position
        position = position if isinstance(position, int) else position.item(at)
        return column.digits[at], Origin(position, self._seen_at[row], column.basis)

    def exact_values(self, rows: Rows) -> list[Decimal]:
        recorded = rows if self._order is None else self._order[rows]
        return [Decimal(self._digits[row]) for row in recorded.tolist()]

    @cached_property
    def _digits(self) -> list[str]:
        return list(chain.from_iterable(column.digits for column in self._columns))
