"""Replays a book: its levels, restatements, derived weights and projections."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.publication import Publication
from ....domain.aggregates.rate_fix import RatesRecorded
from ....domain.aggregates.rebalance import WeightsProposed
from ....domain.aggregates.restatement import Restatement
from ....domain.errors import LevelbookError
from ....domain.time.moments import as_moment
from ....domain.time.schedule import Period
from ....ledger.log.reader import Reader
from ....projections.view import BookView
from ....projections.workers import ALONE, Workers
from ...rules.rates import a_recorded_rate_is_never_overwritten
from ...wording import cause_of
from ..rebuilt import projection_mismatches, rebuilt_view
from .levels import rate_decisions, replay_levels
from .mismatch import Mismatch, contrast
from .restatements import replay_case, unapproved_changes

_Task = Callable[[BookView], tuple[int, list[Mismatch]]]


class Replay(NamedTuple):
    indices: int
    levels: int
    cases: int
    derivations: int
    mismatches: list[Mismatch]

    def describe(self) -> str:
        return (
            f"levels: {self.levels:,}; indices: {self.indices:,}; restatement cases: "
            f"{self.cases:,}; sets of derived weights: {self.derivations:,}"
        )


def replay_book(
    reader: Reader, codes: Sequence[str], period: Period, workers: Workers = ALONE, after: int = 0
) -> Replay:
    """Recalculate, and compare every projection and snapshot with a rebuild."""
    with rebuilt_view(reader) as view:
        stale = list(projection_mismatches(reader, view))
        # Workers read the book's own tables, which will do only if they match the rebuild.
        result = recalculate(view, codes, period, ALONE if stale else workers, after)
    return result._replace(mismatches=result.mismatches + stale)


def recalculate(
    view: BookView, codes: Sequence[str], period: Period, workers: Workers = ALONE, after: int = 0
) -> Replay:
    """These indices and their parents or, if none is named, all, from the position `after` on."""
    defined = view.names(IndexDefinition)
    scope = view.with_parents(codes) if codes else defined
    decisions, cases = rate_decisions(view), view.names(Restatement)
    if after:
        moved_on = {each.subject for each in view.events(*Restatement.events, after=after)}
        cases = [name for name in cases if name in moved_on]
    tasks: list[_Task] = [
        *(
            partial(replay_levels, code=code, period=period, decisions=decisions, after=after)
            for code in scope
        ),
        *(partial(_case, name=name, codes=set(scope), after=after) for name in cases),
    ]
    results = workers.map(view, _run, tasks)
    derived = [
        event
        for event in view.events(WeightsProposed, after=after)
        if event.figures and event.code in scope
    ]
    mismatches = [
        *(each for _, found in results for each in found),
        *(each for proposal in derived for each in _underived(proposal)),
        *unapproved_changes(view),
        *_overwritten_rates(view),
        *(
            Mismatch(None, code, None, "definition", "one for its levels", "nothing")
            for code in sorted(set(view.names(Publication)) - set(defined))
        ),
    ]
    mismatches.sort(key=lambda each: each.position or 0)
    levels = sum(count for count, _ in results)
    return Replay(len(scope), levels, len(cases), len(derived), mismatches)


def _run(view: BookView, task: _Task) -> tuple[int, list[Mismatch]]:
    return task(view.at(view.position))  # A view of its own, so that what it loads is let go.


def _case(view: BookView, name: str, codes: set[str], after: int) -> tuple[int, list[Mismatch]]:
    return 0, replay_case(view, name, codes, after)


def _underived(proposal: WeightsProposed) -> Iterator[Mismatch]:
    assert proposal.figures is not None
    try:
        expected: object = proposal.figures.derive()
    except LevelbookError as error:
        expected = f"none ({cause_of(error)})"
    if shown := contrast(expected, proposal.basket.in_percent()):
        effective = proposal.basket.effective
        yield Mismatch(proposal.position, proposal.subject, effective, "derived weights", *shown)


def _overwritten_rates(view: BookView) -> Iterator[Mismatch]:
    for event in view.events(RatesRecorded, positions=view.rates.overlapping_deliveries()):
        for found in a_recorded_rate_is_never_overwritten(view.at(event.position - 1), event):
            rate = found.cause.values
            subject, time = f"{event.source} {rate['series']}", as_moment(rate["time"])
            yield Mismatch(
                event.position, subject, time, "rate", rate["recorded"], rate["delivered"]
            )
