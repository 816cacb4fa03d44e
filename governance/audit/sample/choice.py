"""Which levels go into a sample."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from hashlib import sha256
from heapq import nsmallest
from typing import NamedTuple

from ....domain.aggregates.levels import LevelsRestated
from ....domain.aggregates.publication import Publication
from ....domain.errors import MissingInput
from ....domain.time.schedule import Period
from ....projections.view import BookView
from ...discretion.acts import effects_on


class Chosen(NamedTuple):
    code: str
    stamp: int
    published: str
    why: str


def chosen_levels(
    view: BookView, codes: Sequence[str], period: Period, *, size: int, seed: int, notable: bool
) -> list[Chosen]:
    levels = {}
    for code in codes:
        first, last = period.stamps(view.definition(code).schedule)
        levels[code] = view.levels(code).current(first, last).levels_in(first, last)

    def lot(level: tuple[str, int]) -> bytes:
        """A hash, so that anyone can draw the same sample without levelbook."""
        return sha256(f"{seed} {level[0]} {level[1]}".encode()).digest()

    every = ((code, stamp) for code in codes for stamp in levels[code])
    reasons = {level: ["drawn"] for level in nsmallest(size, every, key=lot)}
    for code in codes if notable else ():
        for stamp, why in _notable(view, code, sorted(levels[code])):
            if stamp in levels[code]:
                reasons.setdefault((code, stamp), []).append(why)
    return [
        Chosen(code, stamp, levels[code][stamp], "; ".join(dict.fromkeys(why)))
        for (code, stamp), why in sorted(reasons.items())
    ]


def _notable(view: BookView, code: str, stamps: list[int]) -> Iterator[tuple[int, str]]:
    """Each roll, and the first level of each rebalance, restatement and act of discretion."""
    if not stamps:
        return
    calculator = view.calculator(code)
    index, inputs = calculator.index, calculator.inputs(view.position)
    schedule = index.schedule
    for basket in index.weights[1:]:
        for stamp in calculator.timetable.times(
            schedule.start_of(basket.effective) - 1, stamps[-1]
        )[:1].tolist():
            yield stamp, "rebalance"
    for stamp in stamps if schedule.dated else ():
        day = schedule.moment(stamp)
        with suppress(MissingInput):  # The calendar may begin or end here.
            if index.method_on(day).rolls_on(index, day, inputs):
                yield stamp, "roll"
    for event in view.events(LevelsRestated, stream=Publication.stream(code)):
        for stamp in [each for each in event.stamps.tolist() if each >= stamps[0]][:1]:
            yield stamp, f"restatement {event.restatement}"
    for act, effect in effects_on(view, code):
        # Where a level was left out, the next one is the first that follows the act.
        after = stamps[bisect_left(stamps, effect.touched[0]) :]
        if after and effect.touched[-1] >= stamps[0]:
            yield after[0], f"{act.kind} at position {act.event.position}"
