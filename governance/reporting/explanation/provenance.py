"""The rules that a level was made under, the decisions that bear on it, and its known errors."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from ....domain.aggregates.base import Event
from ....domain.aggregates.index_definition import IndexDefined, IndexDefinition
from ....domain.aggregates.publication import (
    CarryDecided,
    CarryEscalated,
    DisruptionDeclared,
    DisruptionWithdrawn,
    Publication,
    PublicationDelayed,
)
from ....domain.aggregates.restatement import Restatement
from ....domain.definition import Definition
from ....domain.errors import LevelbookError
from ....domain.impact import LevelChange
from ....domain.time.moments import stamp_of
from ....projections.table import cell_text
from ....projections.view import BookView
from ....projections.weights import weight_history
from ...restating.what_if import Scenario
from ..settings import flattened
from .rows import ExplanationRow, event_row, signed
from .worked import WorkedLevel


def definition_rows(view: BookView, index: Definition, day: date) -> Iterator[ExplanationRow]:
    method = index.method_on(day)
    settings = flattened(method.model_dump(exclude={"kind"}))
    listed = ", ".join(f"{name} = {cell_text(value)}" for name, value in settings.items())
    yield ExplanationRow("definition", "name", detail=index.name)
    yield ExplanationRow("definition", "method", detail=f"{method.kind}: {listed}")
    if method.caveat:
        yield ExplanationRow("definition", "caveat", detail=method.caveat)
    for event in _versions_in_force(view, index.code, day):
        row = event_row("definition", f"version {event.originator_version}", event)
        if isinstance(event, IndexDefined):
            origin = f"in {event.origin.name}" if event.origin else "from the catalogue"
            row = row._replace(detail=f"Defined {origin} ({signed(event)})")
        yield row
    for parent in method.parents():
        command = f"levelbook explain {parent} --at {day}"
        yield ExplanationRow("definition", "parent", detail=f"{parent}, unrounded. See: {command}")
    if not index.weights:
        return
    effective = index.basket_on(day).effective
    weights = next(each for each in weight_history(view, index.code) if each.effective == effective)
    decision = view.event(weights.position)
    where = "the definition" if weights.decided_in == "definition" else weights.decided_in
    detail = f"From {effective}, set in {where} ({signed(decision)})"
    yield ExplanationRow("definition", "weights", effective, detail=detail).from_event(decision)
    section = "amount" if weights.amounts else "weight"
    for currency, weight in sorted(weights.shown.items(), key=lambda each: -each[1]):
        yield ExplanationRow(section, currency, effective, weight).from_event(decision)


def _versions_in_force(view: BookView, code: str, day: date) -> Iterator[Event]:
    """The events that shaped the method or base for that day, and the one that set its weights."""
    aggregate, shaping = None, []
    rules: Mapping[str, Any] = {}
    weights, weighting = None, None
    for event in view.events(stream=IndexDefinition.stream(code)):
        aggregate = IndexDefinition.evolve(aggregate, event)
        index = aggregate.definition
        now = {"method": index.method_on(day).model_dump(), "base": index.base}
        if now != rules:
            rules = now
            shaping.append(event)
        if index.weights and index.basket_on(day).model_dump() != weights:
            weights, weighting = index.basket_on(day).model_dump(), event
    in_force = {event.position: event for event in [*shaping, weighting] if event}
    yield from (in_force[position] for position in sorted(in_force))


def decision_rows(view: BookView, worked: WorkedLevel) -> Iterator[ExplanationRow]:
    index = worked.calculator.index
    day = index.schedule.day(worked.time)
    carried = {
        (each.source, each.series, stamp_of(each.observed))
        for each in worked.step.readings
        if each.carried
    }
    kinds = (
        CarryEscalated,
        CarryDecided,
        DisruptionDeclared,
        DisruptionWithdrawn,
        PublicationDelayed,
    )
    for event in view.events(*kinds, stream=Publication.stream(index.code)):
        match event:
            case CarryEscalated() if (
                event.source,
                event.series,
                stamp_of(event.observed),
            ) in carried:
                yield event_row("decision", "escalation", event)
            case CarryDecided() if stamp_of(event.time) == worked.stamp:
                yield event_row("decision", "carry", event)
            case DisruptionDeclared() | DisruptionWithdrawn() if event.first <= day <= event.last:
                yield event_row("decision", "disruption", event)
            case PublicationDelayed() if stamp_of(event.time) == worked.stamp:
                yield event_row("decision", "delay", event)


def error_rows(view: BookView, worked: WorkedLevel) -> Iterator[ExplanationRow]:
    """The cases that were declined or are still open, and would change this very level."""
    for case in view.all(Restatement):
        if case.status in ("restated", "superseded") or not (effect := _effect(view, case, worked)):
            continue
        corrected, consequence = effect
        standing = "It is under review."
        if case.decision:
            standing = f"{case.decision.summary()} ({signed(case.decision)})"
        detail = f"{case.report.summary()}. {consequence} {standing}"
        section = "known error" if case.decision else "reported error"
        section = "planned revision" if case.report.corrections.is_planned else section
        row = ExplanationRow(section, case.name, worked.time, corrected, detail=detail)
        yield row.from_event(case.decision or case.report)


def _effect(
    view: BookView, case: Restatement, worked: WorkedLevel
) -> tuple[Decimal | None, str] | None:
    code, stamp = worked.calculator.index.code, worked.stamp
    try:
        scenario = Scenario.of(view, case.report.corrections, case.report.day)
        if code not in scenario.affected or stamp < scenario.affected[code].since:
            return None
        calculator, _ = scenario.differences(view, code)
        if not len(calculator.timetable.times(stamp - 1, stamp)):
            return None, "Corrected, there would be no level at this time."
        corrected = Decimal(WorkedLevel.at(calculator, stamp).level)
    except LevelbookError:
        if any(each.code == code and stamp_of(each.first) <= stamp for each in case.impacts):
            return None, "Its effect on this level can no longer be worked out."
        return None
    change = LevelChange(worked.time, Decimal(worked.level), corrected)
    if corrected == change.published:
        return None
    move = "" if change.bp is None else f" ({change.bp:+.2f} bp)"
    return corrected, f"Corrected, this level would be {corrected:f}{move}."
