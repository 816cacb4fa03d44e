"""Publishing live levels."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.levels import LevelPublished
from ...domain.aggregates.publication import CarryDecided, Publication
from ...domain.calculation.calculator import Calculator
from ...domain.definition import Definition
from ...domain.errors import BadInput, Refused
from ...domain.flags import Flag
from ...domain.roles import Role
from ...domain.time.moments import DAY, FOREVER, Stamps, stamp_of
from ...governance.audit.replay.packages import require_same_rules
from ...governance.discretion.requests import first_in_question
from ...governance.publishing.determination import Stopped, awaited_at, live_levels, with_awaited
from ...governance.publishing.readiness import ready_times
from ...governance.wording import worded
from ...projections.view import BookView
from ..indices.zones import record_zones
from ..runtime.receipt import Receipt
from ..runtime.session import Session, writing
from ..runtime.transaction import Transaction
from ..runtime.values import When, as_time
from .flag_counts import flags_of_levels
from .selection import last_due, parents_then_children, up_to_date

_COMPARED_BACK = 366 * DAY  # So that a publication costs no more as the years go by.


@dataclass
class IndexProgress:
    """What one command did for one index."""

    code: str
    published: list[LevelPublished] = field(default_factory=list)
    stopped: Stopped | None = None
    warnings: list[str] = field(default_factory=list)


def publish(
    session: Session, *codes: str, at: When | None = None, carry: str | None = None
) -> Receipt:
    """Publish each scheduled level not yet published, up to `at` (by default, now).

    A level waits for its inputs until its deadline. `carry` is a reason to fall back sooner.
    An index that is held does not stop the others. It is named in the receipt's `held`.
    """
    return publish_levels(session, codes, at, carry)[0]


def publish_levels(
    session: Session,
    codes: Sequence[str],
    at: When | None,
    carry: str | None,
    *,
    falls_back: bool = True,
) -> tuple[Receipt, list[IndexProgress]]:
    """Without `falls_back`, each index stops before its first level that would."""
    end = None if at is None else as_time(at, "--at")
    if carry is not None and not carry.strip():
        raise BadInput("--carry takes the reason for not waiting.")
    lines, warnings, found = [], [], []
    held: list[str] = []
    with writing(session, "publish", Role.OPERATOR) as book:
        market = book.market()
        for index in parents_then_children(book, codes):
            code, changed_zones = index.code, record_zones(book, index.code)
            calculator = book.calculator(code, market)
            limit = last_due(calculator.index, end or book.now, book.now)
            was_under = book.publication(code).rule_changes
            found.append(done := _advance(book, calculator, limit, carry, falls_back))
            package = index.method.package
            if package and was_under and was_under != book.publication(code).rule_changes:
                warnings.append(f"{code} is now under new rules of {package.name}.")
            warnings += [*changed_zones, *flags_of_levels(code, done.published), *done.warnings]
            lines += [published_in_words(code, done.published)] if done.published else []
            if not (done.published or done.warnings):
                lines.append(up_to_date(book, index))
                if _has_ceased(book, index, limit):
                    warnings.append(f"{code} has ceased, and has no further levels.")
                    held += [code] * (end is not None)
            # Running ahead of the data is routine, unless a particular time was asked for.
            was_expected = end is not None or not index.parents.isdisjoint(held)
            if (done.stopped and not done.stopped.will_pass) or (done.warnings and was_expected):
                held.append(code)
    receipt = Receipt(
        "\n".join(lines), changed=book.has_recorded, warnings=tuple(warnings), held=tuple(held)
    )
    return receipt, found


def _advance(
    book: Transaction, calculator: Calculator, limit: int, carry: str | None, falls_back: bool
) -> IndexProgress:
    code, schedule = calculator.index.code, calculator.index.schedule
    done = IndexProgress(code)
    while True:
        times, waiting, silent_at = ready_times(book, calculator, limit)
        barred = _barred(book, calculator.index, times)
        times = times[times < barred.stamp] if barred else times
        done.stopped = _record_levels(book, calculator, times, done.published, falls_back) or barred
        if done.stopped:
            stamp, wait = done.stopped.stamp, done.stopped.wait
        elif waiting and silent_at is not None:
            stamp, wait = silent_at, awaited_at(book, calculator, silent_at)
            waiting = with_awaited(waiting, wait)
            # A decision carries a silent source for one level. For more, there is a disruption.
            wait = None if done.published else wait
        else:
            wait = None
        if not (wait and carry) or book.publication(code).carry_decided == schedule.moment(stamp):
            break
        book.record(
            Publication,
            code,
            CarryDecided(time=schedule.moment(stamp), series=tuple(wait.series), reason=carry),
        )
    if done.stopped:
        state = "waiting" if done.stopped.will_pass else "held"
        done.warnings.append(
            f"{code} is {state} at {schedule.moment(done.stopped.stamp).isoformat()}: "
            f"{done.stopped.reason}"
        )
    elif waiting:
        done.warnings.append(f"{code} is waiting: {waiting}.")
    return done


def _barred(book: Transaction, index: Definition, times: Stamps) -> Stopped | None:
    """The first of these levels that must not go out, however sound its inputs are."""
    if not len(times):
        return None
    first = times.item(0)
    try:
        require_same_rules(book, [index.code], index.schedule.moment(first - _COMPARED_BACK))
    except Refused as error:
        return Stopped(first, str(worded(error)))
    if (asked := first_in_question(book, index)) and asked[0] <= times.item(-1):
        stamp, case = asked
        return Stopped(
            times.item(times.searchsorted(stamp)),
            f"{case.name} would change it, and is still to be carried out.\n"
            "  To see where it stands: levelbook people requests\n"
            f"  If it should not be done: levelbook people reject {case.name} --reason TEXT",
        )
    return None


def _record_levels(
    book: Transaction,
    calculator: Calculator,
    times: Stamps,
    published: list[LevelPublished],
    falls_back: bool,
) -> Stopped | None:
    code = calculator.index.code
    point = book.levels(code).resume_point(FOREVER)
    for result in live_levels(book, calculator, times, book.now, book.publication(code).state):
        if isinstance(result, Stopped):
            return result
        if not falls_back and fallbacks_of(result):
            return Stopped(stamp_of(result.time), "you chose not to fall back", will_pass=True)
        if point.position is not None and result.state == point.state:
            book.record(Publication, code, result.changed(state=point.position))
        else:
            state = book.record(Publication, code, result).state
            point = point._replace(state=state, position=book.position)
        published.append(result)
    return None


def fallbacks_of(level: LevelPublished) -> list[Flag]:
    return [flag for flag in level.flags if flag.is_fallback]


def _has_ceased(view: BookView, index: Definition, limit: int) -> bool:
    last_day = view.get(IndexDefinition, index.code).last_day
    return last_day is not None and limit > index.schedule.end_of(last_day)


def published_in_words(code: str, levels: Sequence[LevelPublished]) -> str:
    last = levels[-1]
    earlier = f", the last of {len(levels):,} levels from {levels[0].time.isoformat()}"
    return f"{code} {last.level} at {last.time.isoformat()}{earlier if len(levels) > 1 else ''}"
