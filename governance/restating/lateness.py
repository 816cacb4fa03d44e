"""What new data would have changed, had it come before the levels that it is about."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.corrections import Corrections, QuoteCorrection, RateCorrection
from ...domain.errors import MissingInput
from ...domain.market.blocks import QuoteBlock, RateBlock
from ...domain.time.moments import NEVER, stamp_of
from ...projections.view import BookView
from .what_if import IndexOutcome, Scenario, outcomes


def late_outcomes(
    view: BookView,
    source: str,
    rates: Sequence[RateBlock],
    quotes: Sequence[QuoteBlock],
    today: date,
) -> Sequence[IndexOutcome]:
    through = read_through(view, source)
    corrections = Corrections(
        rates=tuple(
            RateCorrection(source=source, rates=block)
            for block in rates
            if block.stamps[0] <= through[block.dated]
        ),
        quotes=tuple(
            QuoteCorrection(source=source, quotes=block)
            for block in quotes
            if block.stamps[0] <= through[False]
        ),
    )
    found = outcomes(view, Scenario.of(view, corrections, today)) if corrections else []
    return [each for each in found if each.impact or each.moves_later_levels]


def read_through(view: BookView, source: str) -> dict[bool, int]:
    """The latest time that any published level asked the source for: dated, and timed."""
    latest = {True: NEVER, False: NEVER}
    for index in (each.definition for each in view.all(IndexDefinition)):
        if source in index.sources and (last := view.publication(index.code).last):
            inputs = view.calculator(index.code).inputs(view.position)
            method, asked = index.method_on(index.schedule.day(last)), [last]
            with suppress(MissingInput):
                asked += [time for _, time in method.waits_for(last, inputs)]
                latest[False] = max(latest[False], stamp_of(method.inputs_fixed_at(last, inputs)))
            # A back history is scaled by the rates of its base.
            asked += [index.base.at] if index.base else []
            latest[True] = max(latest[True], stamp_of(index.schedule.day(max(asked))))
            latest[False] = max(latest[False], stamp_of(index.schedule.cutoff(max(asked))))
    return latest


def late_warnings(found: Sequence[IndexOutcome]) -> tuple[str, ...]:
    changed = (
        each.impact.describe() if each.impact else f"{each.code}'s later levels" for each in found
    )
    return tuple(
        f"Late rates: had they come in time, they would have changed {each}." for each in changed
    )
