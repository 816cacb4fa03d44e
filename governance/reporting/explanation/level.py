"""The explanation of one level, checked by working the level out again."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal, localcontext
from typing import NamedTuple

from ....domain.aggregates.levels import LevelPublished, LevelsRestated
from ....domain.aggregates.restatement import Restatement
from ....domain.calculation.history import History, RecordedLevels
from ....domain.definition import Definition
from ....domain.errors import BadInput, Refused
from ....domain.time.moments import is_dated, stamp_of
from ....domain.values.numbers import EXACT, basis_points, round_half_up
from ....projections.listings import level_table
from ....projections.view import BookView
from ...discretion.acts import effects_on
from ...wording import worded
from .inputs import input_rows
from .provenance import decision_rows, definition_rows, error_rows
from .rows import ExplanationRow, event_row, shortened, signed
from .worked import WorkedLevel, anchor_crosses


class Explanation(NamedTuple):
    rows: list[ExplanationRow]  # The first is the level itself.
    fault: str | None = None  # Set if the book's level is not what its inputs give.


def explanation(view: BookView, code: str, at: date) -> Explanation:
    index = view.definition(code)
    stamp = stamp_of(at)
    levels = view.levels(index.code)
    records = [*levels.first_published(stamp, stamp), *levels.restated(stamp, stamp)]
    versions = list(_versions(view, records, stamp))
    if not versions or is_dated(at) != index.schedule.dated:
        raise BadInput(_no_level(view, index, at))
    time, published = index.schedule.moment(stamp), versions[-1].value
    if published is None:
        command = f"levelbook explain {index.code} --at {time.isoformat()}"
        hint = f"To see it as it stood: {command} --known-at {versions[-2].position}"
        level = ExplanationRow("level", index.code, time, detail="withdrawn")
        return Explanation([level, ExplanationRow("check", "withdrawn", detail=hint), *versions])
    _, _, status, *_ = level_table(view, index.code, stamp, stamp).rows[0]
    level = versions[-1]._replace(section="level", item=index.code, time=time, detail=str(status))
    rows = list(definition_rows(view, index, index.schedule.day(time)))
    rows += _discretion(view, index.code, stamp, published)
    try:
        worked = WorkedLevel.at(view.calculator(index.code), stamp)
    except Refused as error:
        failure = (
            f"THIS LEVEL CANNOT BE WORKED OUT AGAIN. {worded(error)} Run: levelbook audit replay"
        )
        check = ExplanationRow("check", "failed", detail=failure)
        return Explanation([level, check, *rows, *versions], failure)

    fault = None
    check = ExplanationRow("check", "agrees", time, Decimal(worked.level))
    if check.value != published:
        fault = (
            f"THIS LEVEL DOES NOT AGREE WITH ITS INPUTS. The book shows {published:f}, and they "
            f"give {worked.level}. Do not rely on it. Run: levelbook audit replay"
        )
        check = check._replace(item="failed")
    agrees = "Worked out again from the recorded inputs, it comes to the same."
    history = History.of(records)
    if package := index.method.package:
        detail = f"Version {worked.calculator.rules_at(stamp).method} of those in {package.name}"
        rows.append(ExplanationRow("definition", "rules", detail=detail))
    told = {each.position for each in rows if each.section == "decision"}
    with localcontext(EXACT):
        rows += [
            *(
                ExplanationRow("flag", each.family, detail=each.detail)
                for each in history.notes_at(stamp)
            ),
            *input_rows(view, worked),
            *(each for each in decision_rows(view, worked) if each.position not in told),
            *_arithmetic(worked),
        ]
    opening = [level, check._replace(detail=fault or agrees), *error_rows(view, worked)]
    return Explanation([*opening, *rows, *versions], fault)


def _discretion(
    view: BookView, code: str, stamp: int, standing: Decimal | None
) -> Iterator[ExplanationRow]:
    for act, effect in effects_on(view, code):
        if stamp not in effect.touched:
            continue
        row, change = event_row("decision", act.kind, act.event), effect.changes.get(stamp)
        if change and change.published and change.corrected:
            move = basis_points(change.corrected, change.published)
            was = "the level of" if change.published == standing else "the since replaced level of"
            row = row._replace(
                value=change.corrected,
                detail=f"{row.detail}. Without it, {was} {change.published:f} would have "
                f"been {change.corrected:f}: it moved it by {move:+.2f} bp.",
            )
        yield row


def _arithmetic(worked: WorkedLevel) -> Iterator[ExplanationRow]:
    decimals, at_anchor = worked.calculator.index.decimals, anchor_crosses(worked)
    for label, expression, value, share in worked.step.workings():
        if cross := at_anchor.get(label):
            then = f"{label} at the anchor"
            yield ExplanationRow("working", then, None, shortened(cross.value), cross.expression)
        # The level needs enough digits to show which way it rounds.
        digits = max(value.adjusted() + decimals + 4, 12) if value == worked.step.level else 12
        bp = None if share is None else round_half_up(share, 4)
        yield ExplanationRow("working", label, None, shortened(value, digits), expression, bp)
    yield ExplanationRow(
        "working", f"Rounded half up to {decimals} places", value=Decimal(worked.level)
    )


def _versions(
    view: BookView, records: Sequence[RecordedLevels], stamp: int
) -> Iterator[ExplanationRow]:
    """Each value that the level has had, oldest first."""
    was = None
    for record in records:
        if not record.first <= stamp <= record.last:
            continue
        level = dict(zip(record.times, record.levels, strict=True)).get(stamp)
        if level == was:
            continue
        event = view.event(record.position)
        item = "published" if isinstance(event, LevelPublished) else "backfilled"
        detail = signed(event)
        if isinstance(event, LevelsRestated):
            item = "withdrawn" if level is None else "added" if was is None else "restated"
            case = view.get(Restatement, event.restatement)
            advice = "".join(
                f"; {each.member} {'supported' if each.supports else 'objected'}"
                for each in case.advice
            )
            detail = f"{case.name}: {case.report.reason} ({detail}{advice})"
        value = None if level is None else Decimal(level)
        yield ExplanationRow("version", item, value=value, detail=detail).from_event(event)
        was = level


def _no_level(view: BookView, index: Definition, at: date) -> str:
    schedule, history = index.schedule, view.levels(index.code).current()
    if not history.times:
        return f"{index.code} has no levels yet. See: levelbook status"
    wanted = schedule.end_of(at)
    after = history.rows(wanted, wanted).stop
    near = [
        schedule.moment(each).isoformat() for each in history.times[max(after - 1, 0) : after + 1]
    ]
    message = f"{index.code} has no level at {at.isoformat()}."
    if is_dated(at) != schedule.dated:
        form = "a date" if schedule.dated else "a time with an offset"
        message = (
            f"{index.code} is {'daily' if schedule.dated else 'hourly'}, so --at takes {form}."
        )
    return f"{message} The nearest {'is' if len(near) == 1 else 'are'} at {' and '.join(near)}."
