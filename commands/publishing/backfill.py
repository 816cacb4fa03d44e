"""Calculating history in bulk."""

from ...domain.aggregates.publication import Publication
from ...domain.errors import Refused
from ...domain.roles import Role
from ...domain.time.moments import Stamps
from ...governance.audit.replay.packages import require_same_rules
from ...governance.publishing.backfilling import before_any_wait, history_blocks
from ...governance.publishing.readiness import ready_times
from ...projections.workers import ALONE, Workers
from ..indices.zones import record_zones
from ..runtime.receipt import Receipt
from ..runtime.session import Session, writing
from ..runtime.values import When, as_time
from .flag_counts import flags_of_blocks
from .selection import last_due, parents_then_children, up_to_date


def backfill(
    session: Session, *codes: str, through: When, jobs: int = 1, scheduler: str | None = None
) -> Receipt:
    """Calculate history in bulk, to the end of a day, before live publication starts."""
    end = as_time(through, "--through")
    lines: list[str] = []
    warnings: list[str] = []
    with writing(session, "backfill", Role.OPERATOR) as book:
        tasks: list[tuple[str, Stamps]] = []
        planned: dict[str, int] = {}
        market = book.market()
        for index in parents_then_children(book, codes):
            warnings += record_zones(book, index.code)
            calculator = book.calculator(index.code, market)
            times, waiting, _ = ready_times(
                book, calculator, last_due(index, end, book.now), planned
            )
            times, awaited, _ = before_any_wait(book, calculator, times, book.now)
            waiting = awaited or waiting
            if len(times):
                book.publication(index.code).require_not_live()
                require_same_rules(book, [index.code])
                tasks.append((index.code, times))
                planned[index.code] = times.item(-1)
            elif waiting and book.publication(index.code).last is None:
                raise Refused(f"{index.code} cannot be backfilled: {waiting}.")
            else:
                lines.append(up_to_date(book, index))
            if waiting:
                warnings.append(f"{index.code} stops short of {end.isoformat()}: {waiting}.")
        # Workers see only what is committed.
        workers = ALONE if book.has_recorded else Workers(session.location, jobs, scheduler)
        results = workers.map(book, history_blocks, tasks)
        for (code, times), blocks in zip(tasks, results, strict=True):
            for block in blocks:
                book.record(Publication, code, block)
            last = blocks[-1]
            lines.append(
                f"{code}: {len(times):,} levels, {blocks[0].start.isoformat()} to "
                f"{last.end.isoformat()}, ending at {last.levels.rpartition(',')[2]}."
            )
            warnings += flags_of_blocks(code, blocks)
    named = " ".join(codes) if len(codes) <= 5 else "CODE..."
    return Receipt(
        "\n".join(lines),
        changed=book.has_recorded,
        warnings=tuple(warnings),
        next_step=(
            f"levelbook levels {codes[0]}, and to go live: levelbook index launch, or levelbook "
            f"publish {named}"
        ),
    )
