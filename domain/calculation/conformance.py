"""Whether a method's steps keep the contract that replay, restatement and screening rely on."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal, localcontext
from typing import Any, cast

from ..definition import Definition
from ..errors import NeedsNewerCode
from ..inputs.inputs import Cross, Inputs, Reading
from ..inputs.market import Market
from ..messages import Message
from ..methods.base import Step
from ..time.moments import FOREVER, NEVER
from ..values.numbers import EXACT
from .calculator import Calculator
from .levels import stored_state

_Observation = tuple[str, str, date]


class _Watcher(Calculator):
    """Notes all that the method is given."""

    def __init__(self, market: Market, definitions: Callable[[str], Definition], code: str) -> None:
        super().__init__(market, definitions, code)
        self.read: dict[_Observation, None] = {}
        self.parents: set[str] = set()

    def inputs(self, known: int, stamp: int = FOREVER) -> Inputs:
        return cast(Inputs, _Watched(super().inputs(known, stamp), self))


class _Watched:
    def __init__(self, inputs: Inputs, watcher: _Watcher) -> None:
        self._inputs = inputs
        self._watcher = watcher

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inputs, name)

    def rate(self, *given: Any, **named: Any) -> Reading:
        reading = self._inputs.rate(*given, **named)
        self._watcher.read[reading[:3]] = None
        return reading

    def cross(self, *given: Any, **named: Any) -> Cross:
        cross = self._inputs.cross(*given, **named)
        self._watcher.read |= dict.fromkeys(each[:3] for each in cross.readings)
        return cross

    def parent(self, code: str, time: date) -> Decimal:
        self._watcher.parents.add(code)
        return self._inputs.parent(code, time)


def contract_faults(
    market: Market, definitions: Callable[[str], Definition], code: str, through: int
) -> list[Message]:
    """The first fault of each kind, over the index's levels up to a stamp."""
    watcher = _Watcher(market, definitions, code)
    stamps = watcher.timetable.times(NEVER, through)
    watcher.known_at(stamps)
    steps: dict[int, Step] = {}
    stored: dict[int, str] = {}  # What each step continued from.
    state = None
    for stamp in stamps.tolist():
        stored[stamp] = json.dumps(state and stored_state(state), sort_keys=True, default=repr)
        steps[stamp] = watcher.step(stamp, state, market.facts.position)
        state = steps[stamp].state
    faults = [
        *_unrepeatable(watcher, steps, stored),
        *_unexplained(watcher, steps),
        *_undeclared(watcher, steps),
        *_ahead(watcher, steps),
    ]
    return list({fault.code: fault for fault in reversed(faults)}.values())[::-1]


def _unrepeatable(
    calculator: Calculator, steps: dict[int, Step], stored: dict[int, str]
) -> Iterator[Message]:
    """Backwards, so that nothing remembered from the step before can help."""
    for stamp in reversed(steps):
        with suppress(ValueError, NeedsNewerCode):  # From a state that does not read back.
            state = calculator.state_from(json.loads(stored[stamp]))
            again = calculator.step(stamp, state, calculator.market.facts.position)
            if _outcome(again) == _outcome(steps[stamp]):
                continue
        yield Message.of("conformance.repeat", time=calculator.index.schedule.moment(stamp))


def _outcome(step: Step) -> object:
    return step.level, stored_state(step.state), list(step.flags), step.detail


def _unexplained(calculator: Calculator, steps: dict[int, Step]) -> Iterator[Message]:
    for stamp, step in steps.items():
        with localcontext(EXACT):
            values = [line.value for line in step.workings()]
        if values[-1:] != [step.level]:
            yield Message.of("conformance.workings", time=calculator.index.schedule.moment(stamp))


def _undeclared(watcher: _Watcher, steps: dict[int, Step]) -> Iterator[Message]:
    reported = {each[:3] for step in steps.values() for each in step.readings}
    for source, series, observed in watcher.read:
        if source not in watcher.index.sources:
            yield Message.of("conformance.source", source=source)
        if (source, series, observed) not in reported:
            yield Message.of("conformance.reading", series=series, time=observed)
    for parent in sorted(watcher.parents - watcher.index.parents):
        yield Message.of("conformance.parent", parent=parent)


def _ahead(calculator: Calculator, steps: dict[int, Step]) -> Iterator[Message]:
    index = calculator.index
    for stamp, step in steps.items() if index.method.package else ():
        for each in step.readings:
            if index.schedule.end_of(each.observed) > index.schedule.end_of(
                time := index.schedule.moment(stamp)
            ):
                yield Message.of("conformance.ahead", series=each.series, time=time)
