"""Works each restatement out again: its corrections, its impact and the levels that it left."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from ....domain.aggregates.base import Event
from ....domain.aggregates.calendar import CalendarRecorded
from ....domain.aggregates.index_definition import DefinitionCorrected, IndexDefinition
from ....domain.aggregates.levels import LevelsRestated
from ....domain.aggregates.rate_fix import (
    QuoteDisregarded,
    QuotesCorrected,
    RateCorrected,
    RateDisregarded,
    RateJudged,
)
from ....domain.aggregates.restatement import ErrorCorrected, ImpactAssessed, Restatement
from ....domain.calculation.what_if import AffectedPeriod
from ....domain.corrections import (
    CalendarCorrection,
    QuoteCorrection,
    RateCorrection,
    UnusableQuote,
    UnusableRate,
)
from ....domain.errors import LevelbookError, NeedsNewerCode
from ....domain.impact import Impact
from ....domain.time.moments import stamp_of
from ....domain.values.records import Record
from ....projections.view import BookView
from ...restating.what_if import Scenario, impacts, outcomes
from ...wording import cause_of
from .mismatch import MALFORMED, MOST_MISMATCHES, Mismatch, contrast

_AMENDMENTS: dict[type[Event], type[Record]] = {
    RateCorrected: RateCorrection,
    RateDisregarded: UnusableRate,
    QuotesCorrected: QuoteCorrection,
    QuoteDisregarded: UnusableQuote,
}
RETROACTIVE: tuple[type[Event], ...] = (
    *_AMENDMENTS,
    RateJudged,
    DefinitionCorrected,
    CalendarRecorded,
    LevelsRestated,
)


def case_behind(event: Event) -> str | None:
    """The restatement in whose name an event changes the past."""
    return getattr(event, "restatement", None) if isinstance(event, RETROACTIVE) else None


def unapproved_changes(view: BookView) -> Iterator[Mismatch]:
    approvals = {
        (event.subject, view.reader.entry(event.position).transaction): event.position
        for event in view.events(ErrorCorrected)
    }
    for event in view.events(*RETROACTIVE):
        if (case := case_behind(event)) is not None:
            transaction = view.reader.entry(event.position).transaction
            if approvals.get((case, transaction), 0) < event.position:
                expected = f"the approval of {case} in the same transaction"
                name = type(event).__name__
                yield Mismatch(event.position, event.subject, None, name, expected, "nothing")


def replay_case(view: BookView, name: str, codes: Collection[str], after: int) -> list[Mismatch]:
    """Each assessment of one case, and its approval, so far as they bear on these indices."""
    found: list[Mismatch] = []
    stream = Restatement.stream(name)
    events = list(view.events(ImpactAssessed, ErrorCorrected, stream=stream, after=after))
    approving = {
        view.reader.entry(each.position).transaction
        for each in events
        if isinstance(each, ErrorCorrected)
    }
    for event in events:
        then, began = view.at(event.position), view.reader.entry(event.position).transaction
        try:
            case = then.get(Restatement, name)
            if isinstance(event, ErrorCorrected):
                found += islice(_approval(then, case, began, codes), MOST_MISMATCHES)
            elif began not in approving:
                expected = impacts(outcomes(then, _scenario(then, case, codes)))
                found += _impact(then, case, expected, codes)
        except NeedsNewerCode:
            raise
        except (LevelbookError, *MALFORMED) as error:
            none = f"none ({cause_of(error)})"
            found.append(Mismatch(event.position, name, None, "impact", none, "an impact"))
    return found


def _scenario(view: BookView, case: Restatement, codes: Collection[str]) -> Scenario:
    named, held = case.report.corrections, view.names(IndexDefinition)
    named = named.changed(definitions=tuple(d for d in named.definitions if d.code in held))
    scenario = Scenario.of(view, named, case.report.day)
    affected = {code: reach for code, reach in scenario.affected.items() if code in codes}
    return replace(scenario, affected=affected, judged_at=case.report.position)


def _impact(
    view: BookView, case: Restatement, expected: Sequence[Impact], codes: Collection[str]
) -> Iterator[Mismatch]:
    right = {each.code: each for each in expected}
    recorded = {each.code: each for each in case.impacts if each.code in codes}
    for code in sorted(right.keys() | recorded.keys()):
        if shown := contrast(right.get(code), recorded.get(code)):
            yield Mismatch(view.position, case.name, None, f"impact on {code}", *shown)


def _approval(
    view: BookView, case: Restatement, began: int, codes: Collection[str]
) -> Iterator[Mismatch]:
    events = [e for e in view.events(*RETROACTIVE, after=began - 1) if case_behind(e) == case.name]
    blocks = [each for each in events if isinstance(each, LevelsRestated)]
    applied = [_correction(each) for each in events if not isinstance(each, LevelsRestated)]
    named = [each for _, kind in case.report.corrections for each in kind]
    if shown := contrast(_in_any_order(named), _in_any_order(applied)):
        yield Mismatch(view.position, case.name, None, "corrections", *shown)

    scenario = _scenario(view.at(began - 1), case, codes).once_recorded()
    before = view.at(blocks[0].position - 1) if blocks else view
    results = outcomes(before, replace(scenario, restatement=case.name))
    blocks = [block for block in blocks if block.subject in codes]
    yield from _levels_left_wrong(view, scenario, blocks)
    yield from _impact(view, case, impacts(results), codes)
    for result in results:
        right = _notes_by_stamp(result.events)
        for block in (block for block in blocks if block.subject == result.code):
            for stamp, notes in _notes_by_stamp([block]).items():
                if shown := contrast(right.get(stamp, notes), notes):
                    time = view.definition(result.code).schedule.moment(stamp)
                    yield Mismatch(block.position, result.code, time, "alerts and detail", *shown)


def _levels_left_wrong(
    view: BookView, scenario: Scenario, blocks: Sequence[LevelsRestated]
) -> Iterator[Mismatch]:
    """Nothing may be left to do where the corrections reach, or where the approval wrote."""
    affected = dict(scenario.affected)
    for block in blocks:
        written = AffectedPeriod(stamp_of(block.start), stamp_of(block.end))
        reach = affected.get(block.subject, written)
        affected[block.subject] = AffectedPeriod(
            min(reach.since, written.since), max(reach.until, written.until)
        )
    for code in affected:
        calculator, differences = replace(scenario, affected=affected).differences(view, code)
        for difference in differences:
            at = next(
                (
                    block.position
                    for block in blocks
                    if block.subject == code and stamp_of(block.end) >= difference.first
                ),
                view.position,
            )
            for time, recorded, right in difference.changes:
                shown = ("nothing" if each is None else f"{each:f}" for each in (right, recorded))
                yield Mismatch(at, code, time, "restated level", *shown)
            if not difference.changes:
                time = calculator.index.schedule.moment(difference.first)
                yield Mismatch(at, code, time, "restated flags or state", "as calculated", "others")


def _correction(event: Event) -> Record:
    """What an event applied, in the form in which a case names it."""
    if isinstance(event, DefinitionCorrected):
        return event.correction.changed(code=event.subject)
    if isinstance(event, CalendarRecorded):
        return CalendarCorrection.model_construct(calendar=event.subject, days=event.days)
    if kind := _AMENDMENTS.get(type(event)):
        return kind.model_construct(**{field: getattr(event, field) for field in kind.model_fields})
    return event


def _in_any_order(corrections: Iterable[Record]) -> str:
    return " ".join(sorted(each.model_dump_json() for each in corrections))


def _notes_by_stamp(blocks: Iterable[LevelsRestated]) -> dict[int, tuple[Any, Any]]:
    return {
        stamp: (block.alerts.get(offset), block.details.get(offset))
        for block in blocks
        for offset, stamp in enumerate(block.stamps.tolist())
    }
