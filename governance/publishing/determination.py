"""Works out an index's next levels. It records nothing, so it can also say what would happen."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

from ...domain.aggregates.levels import FlagsByOffset, LevelPublished
from ...domain.calculation.calculator import Calculator, block_size
from ...domain.calculation.levels import Levels
from ...domain.definition import Definition
from ...domain.errors import MissingInput, Refused
from ...domain.screening.screen import screen
from ...domain.time.moments import Stamps
from ...projections.view import BookView
from ..wording import sentence, way_forward, worded
from .events import alerts_by_offset, live_events
from .holds import Hold, doubtful_rates, long_carries
from .waiting import Wait, lacking, waits

_LIVE_BATCH = 2_048
_YET_TO_COME = ("missing.rate", "missing.timed-rate", "missing.first-fixing")


class Stopped(NamedTuple):
    """Why a level is not published."""

    stamp: int
    reason: str
    wait: Wait | None = None  # If a fallback could stand in.
    will_pass: bool = False  # Its inputs or its deadline will end it, and nobody need act.


class Determination(NamedTuple):
    """Consecutive live levels as far as they can be calculated, and what holds any of them."""

    levels: Levels
    alerts: FlagsByOffset
    holds: list[Hold]
    waits: list[Wait]
    failure: Refused | None  # Why the level after the last could not be calculated.


def batch_size(index: Definition) -> int:
    """How many live levels are worked out at once. Each step is kept until the batch is done."""
    return min(_LIVE_BATCH, block_size(index))


def determine(
    view: BookView,
    calculator: Calculator,
    times: Stamps,
    stored: dict[str, Any] | None,
    now: Sequence[datetime],
) -> Determination:
    """Publication makes live levels this way, and replay makes them again."""
    levels, failure = Levels(times), None
    state = calculator.state_from(stored)
    try:
        # Only for our own methods is it certain that an estimate names the inputs as a step does.
        calculator.fill(levels, state, exactly=calculator.index.method.package is not None)
    except Refused as error:
        failure = error
    alerts = screen(calculator, levels, view.policy_of(calculator.index.code).checks)
    holds = [*doubtful_rates(view, calculator, alerts), *long_carries(view, calculator, levels)]
    known, before = calculator.known_at(times), [state, *levels.states]
    steps = {
        at: levels.steps.get(at) or calculator.step(times.item(at), before[at], known.item(at))
        for at in sorted(levels.steps.keys() | levels.carries.keys())
    }
    waiting = list(waits(view, calculator, levels, steps, now))
    return Determination(levels, alerts_by_offset(alerts), holds, waiting, failure)


def live_levels(
    view: BookView,
    calculator: Calculator,
    times: Stamps,
    now: datetime,
    state: dict[str, Any] | None,
) -> Iterator[LevelPublished | Stopped]:
    """An event for each time, or for each before the first that is stopped, and then why it is."""
    size = batch_size(calculator.index)
    for start in range(0, len(times), size):
        batch = times[start : start + size]
        found = determine(view, calculator, batch, state, [now] * len(batch))
        stops: list[Hold | Wait] = [*found.holds, *found.waits]
        clear = min((each.offset for each in stops), default=len(found.levels.levels))
        yield from islice(live_events(calculator, found.levels, found.alerts), clear)
        if clear < len(batch):
            yield _stopped(calculator, found, clear, batch.item(clear), now)
            return
        state = found.levels.state_after(-1)


def _stopped(
    calculator: Calculator, found: Determination, offset: int, stamp: int, now: datetime
) -> Stopped:
    holds = [each for each in found.holds if each.offset == offset]
    wait = next((each for each in found.waits if each.offset == offset), None)
    # A rate that is still awaited may yet come, so carrying it too long is no hold so far.
    if wait and not any(each.cause.code in ("held.doubtful", "held.fixing") for each in holds):
        cause = wait.cause(calculator.index.code)
        return Stopped(
            stamp, f"{sentence(cause)}. {way_forward(cause)}", wait, wait.deadline is not None
        )
    if holds or not found.failure:
        return Stopped(stamp, "\n".join(dict.fromkeys(each.reason for each in holds)))
    with suppress(MissingInput):
        if found.failure.code in _YET_TO_COME and now < (deadline := calculator.deadline(stamp)):
            reason = f"{worded(found.failure)}\nIts deadline is {deadline.isoformat()}"
            return Stopped(stamp, reason, will_pass=True)
    return Stopped(stamp, str(worded(found.failure)))


def awaited_at(view: BookView, calculator: Calculator, stamp: int) -> Wait | None:
    """What the next level lacks, and its deadline. None if it cannot be calculated at all."""
    try:
        state = calculator.state_from(view.publication(calculator.index.code).state)
        return Wait(
            0, lacking(calculator.step(stamp, state, view.position)), calculator.deadline(stamp)
        )
    except Refused:
        return None


def with_awaited(reason: str, wait: Wait | None) -> str:
    if not (wait and wait.awaited and wait.deadline):
        return reason
    return (
        f"it awaits {', '.join(wait.series)}, with a deadline of {wait.deadline.isoformat()}: "
        f"{reason}"
    )
