"""Works out an index's history in blocks."""

from datetime import datetime

from ...domain.aggregates.levels import HistoryBackfilled
from ...domain.calculation.calculator import Calculator, block_size
from ...domain.calculation.levels import stored_state
from ...domain.errors import Refused
from ...domain.screening.screen import screen
from ...domain.time.moments import Stamps
from ...domain.values.records import Record
from ...ledger.progress import tracked
from ...projections.view import BookView
from ..wording import sentence
from .determination import determine
from .events import block_columns
from .holds import long_carries
from .readiness import Ready


def before_any_wait(view: BookView, calculator: Calculator, times: Stamps, now: datetime) -> Ready:
    """Of the times for a backfill, those before the first level that still awaits an input."""
    due = len(times)
    while due and now < calculator.deadline(times.item(due - 1)):
        due -= 1
    if due < len(times):
        state = calculator.state_before(times.item(due))
        recent = times[due:]
        found = determine(
            view, calculator, recent, stored_state(state) if state else None, [now] * len(recent)
        )
        for wait in found.waits[:1]:
            return Ready(times[: due + wait.offset], sentence(wait.cause(calculator.index.code)))
    return Ready(times, None)


def history_blocks(view: BookView, task: tuple[str, Stamps]) -> list[HistoryBackfilled]:
    """Backfilled levels. A doubtful rate is only flagged, but a long carry is refused."""
    code, times = task
    calculator = view.calculator(code)
    schedule, checks = calculator.index.schedule, view.policy_of(code).checks
    state: Record | None = calculator.state_from(view.publication(code).state)
    blocks = []
    size = block_size(calculator.index)
    parts = [
        run[start : start + size]
        for run in calculator.split_by_rules(times)
        for start in range(0, len(run), size)
    ]
    for part in tracked(parts, "Calculating", len(parts)):
        levels = calculator.run(part, state)
        if hold := next(long_carries(view, calculator, levels), None):
            time = schedule.moment(levels.times.item(hold.offset)).isoformat()
            raise Refused(
                f"{code} cannot be backfilled at {time}, so nothing was recorded: {hold.reason}\n"
                "  Or backfill through an earlier day."
            )
        alerts = screen(calculator, levels, checks)
        state = levels.states[-1]
        block = HistoryBackfilled(
            start=schedule.moment(levels.times.item(0)),
            end=schedule.moment(levels.times.item(-1)),
            state=levels.state_after(-1),
            rules=calculator.rules_at(part.item(0)),
            **block_columns(schedule, levels, slice(0, len(levels.times)), alerts),
        )
        blocks.append(block)
    return blocks
