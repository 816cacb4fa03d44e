"""Steps one index through time."""

from __future__ import annotations

import json
from bisect import bisect_right
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal, localcontext
from typing import Any, Self

import numpy as np
from pydantic import ValidationError

from ..definition import Definition
from ..errors import MissingInput, NeedsNewerCode, Refused
from ..inputs.inputs import Inputs
from ..inputs.market import Market
from ..inputs.timetable import Timetable
from ..inputs.tracks import Tracks
from ..methods.base import Estimate, ExactRun, Step
from ..methods.mistakes import MISTAKES, misfit, place_of, well_formed
from ..time.moments import DAY, FOREVER, NEVER, Stamps, stamp_of
from ..values.numbers import EXACT, round_half_up
from ..values.records import Record
from ..versions import INPUTS_VERSION, LevelRules, RuleChanges, rules_at, with_method_from
from .levels import Levels, stored_state

# Float error in an estimate is near 1e-14 of the level. Within this share of a rounding
# boundary, the exact step decides.
_CLOSE_CALL = 1e-11
_WORTH_ESTIMATING = 8


def block_size(index: Definition) -> int:
    """Levels to an event. A fixing is slow and keeps much detail, so its blocks are short."""
    return 8_192 if index.method.carries_inputs else 16


class Calculator:
    def __init__(self, market: Market, definitions: Callable[[str], Definition], code: str) -> None:
        self.market = market
        self.index = definitions(code)
        self._definitions = definitions
        self.timetable = Timetable(market.facts, self.index)
        self._parents: dict[str, _Unrounded] = {}
        self.newest_rules = LevelRules(
            inputs=INPUTS_VERSION, method=self.index.method.rules_version
        )
        published, through = market.facts.level_rules(self.index.code)
        # An index never goes back to older rules, so older code must not publish it.
        reached = rules_at(published, FOREVER)
        coming = reached if self.newest_rules.precedes(reached) else self.newest_rules
        if chosen := self.index.chosen_rules:
            coming = coming.changed(method=reached.method)
        self._rule_changes: RuleChanges = [*published, (through + 1, coming)]
        for since, version in chosen:
            self._rule_changes = with_method_from(since, version, self._rule_changes)

    def under(self, rules: LevelRules) -> Self:
        """The same calculator, with every level under these versions."""
        calculator = copy(self)
        calculator._rule_changes = [(NEVER, rules)]
        return calculator

    def rules_at(self, stamp: int) -> LevelRules:
        """Those that the level was published under or, if it is still to come, will be."""
        rules = rules_at(self._rule_changes, stamp)
        if self.newest_rules.precedes(rules):
            method = self.index.method
            if method.package and rules.method > method.rules_version:
                raise NeedsNewerCode.of(
                    "level.newer-package",
                    index=self.index.code,
                    package=method.package.name,
                    rules=rules.method,
                    installed=method.rules_version,
                )
            raise NeedsNewerCode.of("level.newer-rules", index=self.index.code, method=method.kind)
        return rules

    def split_by_rules(self, times: Stamps) -> list[Stamps]:
        """Runs of times that are each under one set of versions."""
        changes = times.searchsorted([stamp for stamp, _ in self._rule_changes])
        return [run for run in np.split(times, changes) if len(run)]

    def inputs(self, known: int, stamp: int = FOREVER) -> Inputs:
        """As known at a position, under the rules of the level at `stamp`."""
        rules = self.rules_at(stamp)
        return Inputs(self.index, self.market, self.timetable, self._parent_level, known, rules)

    def state_from(self, stored: dict[str, Any] | None) -> Record | None:
        method = self.index.method
        try:
            return None if stored is None else method.state_type.stored(stored)
        except ValidationError as error:
            if not method.package:
                raise
            raise misfit(method.package, f"the state of {self.index.code}", error) from None

    def deadline(self, stamp: int) -> datetime:
        """Until when a level waits for its inputs."""
        schedule, time = self.index.schedule, self.index.schedule.moment(stamp)
        inputs = self.inputs(
            self.market.facts.published_at(self.index.code, np.array([stamp])).item(0), stamp
        )
        fixed = self.index.method_on(schedule.day(time)).inputs_fixed_at(time, inputs)
        return (fixed.astimezone(UTC) + schedule.patience).astimezone(schedule.tz)

    def rounded(self, level: Decimal) -> str:
        return f"{round_half_up(level, self.index.decimals):f}"

    def step(self, stamp: int, state: Record | None, known: int) -> Step:
        """The exact level at one time, from what was known at a position."""
        schedule = self.index.schedule
        time = schedule.moment(stamp)
        method = self.index.method_on(schedule.day(time))
        base = self.index.base
        if base and state is None and not method.allows_back_history and stamp != stamp_of(base.at):
            raise Refused.of(
                "level.base-closed", index=self.index.code, base=base.at, calendar=schedule.calendar
            )
        try:
            with localcontext(EXACT):
                step = method.step(self.index, time, self.inputs(known, stamp), state)
            return _as_stored(well_formed(step, method)) if method.package else step
        except ArithmeticError as error:
            fault = type(error).__name__
            if method.package:
                fault += f", in {method.package.name}{place_of(error)}"
            raise Refused.of(
                "level.impossible", index=self.index.code, time=time, fault=fault
            ) from None
        except MISTAKES as error:
            if not method.package:
                raise
            # One package's fault must not stop the other indices.
            raise Refused.of(
                "method.failed",
                index=self.index.code,
                time=time,
                package=method.package.name,
                fault=f"{type(error).__name__}: {error}{place_of(error)}",
            ) from error

    def known_at(self, times: Stamps) -> Stamps:
        """The position from which each level looks at the book. Also readies the period's data."""
        if len(times):
            self.market.focus(int(times[0]), int(times[-1]))
        return self.market.facts.published_at(self.index.code, times)

    def run(self, times: Stamps, state: Record | None) -> Levels:
        """Consecutive levels, by the method's estimate where it has one."""
        self.fill(result := Levels(times), state)
        return result

    def fill(self, result: Levels, state: Record | None, *, exactly: bool = False) -> None:
        """If a level is refused, `result` keeps those before it."""
        times = result.times
        known = self.known_at(times)
        retry_at, patience = len(times) if exactly else 0, 1
        while (done := len(result.levels)) < len(times):
            if state is not None and done >= retry_at and len(times) - done >= _WORTH_ESTIMATING:
                if estimate := self._estimate(times[done:], known[done:], state):
                    if isinstance(estimate, ExactRun):
                        levels, states = list(map(self.rounded, estimate.levels)), estimate.states
                    else:
                        levels = self._settled(estimate, times[done:], known[done:], state)
                        states = [state] * len(levels)
                    result.add_estimate(estimate.tracks, levels, states, self.index.schedule)
                    state = states[-1]
                    patience = 1
                    continue
                retry_at, patience = done + patience, patience * 2
            step = self.step(times.item(done), state, known.item(done))
            result.add_step(step, self.rounded(step.level))
            state = step.state

    def state_before(self, stamp: int) -> Record | None:
        """The state that the level at `stamp` continues from."""
        point = self.market.facts.resume_point(self.index.code, stamp)
        state = self.state_from(point.state)
        times = self.timetable.times(point.after, stamp - 1)
        return self.run(times, state).states[-1] if len(times) else state

    def _estimate(self, times: Stamps, known: Stamps, state: Record) -> Estimate | ExactRun | None:
        later = (stamp for stamp, _ in self._rule_changes if stamp > times[0])
        count = times.searchsorted(next(later, FOREVER))
        tracks = Tracks(self.index, self.market, times[:count], known[:count])
        try:
            with localcontext(EXACT):
                return self.index.method_on(tracks.first_day).estimate(self.index, tracks, state)
        except ArithmeticError:
            return None  # The step that meets it names the day.

    def _settled(
        self, estimate: Estimate, times: Stamps, known: Stamps, state: Record
    ) -> list[str]:
        scaled = estimate.levels * 10**self.index.decimals
        levels = (
            f"%.{self.index.decimals}f " * len(scaled) % tuple(estimate.levels.tolist())
        ).split()
        clear = np.abs(scaled % 1 - 0.5) > np.abs(scaled) * _CLOSE_CALL
        for at in np.flatnonzero(~clear).tolist():
            levels[at] = self.rounded(self.step(times.item(at), state, known.item(at)).level)
        return levels

    def _parent_level(self, code: str, time: date) -> Decimal:
        if code not in self._parents:
            self._parents[code] = _Unrounded(
                Calculator(Market(self.market.facts), self._definitions, code)
            )
        return self._parents[code].at(time)


class _Unrounded:
    """A parent's exact levels. The book stores them rounded, so they are worked out again."""

    _LONGEST_CLOSURE = 20 * DAY

    def __init__(self, parent: Calculator) -> None:
        self._parent = parent
        self._stamps: list[int] = []
        self._levels: list[Decimal] = []
        self._through = 0
        self._state: Record | None = None

    def at(self, time: date) -> Decimal:
        stamp = self._parent.index.schedule.end_of(time)
        if not self._stamps or stamp < self._stamps[0]:
            self._start_at(stamp, time)
        if stamp > self._through:
            times = self._parent.timetable.times(self._through, stamp)
            known = self._parent.known_at(times)
            self._parent.market.focus(self._through, stamp + 366 * DAY)
            for at, position in zip(times.tolist(), known.tolist(), strict=True):
                step = self._parent.step(at, self._state, position)
                self._stamps.append(at)
                self._levels.append(step.level)
                self._state = step.state
            self._through = stamp
        return self._levels[bisect_right(self._stamps, stamp) - 1]

    def _start_at(self, stamp: int, time: date) -> None:
        index = self._parent.index
        recent = self._parent.timetable.times(stamp - self._LONGEST_CLOSURE, stamp)
        if not len(recent):
            if stamp < stamp_of(index.start):
                raise MissingInput.of(
                    "missing.parent-start", index=index.code, time=time, start=index.start
                )
            raise MissingInput.of("missing.parent", index=index.code, time=time)
        self._state = self._parent.state_before(int(recent[-1]))
        self._stamps, self._levels, self._through = [], [], int(recent[-1]) - 1


def _as_stored(step: Step) -> Step:
    """So that the next step gets the same state, whether in this process or from the book."""
    text = json.dumps(stored_state(step.state), sort_keys=True)
    return replace(step, state=type(step.state).stored(json.loads(text)))
