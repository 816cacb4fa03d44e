"""Publishes what is ready, and tells a level that waits from one that needs a person."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.errors import BadInput, Refused
from ...domain.flags import Flag
from ...domain.messages import Message
from ...domain.time.calendars import ONE_DAY
from ...domain.time.moments import NEVER, stamp_of
from ...governance.rules.lifecycle import next_level
from ...governance.wording import worded
from ...projections.view import BookView
from ..publishing.publish import IndexProgress, publish_levels, published_in_words
from ..runtime.approvals import pending_approvals
from ..runtime.session import reading
from .current import CurrentPass
from .revisions import first_revised
from .timing import launched

_MOST_FIRST_LEVELS = 1_000


def publish_what_is_ready(run: CurrentPass) -> None:
    with reading(run.session) as view:
        named = launched(view, run.settings.indices)
        codes = [c for c in view.with_parents(named) if c in named and _may_publish(run, view, c)]
        revised = {code: time for code in codes if (time := first_revised(run, view, code))}
    if codes and run.session.dry_run and run.changed:
        run.did("A dry run keeps no rates, so it cannot show their levels, or any hold on them.")
    elif revised:
        for code in codes:
            _publish(run, [code], _just_before(revised[code]) if code in revised else None)
        for code, time in revised.items():
            run.report(Message.of("run.held-revised", index=code, time=time))
    elif codes:
        _publish(run, codes)


def _just_before(time: date) -> date:
    return time - (timedelta(microseconds=1) if isinstance(time, datetime) else ONE_DAY)


def _may_publish(run: CurrentPass, view: BookView, code: str) -> bool:
    index = view.get(IndexDefinition, code)
    if index.ceased or (index.last_day and next_level(view, code) is None):
        return False
    if view.publication(code).last is not None:
        return True
    # The first live level closes an index to backfill, for good.
    try:
        now = index.definition.schedule.end_of(datetime.now(UTC))
        due = len(view.calculator(code).timetable.times(NEVER, now))
    except Refused:
        return True  # Publishing says why.
    if due > _MOST_FIRST_LEVELS:
        run.report(Message.of("run.no-history", index=code))
    return due <= _MOST_FIRST_LEVELS


def _publish(run: CurrentPass, codes: Sequence[str], at: date | None = None) -> None:
    try:
        receipt, progress = publish_levels(run.session, codes, at, None)
    except (Refused, BadInput) as error:
        if len(codes) == 1:
            run.report(Message.of("run.not-published", index=codes[0]), worded(error))
        else:  # One index's refusal has undone the others' levels.
            for code in codes:
                _publish(run, [code])
        return
    run.changed |= receipt.changed
    run.held += receipt.held
    told = set()
    with reading(run.session) as view:
        for done in progress:
            if done.published:
                run.did(published_in_words(done.code, done.published))
            _report_fallbacks(run, view, done)
            # A dry run's view lacks the levels that it would have recorded.
            if message := None if run.session.dry_run and run.changed else _obstacle(view, done):
                run.report(message, done.stopped.reason if done.stopped else done.warnings[0])
                told |= set(done.warnings)
        if told:
            run.warnings += pending_approvals(view)
    run.warnings += [each for each in receipt.warnings if each not in told]


def _obstacle(view: BookView, done: IndexProgress) -> Message | None:
    code, stopped = done.code, done.stopped
    if not done.warnings or (stopped and stopped.will_pass):
        return None
    calculator = view.calculator(code)
    time = calculator.index.schedule.moment(stopped.stamp) if stopped else next_level(view, code)
    if stopped and not stopped.wait:
        return Message.of("run.held", index=code, time=time)
    # What only a decision could carry may still come by its deadline, like anything else.
    with suppress(Refused):
        if time is not None:
            due = max(calculator.deadline(stamp_of(time)), _promised(view, code, time))
            if datetime.now(UTC) < due:
                return None
            return Message.of("run.held" if stopped else "run.overdue", index=code, time=time)
    return Message.of("run.not-published", index=code)  # As when its calendar has run out.


def _promised(view: BookView, code: str, time: date) -> datetime:
    """Someone who announces a delay knows of the problem, until the time that they gave."""
    delay, schedule = view.publication(code).delay, view.definition(code).schedule
    return schedule.cutoff(delay.until if delay and delay.time == time else time)


def _report_fallbacks(run: CurrentPass, view: BookView, done: IndexProgress) -> None:
    """Those of the latest level stay on the list, so a long carry is alerted once."""
    publication = view.publication(done.code)
    flags: list[Flag] = [flag for level in done.published for flag in level.flags]
    if publication.live:
        latest = publication.through
        flags += view.levels(done.code).current(latest, latest).flags.get(latest, ())
    for flag in flags:
        if flag.is_fallback:
            series = flag.values.get("series") or flag.values.get("currency") or "an input"
            message = Message.of("run.fell-back", index=done.code, series=series)
            run.report(message, flag, needs_a_person=False)
