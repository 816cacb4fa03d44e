"""Calculated levels, in the form in which events hold them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeVar

from ...domain.aggregates.levels import FlagsByOffset, InputsRead, LevelPublished
from ...domain.calculation.calculator import Calculator
from ...domain.calculation.levels import Levels
from ...domain.flags import by_series
from ...domain.screening.alerts import Alert
from ...domain.time.moments import write_stamps
from ...domain.time.schedule import Schedule

V = TypeVar("V")


def alerts_by_offset(alerts: Iterable[Alert]) -> FlagsByOffset:
    flags = defaultdict(list)
    for alert in alerts:
        flags[alert.offset].append(alert.flag)
    return {offset: by_series(each) for offset, each in flags.items()}


def live_events(
    calculator: Calculator, levels: Levels, alerts: FlagsByOffset
) -> Iterator[LevelPublished]:
    """Each with its whole state."""
    schedule = calculator.index.schedule
    each_level = zip(levels.inputs(schedule.tz), levels.stored_states(), strict=True)
    for offset, (inputs, state) in enumerate(each_level):
        stamp = levels.times.item(offset)
        yield LevelPublished(
            time=schedule.moment(stamp),
            level=levels.levels[offset],
            rules=calculator.rules_at(stamp),
            inputs=tuple(InputsRead(**each._asdict()) for each in inputs),
            flags=levels.flags_at(offset),
            alerts=alerts.get(offset, ()),
            detail=levels.details.get(offset),
            state=state,
        )


def block_columns(
    schedule: Schedule, levels: Levels, rows: slice, alerts: Iterable[Alert]
) -> dict[str, Any]:
    """The fields of a LevelBlock that come from the levels at `rows`."""

    def within(by_offset: Mapping[int, V]) -> dict[int, V]:
        return {
            at - rows.start: each for at, each in by_offset.items() if rows.start <= at < rows.stop
        }

    return {
        "times": write_stamps(levels.times[rows], schedule.dated),
        "levels": ",".join(levels.levels[rows]),
        "flags": within(levels.flags()),
        "alerts": within(alerts_by_offset(alerts)),
        "details": within(levels.details),
    }
