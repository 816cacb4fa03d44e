"""Cells that can be read, and are more likely an accident than meant."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from statistics import median_high

import numpy as np

from ...domain.time.moments import DAY, NEVER
from .cells import FileColumn, clean, option, shown
from .sheets import Sheet
from .times import Times

_COMPARED = 200
_DECADES = 15 * 365 * DAY
_FEWEST_NEIGHBOURS = 3


def ends_the_file(sheet: Sheet, column: FileColumn) -> bool:
    """Whether the column's last cell is where a broken download would have stopped."""
    return bool(column.cells) and sheet.open_end == (column.lines[-1], clean(column.cells[-1]))


def doubt_cut_number(sheet: Sheet, column: FileColumn, values: Sequence[str]) -> None:
    """`values` are plain numbers, of which the last is that of the column's last cell."""
    if not ends_the_file(sheet, column) or not values[-1]:
        return
    earlier = list(filter(None, values[-_COMPARED:-1]))
    if earlier and (_looks_cut(values[-1], earlier) or _is_short(sheet, values[-1], earlier)):
        _fault_as_cut(sheet, column)


def doubt_lone_number(
    sheet: Sheet, column: FileColumn, value: str, recorded: Sequence[str]
) -> None:
    """A person may type fewer decimals than the book has, so for theirs it also takes a jump."""
    if not value or not recorded:
        return
    if _is_short(sheet, value, recorded) or (len(recorded) > 1 and _jumps_short(value, recorded)):
        _fault_as_cut(sheet, column)


def doubt_cut_time(sheet: Sheet, column: FileColumn) -> None:
    if ends_the_file(sheet, column):
        lengths = {len(clean(cell)) for cell in column.cells[-_COMPARED:-1]}
        if len(lengths) == 1 and len(clean(column.cells[-1])) < min(lengths):
            _fault_as_cut(sheet, column)


def doubt_stray_dates(sheet: Sheet, column: FileColumn, times: Times) -> None:
    """A date decades away from a run of close ones probably has a mistyped year."""
    stamps = times.stamps[times.stamps != NEVER]
    if not len(stamps) or np.ptp(stamps) < _DECADES:
        return
    stamps = np.unique(stamps)
    runs = np.split(stamps, np.flatnonzero(np.diff(stamps) > _DECADES) + 1)
    main = max(runs, key=len)
    if len(main) < _FEWEST_NEIGHBOURS or np.median(np.diff(main)) > 31 * DAY:
        return
    strays = [stamp for run in runs if len(run) < _FEWEST_NEIGHBOURS for stamp in run]
    for row in np.flatnonzero(np.isin(times.stamps, strays)):
        cell = clean(column.cells[row])
        if not sheet.trusts(cell):
            sheet.problems.fault(
                column.lines[row],
                f"{shown(cell)} is decades from the other dates. "
                f"If it is right, give {option('trust', cell)}.",
            )


def _is_short(sheet: Sheet, last: str, earlier: Sequence[str]) -> bool:
    """Against the usual, since one misplaced decimal point would lower the least."""
    return sheet.unattended and _places(last) < median_high(map(_places, earlier))


def _looks_cut(last: str, earlier: Sequence[str]) -> bool:
    places = [_places(value) for value in earlier]
    if _places(last) < min(places):
        return True
    if "." not in last and len(last) < min(len(value.partition(".")[0]) for value in earlier):
        return True
    # Where trailing zeros are dropped, a short value stands out only by its jump.
    return len(earlier) > 2 and _jumps_short(last, earlier)


def _jumps_short(last: str, earlier: Sequence[str]) -> bool:
    """Whether it is the start of the value before it, and unusually far from that."""
    *moves, jump = (abs(Decimal(a) - Decimal(b)) for a, b in pairwise([*earlier, last]))
    return earlier[-1].startswith(last) and jump > 3 * max(moves)


def _places(value: str) -> int:
    return len(value.partition(".")[2])


def _fault_as_cut(sheet: Sheet, column: FileColumn) -> None:
    sheet.problems.fault(
        column.lines[-1],
        f"{column.name}: the file stops at {shown(column.cells[-1])}, which is shorter than those "
        "before it, with no line break. It may have been cut short: fetch it again, or give "
        "--uncut if it is whole.",
    )
