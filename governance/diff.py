"""What changed in a book between two positions."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ..domain.aggregates.base import Event
from ..domain.aggregates.index_definition import IndexDefinition
from ..domain.aggregates.publication import Publication
from ..domain.aggregates.rate_fix import RateCorrected, RateDisregarded, RateJudged
from ..domain.calculation.series import Series, SeriesKey
from ..domain.definition import Definition
from ..domain.impact import LevelChange
from ..domain.moments import as_moment, is_dated, stamp_of
from ..projections.table import Cell
from ..projections.timeline import Line, folded, lines
from ..projections.view import BookView
from ..projections.weights import weight_history
from .level_changes import level_changes
from .settings import flattened

LISTED_ONE_BY_ONE = 20
_NEW_LEVELS = ("LevelPublished", "HistoryBackfilled")
_AMENDMENTS: dict[type[Event], str] = {
    RateCorrected: "corrected",
    RateJudged: "judged",
    RateDisregarded: "disregarded",
}


class Change(NamedTuple):
    change: str
    subject: str
    time: date | None = None
    before: Cell = None
    after: Cell = None
    bp: Decimal | None = None
    number: int = 1  # Of the changes that the row stands for.
    position: int | None = None
    detail: str | None = None


def changes(
    earlier: BookView, later: BookView, codes: Sequence[str], *, every_row: bool
) -> list[Change]:
    """For some indices or, without codes, the whole book. Long runs are summed up unless asked."""
    streams = [later.get(IndexDefinition, code).id for code in codes]
    own = {line for stream in streams for line in lines(later, stream, after=earlier.position)}
    recorded = sorted(own) if streams else lines(later, after=earlier.position)
    touched = {line.stream for line in recorded}
    limit = None if every_row else LISTED_ONE_BY_ONE
    found: list[Change] = []
    for index in later.all(IndexDefinition):
        if streams and index.id not in streams:
            continue
        if Publication.stream(index.name) in touched:
            found += _levels(earlier, later, index.definition, limit)
        if index.id in touched and (was := earlier.find(IndexDefinition, index.name)):
            found += _weights(earlier, later, index.name)
            found += _settings(was.definition, index.definition)
    found += _rates(later, recorded, limit)
    others = [line for line in recorded if line.event not in _NEW_LEVELS]
    return found + [
        Change(
            "event",
            line.subject,
            line.occurred_on,
            position=line.position,
            detail=f"{line.event} by {line.actor}: {line.summary}",
        )
        for line in (others if every_row else folded(others))
    ]


def _levels(
    earlier: BookView, later: BookView, index: Definition, limit: int | None
) -> Iterator[Change]:
    before, after = (view.levels(index.code).current() for view in (earlier, later))
    by_kind: dict[str, list[LevelChange]] = {"added": [], "restated": [], "withdrawn": []}
    for each in level_changes(index.schedule, before, after):
        kind = "withdrawn" if each.corrected is None else "restated"
        by_kind["added" if each.published is None else kind].append(each)
    for kind, run in by_kind.items():
        rows = (Change(f"level {kind}", index.code, *each, each.bp) for each in run)
        if limit is None or len(run) <= limit:
            yield from rows
            continue
        shown, which = run[-1], "last"
        if kind == "restated":
            shown, which = max(run, key=lambda each: abs(each.bp or Decimal(0))), "largest"
        period = f"{run[0].time.isoformat()} to {run[-1].time.isoformat()}"
        detail = f"{len(run):,} levels, {period}; this is the {which}"
        yield Change(f"level {kind}", index.code, *shown, shown.bp, len(run), detail=detail)


def _weights(earlier: BookView, later: BookView, code: str) -> Iterator[Change]:
    """Each new set, against the one that would have been in force on its day."""
    old = weight_history(earlier, code)
    for new in weight_history(later, code):
        if new.position > earlier.position:
            was = next((s.percent for s in reversed(old) if s.effective <= new.effective), {})
            for currency in sorted(was.keys() | new.percent.keys()):
                before, after = was.get(currency), new.percent.get(currency)
                if before != after:
                    row = Change("weight", f"{code} {currency}", new.effective, before, after)
                    yield row._replace(position=new.position, detail=new.decided_in)


def _settings(old: Definition, new: Definition) -> Iterator[Change]:
    """From the start, and then from each day on which the method is revised."""
    days = sorted({revision.effective for each in (old, new) for revision in each.revisions})
    reported = set()
    for day in (None, *days):
        before, after = (
            flattened(
                each.model_dump(exclude={"weights", "revisions"})
                | {"method": each.method_on(day or date.min).model_dump()}
            )
            for each in (old, new)
        )
        for key in sorted(before.keys() | after.keys()):
            values = before.get(key), after.get(key)
            if values[0] != values[1] and (key, values) not in reported:
                reported.add((key, values))
                yield Change("setting", f"{new.code} {key}", day, *values)


def _rates(view: BookView, recorded: Sequence[Line], limit: int | None) -> Iterator[Change]:
    for event in view.events(*_AMENDMENTS, positions=[line.position for line in recorded]):
        assert isinstance(event, RateCorrected | RateJudged | RateDisregarded)
        row = Change(f"rate {_AMENDMENTS[type(event)]}", event.source, position=event.position)
        cells: list[tuple[date, str, Decimal | None]]
        if isinstance(event, RateDisregarded):
            cells = [(event.time, event.series, None)]
        else:
            cells = [
                (as_moment(at), name, Decimal(value)) for at, name, value in event.rates.cells()
            ]
            if limit is not None and len(cells) > limit:
                yield row._replace(number=len(cells), detail=event.rates.describe())
                continue
        until_then = view.at(event.position - 1)
        for time, series, value in cells:
            was = _standing(until_then, SeriesKey(event.source, series, is_dated(time)), time)
            subject = f"{event.source} {series}"
            yield row._replace(
                subject=subject, time=time, before=was, after=value, detail=event.restatement
            )


def _standing(view: BookView, key: SeriesKey, time: date) -> Decimal | None:
    stamp = stamp_of(time)
    series = Series(view.rates.columns(key, stamp, stamp))
    row = series.find(stamp, view.position)
    return Decimal(series.value(row)[0]) if row >= 0 and series.stamps[row] == stamp else None
