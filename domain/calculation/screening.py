"""Checks the FX rates and futures prices that levels read for jumps and stale values."""

from collections.abc import Iterator
from decimal import Decimal
from math import log10
from typing import NamedTuple

import numpy as np

from ..currencies import SeriesKind, kind_of
from ..moments import DAY, Stamps
from ..policy import InputChecks
from .levels import Levels
from .market import Market
from .series import Floats, Rows, Series, SeriesKey


class Alert(NamedTuple):
    offset: int  # Of the level.
    key: SeriesKey
    observed: int
    note: str
    holds: bool


def screen(market: Market, levels: Levels, checks: InputChecks) -> list[Alert]:
    alerts = []
    for key, offsets, observed in levels.uses():
        if kind_of(key.series) is not SeriesKind.INTEREST:
            for stamp, note, holds in _faults(market, key, observed, checks):
                reading = offsets[observed == stamp].tolist()
                alerts += [Alert(offset, key, stamp, note, holds) for offset in reading]
    return sorted(alerts)


def _faults(
    market: Market, key: SeriesKey, observed: Stamps, checks: InputChecks
) -> Iterator[tuple[int, str, bool]]:
    first, last = int(observed.min()), int(observed.max())
    series, rows = _standing(market, key, first - 1, last)
    numbers = series.numbers[rows]
    limit = float(checks.jump_percent) / 100
    # The margin leaves a move of exactly the limit to Decimal, which floats could tip either way.
    for at in np.flatnonzero(np.abs(numbers[1:] / numbers[:-1] - 1) > limit - 1e-9).tolist():
        before, now = (Decimal(series.value(row)[0]) for row in rows[at : at + 2].tolist())
        if 100 * abs(now - before) > checks.jump_percent * before:
            yield series.times.item(rows[at + 1]), _jump(key.series, before, now, limit), True
    pegged = key.series[:3] in checks.pegged or key.series[3:6] in checks.pegged
    if not pegged and (numbers[1:] == numbers[:-1]).any():
        note = f"stale: {key.series} unchanged for {checks.stale_days} business days or more"
        series, rows = _standing(market, key, first - (2 * checks.stale_days + 7) * DAY, last)
        for stamp in _stale(series.times[rows], series.numbers[rows], checks.stale_days):
            yield stamp, note, False


def _standing(market: Market, key: SeriesKey, start: int, end: int) -> tuple[Series, Rows]:
    """The observations from the one in force at `start` through `end`."""
    known = market.facts.position
    series = market.covering(key, start, end, known)
    rows = series.standing(known)
    first, last = series.times[rows].searchsorted([start, end], "right").tolist()
    return series, rows[max(first - 1, 0) : last]


def _stale(times: Stamps, numbers: Floats, days: int) -> list[int]:
    changed = np.append(True, numbers[1:] != numbers[:-1])
    since = times[np.maximum.accumulate(np.where(changed, np.arange(len(times)), 0))]
    repeats, since = times[~changed], since[~changed]
    age = np.busday_count(*((each // DAY).astype("datetime64[D]") for each in (since, repeats)))
    return [int(stamp) for stamp in repeats[age >= days]]


def _jump(series: str, before: Decimal, now: Decimal, limit: float) -> str:
    ratio = float(now / before)
    power = round(log10(ratio))
    move = f"{series} went from {before:f} to {now:f}"
    if power and abs(ratio / 10**power - 1) <= limit:
        return f"jump: {move}, and looks off by a factor of {10 ** abs(power):,}"
    if abs(float(now * before) - 1) <= limit:
        return f"jump: {move}, and looks inverted"
    return f"jump: {move} ({ratio - 1:+.1%})"
