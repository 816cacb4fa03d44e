"""What the report says of one index."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ....domain.aggregates.levels import LevelsRestated
from ....domain.calculation.history import History, RecordedLevels, level_changes
from ....domain.definition import Definition
from ....domain.flags import Flag
from ....domain.time.moments import FOREVER, NEVER
from ....projections.view import BookView
from ....projections.weights import WeightSet, weight_history
from ...audit.findings.finding import Finding
from .charts import Chart, HistoryComparison, Mark, comparison, level_chart, weight_chart

_WEIGHT_SETS_LISTED = 12


class Latest(NamedTuple):
    time: date
    level: str


class FlagCount(NamedTuple):
    """One kind of fallback or alert, such as "carried"."""

    kind: str
    levels: int
    latest: date
    detail: str


class WeightsSection(NamedTuple):
    currencies: list[str]  # Heaviest first.
    listed: list[WeightSet]
    earlier: int
    chart: Chart | None


@dataclass(frozen=True)
class IndexSection:
    definition: Definition
    levels: int
    first: date | None
    latest: Latest | None
    chart: Chart | None
    restated: HistoryComparison | None
    weights: WeightsSection | None
    findings: list[FlagCount]
    flagged: int
    acts: int  # Of discretion, that touched a level.
    cleared: int  # Levels first published with a fallback or alert that a restatement removed.


def index_section(
    view: BookView, code: str, since: date | None, until: date | None, acts: Sequence[Finding]
) -> IndexSection:
    index = view.definition(code)
    schedule = index.schedule
    first = NEVER if since is None else schedule.start_of(since)
    last = FOREVER if until is None else schedule.end_of(until)
    originals = view.levels(code).first_published(first, last)
    restatements = view.levels(code).restated(first, last)
    history = History.of([*originals, *restatements])
    rows = history.rows(first, last)
    times, levels = history.times[rows], history.levels[rows]
    sets = weight_history(view, code)

    restated, cleared = None, 0
    if restatements:
        before = History.of(originals)
        cleared = sum(
            not _kinds(before, stamp) <= _kinds(history, stamp)
            for stamp in before.flags.keys() | before.alerts.keys()
            if first <= stamp <= last
        )
        if changes := level_changes(
            schedule, before.levels_in(first, last), history.levels_in(first, last)
        ):
            restated = comparison(schedule, before, changes, ("First published", "Restated"))
    moved = [each.touched.first for each in acts if code in each.indices and each.touched.first]
    marks = [
        *_marks(view, index, sets, restatements, first),
        *(Mark("", "discretion", schedule.start_of(time)) for time in moved),
    ]
    notes = {
        stamp: history.notes_at(stamp)
        for stamp in sorted(history.flags.keys() | history.alerts.keys())
        if first <= stamp <= last
    }
    return IndexSection(
        definition=index,
        levels=len(times),
        first=schedule.moment(times[0]) if times else None,
        latest=Latest(schedule.moment(times[-1]), levels[-1]) if times else None,
        chart=level_chart(schedule, times, levels, marks) if times else None,
        restated=restated,
        weights=_weights(index, sets, since, until, times[-1] if times else NEVER),
        findings=_findings(index, notes),
        flagged=len(notes),
        cleared=cleared,
        acts=len(moved),
    )


def _kinds(history: History, stamp: int) -> set[str]:
    return {flag.family for flag in history.notes_at(stamp)}


def _marks(
    view: BookView,
    index: Definition,
    sets: list[WeightSet],
    restated: list[RecordedLevels],
    first: int,
) -> Iterator[Mark]:
    if index.launch:
        yield Mark("Launch", "launch", index.schedule.start_of(index.launch))
    for each in sets[1:]:
        label = "" if each.decided_in == "definition" else each.decided_in
        yield Mark(label, "rebalance", index.schedule.start_of(each.effective))
    starts: dict[str, int] = {}
    for record in restated:
        event = view.event(record.position)
        assert isinstance(event, LevelsRestated)
        starts.setdefault(event.restatement, max(record.first, first))
    yield from (Mark(case, "restatement", stamp) for case, stamp in starts.items())


def _weights(
    index: Definition, sets: list[WeightSet], since: date | None, until: date | None, end: int
) -> WeightsSection | None:
    opening = index.basket_on(since).effective if since and sets else date.min
    sets = [each for each in sets if opening <= each.effective <= (until or date.max)]
    if not sets:
        return None
    last_held = {name: weight for each in sets for name, weight in each.shown.items()}
    currencies = sorted(
        last_held, key=lambda name: (name not in sets[-1].shown, -last_held[name], name)
    )
    stacks = len(sets) > 1 and all(each.percent and min(each.percent.values()) > 0 for each in sets)
    chart = weight_chart(index.schedule, sets, currencies, end) if stacks else None
    listed = sets[-_WEIGHT_SETS_LISTED:]
    return WeightsSection(currencies, listed, len(sets) - len(listed), chart)


def _findings(index: Definition, notes: dict[int, tuple[Flag, ...]]) -> list[FlagCount]:
    by_kind: dict[str, dict[int, str]] = {}
    for stamp, of_level in notes.items():
        for flag in of_level:
            by_kind.setdefault(flag.family, {}).setdefault(stamp, flag.detail)
    return [
        FlagCount(kind, len(found), index.schedule.moment(max(found)), found[max(found)])
        for kind, found in sorted(by_kind.items())
    ]
