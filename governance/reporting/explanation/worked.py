"""One level worked out again, and the earlier readings that it continues from."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import localcontext
from typing import NamedTuple

import numpy as np

from ....domain.calculation.calculator import Calculator
from ....domain.inputs.inputs import Cross, Inputs, Reading
from ....domain.methods.base import Method, Step
from ....domain.methods.past import LONGEST_CLOSURE
from ....domain.time.moments import DAY, stamp_of
from ....domain.values.numbers import EXACT
from ....domain.values.records import Record


class WorkedLevel(NamedTuple):
    calculator: Calculator
    stamp: int
    known: int  # The position from which the level looks at the book.
    before: Record | None
    step: Step

    @classmethod
    def at(cls, calculator: Calculator, stamp: int) -> "WorkedLevel":
        before = calculator.state_before(stamp)
        known = calculator.known_at(np.array([stamp])).item(0)
        return cls(calculator, stamp, known, before, calculator.step(stamp, before, known))

    @property
    def time(self) -> date:
        return self.calculator.index.schedule.moment(self.stamp)

    @property
    def level(self) -> str:
        return self.calculator.rounded(self.step.level)

    @property
    def method(self) -> Method:
        index = self.calculator.index
        return index.method_on(index.schedule.day(self.time))


class _Recalculated:
    """An index's past, as its method may ask for it."""

    def __init__(self, calculator: Calculator) -> None:
        self._calculator = calculator
        self._schedule = calculator.index.schedule

    def times_before(self, time: date, days: int = LONGEST_CLOSURE) -> list[date]:
        end = stamp_of(time)
        stamps = self._calculator.timetable.times(end - days * DAY, end - 1)
        return list(map(self._schedule.moment, stamps.tolist()))

    def states_after(self, times: Sequence[date]) -> Sequence[Record]:
        stamps = np.array(list(map(stamp_of, times)))
        return self._calculator.run(stamps, self._calculator.state_before(stamps.item(0))).states

    def inputs_at(self, time: date) -> Inputs:
        stamp = max(self._schedule.start_of(time), stamp_of(self._calculator.index.start))
        return self._calculator.inputs(self._calculator.known_at(np.array([stamp])).item(0))


def earlier_readings(worked: WorkedLevel) -> Iterator[tuple[str, Reading]]:
    """The rates that a level is measured against, each with the part that it plays."""
    for cross in anchor_crosses(worked).values():
        yield from (("anchor", each) for each in cross.readings)
    if worked.before is None:
        return
    calculator, past = worked.calculator, _Recalculated(worked.calculator)
    for part, time in worked.method.earlier_levels(
        calculator.index, worked.time, worked.before, past
    ):
        for reading in WorkedLevel.at(calculator, stamp_of(time)).step.readings:
            # Our methods have accrued its interest already. Another's may keep the rate for now.
            if reading.kind.is_price or worked.method.package:
                yield part, reading


def anchor_crosses(worked: WorkedLevel) -> dict[str, Cross]:
    """A state may store its anchor's rates, but not the observations behind them."""
    index, past = worked.calculator.index, _Recalculated(worked.calculator)
    with localcontext(EXACT):
        return worked.method.anchor_crosses(index, worked.step.state, past)
