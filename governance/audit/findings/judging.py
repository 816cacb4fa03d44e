"""Judges history by the governance rules again: by those of its day, and by those of today."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from pydantic import ValidationError
from sqlalchemy import func, select

from ....domain.aggregates.base import Decision, Departure, Event
from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.policy_history import PolicyAdopted
from ....domain.aggregates.rate_fix import RateFix
from ....domain.aggregates.registry import EVENTS
from ....domain.errors import BadInput, LevelbookError, NeedsNewerCode, Refused
from ....domain.messages import Message
from ....domain.values.records import describe_faults
from ....domain.versions import GOVERNANCE_VERSION
from ....ledger.storage.schema import events as log
from ....projections.application import aggregate_type, present_state
from ....projections.view import BookView
from ...rules.breach import Breach, breach
from ...rules.judge import breaches, is_excused
from ...rules.second_person import lacks_approval
from ...wording import cause_of
from .finding import BREACH, LATER_RULE, Finding

UNROUTINE = tuple(kind for kind in EVENTS.values() if not kind.routine)


def judged_history(view: BookView, judged: Callable[[Event], bool]) -> Iterator[Finding]:
    """Levels and deliveries come in bulk, so only the doubtful ones are judged."""
    doubtful = {*view.rates.overlapping_deliveries(), *_around_upgrade(view)}
    for code in view.names(IndexDefinition):
        doubtful |= _out_of_turn(view, code)
    if any("backfill" in each.policy.conduct.second_person for each in view.events(PolicyAdopted)):
        doubtful |= {
            each.position
            for code in view.names(IndexDefinition)
            for each in view.levels(code).recordings(live=False)
        }
    unroutine = view.reader.entries(names=[kind.__name__ for kind in UNROUTINE])
    in_force, uses = 1, dict[str, int]()
    for event in view.events(positions=sorted(doubtful | {each.position for each in unroutine})):
        # A book's rules never go back, or naming an old version would be a way round a new rule.
        in_force = max(in_force, event.governance_version)
        if event.governance_version < in_force:
            cause = Message.of("older-rules", version=event.governance_version, in_force=in_force)
            yield Finding.on(event, "older rules", cause)
        if judged(event):
            yield from _judged(view, event, in_force)
        elif isinstance(event, Decision):
            yield from _departures(event, [])
        if (
            event.approval
            and uses.setdefault(
                event.approval, use := view.reader.entry(event.position).transaction
            )
            != use
        ):
            cause = Message.of("second-person.unapproved")
            yield Finding.on(event, BREACH, cause, cause.family)
    yield from _rate_fixes(view)


def _judged(view: BookView, event: Event, version: int) -> Iterator[Finding]:
    before, kind = view.at(event.position - 1), aggregate_type(event.originator_id)
    try:
        if kind is not RateFix and (aggregate := before.find(kind, event.subject)):
            aggregate.admit(event)
        found = breaches(before, event, version)
        found += [*_of_any_event(before, event, found)]
        later = breaches(before, event, GOVERNANCE_VERSION) if version < GOVERNANCE_VERSION else []
    except NeedsNewerCode:
        raise
    except LevelbookError as error:
        yield _refusal(event, error)
        return
    for each in found:
        if not is_excused(each, event):
            yield Finding.on(event, BREACH, each.cause, each.rule)
    for each in later:
        if each not in found and not is_excused(each, event):
            yield Finding.on(event, LATER_RULE, each.cause, each.rule)
    if isinstance(event, Decision):
        yield from _departures(event, found)
    if not event.routine:
        yield from _input_faults(view, event)


def _of_any_event(before: BookView, event: Event, found: list[Breach]) -> Iterator[Breach]:
    if event.recording_day != (day := before.clock.day_of(event.recorded_at)):
        yield breach("recorded-day", claimed=event.recording_day, day=day)
    if isinstance(event, Decision) and not event.departures:  # Its author may have left them out.
        departures = (
            Departure(kind=each.remedy, cause=each.cause) for each in found if each.remedy
        )
        event = event.changed(departures=tuple(departures))
    if lacks_approval(before, event):
        yield breach("second-person.unapproved")


def _refusal(event: Event, error: LevelbookError) -> Finding:
    cause = error.message or Message.of(error.code, words=cause_of(error))
    return Finding.on(event, BREACH, cause, f"{event.originator_id.partition('/')[0]}-steps")


def _departures(event: Decision, found: list[Breach]) -> Iterator[Finding]:
    """What its author acknowledged stands, whatever the rules now find."""
    listed = [(str(each.kind), each.rule, each.cause) for each in event.departures]
    acknowledged = {each.rule for each in event.departures}
    listed += [
        (str(each.remedy), each.rule, each.cause)
        for each in found
        if is_excused(each, event) and each.rule not in acknowledged
    ]
    for remedy, rule, cause in listed:
        reason = event.exceptional if remedy == "exception" else event.summary()
        yield Finding.on(event, remedy, cause, rule, reason)
    if event.exceptional and not any(remedy == "exception" for remedy, _, _ in listed):
        yield Finding.on(event, "exception", reason=event.exceptional)


def _input_faults(view: BookView, event: Event) -> Iterator[Finding]:
    """Stored events load without these checks, so this is where a failure shows."""
    try:
        type(event).model_validate(present_state(view.reader.entry(event.position)))
    except (ValidationError, BadInput) as error:
        fault = cause_of(error) if isinstance(error, BadInput) else describe_faults(error)[0]
        cause = Message.of("input-check", fault=fault)
        yield Finding.on(event, LATER_RULE, cause, cause.code)


def _rate_fixes(view: BookView) -> Iterator[Finding]:
    """Those of several events. A pack may hold part of one, so none is loaded as a whole."""
    continued = select(log.c.stream).where(
        log.c.stream.startswith(RateFix.stream("")),
        log.c.version > 1,
        log.c.position <= view.position,
    )
    for stream in sorted(set(view.reader.connection.scalars(continued))):
        fix = None
        for event in view.events(stream=stream):
            try:
                if fix:
                    fix.admit(event)
            except Refused as error:
                yield _refusal(event, error)
            fix = RateFix.evolve(fix, event)


def _out_of_turn(view: BookView, code: str) -> set[int]:
    index, spans = view.get(IndexDefinition, code), sorted(view.levels(code).runs())
    doubtful = {
        span.position
        for previous, span in pairwise(spans)
        if span.first <= previous.last or (previous.live and not span.live)
    }
    if index.last_day:
        end = index.definition.schedule.end_of(index.last_day)
        doubtful |= {span.position for span in spans if span.last > end}
    return doubtful | {span.position for span in spans[-1:] if index.ceased}


def _around_upgrade(view: BookView) -> set[int]:
    """The first event of a later schema than 1, and each stream's first of schema 1 after it."""
    first, connection = select(func.min(log.c.position)), view.reader.connection
    first = first.where(log.c.position <= view.position)
    if (upgrade := connection.scalar(first.where(log.c.schema_version > 1))) is None:
        return set()
    stragglers = first.where(log.c.schema_version == 1, log.c.position > upgrade)
    return {upgrade, *connection.scalars(stragglers.group_by(log.c.stream))}
