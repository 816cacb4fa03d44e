"""The data of each chart, in the shape that page.js draws."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from heapq import nlargest
from itertools import pairwise
from typing import Any, NamedTuple

from ....domain.calculation.history import History
from ....domain.impact import LevelChange
from ....domain.time.moments import SECOND, stamp_of
from ....domain.time.schedule import Schedule
from ....projections.table import cell_text
from ....projections.weights import WeightSet

Chart = dict[str, Any]

_LEVELS_AROUND = 15
_CHANGES_LISTED = 8


class Mark(NamedTuple):
    label: str
    kind: str  # "rebalance", "restatement", "discretion" or "launch".
    stamp: int


class HistoryComparison(NamedTuple):
    """Two versions of a history, around the levels in which they differ."""

    names: tuple[str, str]
    changed: int
    levels: Chart
    difference: Chart | None
    largest: list[LevelChange]


def level_chart(
    schedule: Schedule, times: Sequence[int], levels: Sequence[str], marks: Iterable[Mark]
) -> Chart:
    shown = [mark for mark in marks if times[0] <= mark.stamp <= times[-1]]
    return _chart(schedule, times, [_line("Level", "level", levels)]) | {
        "marks": [
            {"label": mark.label, "kind": mark.kind, "at": mark.stamp // SECOND}
            for mark in sorted(shown, key=lambda mark: mark.stamp)
        ]
    }


def weight_chart(
    schedule: Schedule, sets: Sequence[WeightSet], currencies: list[str], end: int
) -> Chart:
    """Each set of weights holds until the next, and the last until `end`."""
    times = [schedule.start_of(each.effective) for each in sets]
    if end > times[-1]:
        times, sets = [*times, end], [*sets, sets[-1]]
    lines = [
        _line(currency, "weight", [cell_text(each.percent.get(currency)) for each in sets])
        for currency in currencies
    ]
    return _chart(schedule, times, lines) | {"unit": "%"}


def comparison(
    schedule: Schedule, before: History, changes: Sequence[LevelChange], names: tuple[str, str]
) -> HistoryComparison:
    changed = {stamp_of(change.time): change for change in changes}
    rows = before.rows(min(changed), max(changed))
    rows = slice(max(rows.start - _LEVELS_AROUND, 0), rows.stop + _LEVELS_AROUND)
    old = dict(zip(before.times[rows], before.levels[rows], strict=True))
    new = old | {stamp: cell_text(change.corrected) for stamp, change in changed.items()}
    moves = {stamp: change.bp for stamp, change in changed.items()}
    times = sorted(new)
    levels = [
        _line(names[0], "earlier", [old.get(stamp, "") for stamp in times]),
        _line(names[1], "level", [new[stamp] for stamp in times]),
    ]
    in_bp = _line("Difference", "difference", [cell_text(moves.get(at, 0)) for at in times])

    def size(stamp: int) -> Decimal:
        move = moves[stamp]
        return Decimal("Infinity") if move is None else abs(move)

    largest = nlargest(_CHANGES_LISTED, changed, key=size)
    focus = {"focus": times.index(largest[0])}
    return HistoryComparison(
        names,
        len(changes),
        _chart(schedule, times, levels) | focus,
        _chart(schedule, times, [in_bp]) | focus | {"unit": " bp"} if any(moves.values()) else None,
        [changed[stamp] for stamp in sorted(largest)],
    )


def _line(name: str, look: str, values: Iterable[str]) -> dict[str, str]:
    """Values stay text, so that the legend shows the very digits that were published."""
    return {"name": name, "look": look, "values": ",".join(values)}


def _chart(schedule: Schedule, times: Sequence[int], lines: list[dict[str, str]]) -> Chart:
    """Times go as minutes since the one before, which keeps a long history small."""
    return {
        "zone": "UTC" if schedule.dated else schedule.zone,
        "dated": schedule.dated,
        "start": times[0] // SECOND,
        "steps": [(later - earlier) // (60 * SECOND) for earlier, later in pairwise(times)],
        "lines": lines,
        "focus": len(times) - 1,  # What the legend shows until the pointer picks another time.
        "marks": [],
        "unit": "",
    }
