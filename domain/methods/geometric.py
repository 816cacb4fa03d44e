"""A geometric basket, as in section 4 of the Refinitiv/HKEX RXY methodology.

    I(t) = I(anchor) x product of (FX(i, t) / FX(i, anchor)) ^ w(i)

FX is in units of currency i per unit of the index's currency. With a constant in place of a
base, as the US dollar index has, the first anchor is that constant at rates of 1.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from math import log
from typing import ClassVar

import numpy as np
from pydantic import Field

from ..index import Index
from ..inputs.inputs import Cross, Inputs
from ..inputs.tracks import Track, Tracks
from ..market.currencies import Currency
from ..time.calendars import each_day
from ..time.moments import Moment
from ..time.schedule import ClockTime
from ..values.numbers import EXACT
from ..values.records import Number, Record
from ..weights import Basket
from ..workings import Working, figure
from .base import Estimate, Method, SourceName, Step
from .past import Past


class Anchor(Record):
    """The level and rates at the last rebalance."""

    basket: date
    at: Moment
    level: Number
    rates: dict[str, Number]


class Geometric(Method):
    state_type: ClassVar = Anchor
    needs_weights: ClassVar = True
    allows_negative_weights: ClassVar = True
    allows_average_base: ClassVar = True
    allows_back_history: ClassVar = True
    allows_hourly: ClassVar = True
    fixed_settings: ClassVar = ("currency", "constant")

    source: SourceName
    currency: Currency
    anchor_time: ClockTime | None = None
    constant: Number | None = Field(default=None, gt=0, lt=10**15)

    def sources(self) -> list[str]:
        return [self.source]

    def check(self, index: Index) -> None:
        super().check(index)
        if self.anchor_time and index.schedule.dated:
            raise ValueError("method.anchor_time: it is for an hourly schedule")
        for number, basket in enumerate(index.weights, 1):
            if self.currency in basket.fractions:
                raise ValueError(f"weights.{number}: {self.currency} is the index's own currency")
        for number, (earlier, basket) in enumerate(pairwise(index.weights), 2):
            day = basket.anchor and index.schedule.day(basket.anchor)
            if day and not earlier.effective <= day < basket.effective:
                raise ValueError(
                    f"weights.{number}.anchor: it must fall while the weights before are in force"
                )

    def _check_base(self, index: Index) -> None:
        if (index.base is None) == (self.constant is None):
            raise ValueError(
                "base: the geometric method needs one, or else first and method.constant"
            )

    def step(self, index: Index, time: date, inputs: Inputs, state: Anchor | None) -> Step:
        anchor = self._anchor_for(index, time, inputs, state or self._opening(index, inputs))
        basket = index.basket_on(anchor.basket)
        crosses = self._crosses(index, basket, time, inputs)
        moves = _moves(basket, anchor, crosses)
        level = anchor.level * sum(moves.values(), Decimal(0)).exp()
        # No earlier level has read the anchor rate of a currency that joins, so this one does.
        joining = [each for each in basket.fractions if state and each not in state.rates]
        read = [
            *(self._joining(index, each, anchor.at, inputs) for each in joining),
            *crosses.values(),
        ]
        return Step(
            level=level,
            state=anchor,
            readings=[reading for cross in read for reading in cross.readings],
            workings=lambda: self._workings(basket, anchor, crosses, moves, level),
        )

    def estimate(self, index: Index, tracks: Tracks, state: Anchor) -> Estimate | None:
        if index.basket_on(tracks.first_day).effective != state.basket:
            return None
        tracks = tracks.until_a_change()
        exponent = np.zeros(len(tracks.times))
        used: list[Track] = []
        for currency, weight in index.basket_on(state.basket).fractions.items():
            cross = tracks.cross(self.source, self.currency, currency)
            if cross is None:
                return None
            exponent += float(weight) * (cross.logs() - log(state.rates[currency]))
            used += cross.tracks
        return Estimate(float(state.level) * np.exp(exponent), used)

    def earlier_levels(
        self, index: Index, time: date, state: Anchor, past: Past
    ) -> list[tuple[str, date]]:
        return []

    def anchor_crosses(self, index: Index, state: Anchor, past: Past) -> dict[str, Cross]:
        linked = past.inputs_at(state.basket)
        held_before = index.basket_on(index.schedule.day(state.at)).fractions
        crosses = {}
        for currency in index.basket_on(state.basket).fractions:
            # One that joined has the rate known at the basket's first level, which may be newer.
            inputs = linked.as_seen_at(state.at) if currency in held_before else linked
            cross = self._cross(index, currency, state.at, inputs)
            if cross.value == state.rates[currency]:
                crosses[f"{currency} per {self.currency}"] = cross
        return crosses

    def _opening(self, index: Index, inputs: Inputs) -> Anchor:
        """The first anchor, scaled so that the chain passes through the base level."""
        if self.constant:
            basket = index.basket_on(index.schedule.day(index.start))
            rates = dict.fromkeys(basket.fractions, Decimal(1))
            return Anchor(basket=basket.effective, at=index.start, level=self.constant, rates=rates)
        assert index.base is not None
        start, times = index.start, [index.base.at]
        if since := index.base.averaged_from:
            times = list(filter(inputs.calendar.is_open, each_day(since, index.base.at))) or times
            start = times[0] if start == since else start  # A year often begins with a holiday.
        basket = index.basket_on(index.schedule.day(start))
        anchor = unscaled = self._anchored(index, basket, start, Decimal(1), inputs)
        levels = []
        for time in times:
            anchor = self._anchor_for(index, time, inputs, anchor)
            levels.append(self._level(index, anchor, time, inputs))
        return unscaled.changed(level=index.base.level / (sum(levels, Decimal(0)) / len(levels)))

    def _anchor_for(self, index: Index, time: date, inputs: Inputs, anchor: Anchor) -> Anchor:
        """Link in each basket that has taken effect since `anchor` was set."""
        for basket in index.weights:
            if anchor.basket < basket.effective <= index.schedule.day(time):
                at = max(self._anchor_time(index, basket, inputs), index.start)
                as_published = inputs.as_seen_at(at)
                level = self._level(index, anchor, at, as_published)
                anchor = self._anchored(index, basket, at, level, inputs)
        return anchor

    def _anchor_time(self, index: Index, basket: Basket, inputs: Inputs) -> date:
        if basket.anchor:
            return basket.anchor
        if self.anchor_time:
            return index.schedule.at(inputs.calendar.before(basket.effective), self.anchor_time)
        return index.schedule.last_before(basket.effective, inputs.calendar)

    def _anchored(
        self, index: Index, basket: Basket, at: date, level: Decimal, inputs: Inputs
    ) -> Anchor:
        rates, held = {}, index.basket_on(index.schedule.day(at)).fractions
        for currency in basket.fractions:
            # A currency that stays keeps the rate its anchor level was published on. One that
            # joins has no such rate, and its history may have been imported since.
            if currency in held:
                rates[currency] = self._cross(index, currency, at, inputs.as_seen_at(at)).value
            else:
                rates[currency] = self._joining(index, currency, at, inputs).value
        return Anchor(basket=basket.effective, at=at, level=level, rates=rates)

    def _level(self, index: Index, anchor: Anchor, time: date, inputs: Inputs) -> Decimal:
        basket = index.basket_on(anchor.basket)
        moves = _moves(basket, anchor, self._crosses(index, basket, time, inputs))
        return anchor.level * sum(moves.values(), Decimal(0)).exp()

    def _crosses(
        self, index: Index, basket: Basket, time: date, inputs: Inputs
    ) -> dict[str, Cross]:
        source = index.source_on(index.schedule.day(time))
        return {each: inputs.cross(source, self.currency, each, time) for each in basket.fractions}

    def _cross(self, index: Index, currency: str, time: date, inputs: Inputs) -> Cross:
        source = index.source_on(index.schedule.day(time))
        return inputs.cross(source, self.currency, currency, time)

    def _joining(self, index: Index, currency: str, anchor: date, inputs: Inputs) -> Cross:
        source = index.source_on(index.schedule.day(anchor))
        return inputs.joining(source, self.currency, currency, anchor)

    def _workings(
        self,
        basket: Basket,
        anchor: Anchor,
        crosses: dict[str, Cross],
        moves: dict[str, Decimal],
        level: Decimal,
    ) -> Iterator[Working]:
        if self.constant and set(anchor.rates.values()) == {1}:
            yield Working("Constant", "", anchor.level)
        else:
            yield Working("Level at the anchor", anchor.at.isoformat(), anchor.level)
        for currency, cross in crosses.items():
            yield Working(f"{currency} per {self.currency}", cross.expression, cross.value)
            ratio = f"{figure(cross.value)} / {figure(anchor.rates[currency])}"
            power = f"({ratio}) ^ {figure(basket.fractions[currency])}"
            move = moves[currency]
            yield Working(f"{currency} factor", power, move.exp(), 10_000 * move)
        product = level / anchor.level
        yield Working("Product of the factors", " x ".join(crosses), product)
        yield Working("Level", f"{figure(anchor.level)} x {figure(product)}", level)


def _moves(basket: Basket, anchor: Anchor, crosses: dict[str, Cross]) -> dict[str, Decimal]:
    """Each currency's weighted log return since the anchor."""
    return {
        currency: weight * _ln(crosses[currency].value / anchor.rates[currency])
        for currency, weight in basket.fractions.items()
    }


@lru_cache(maxsize=4_096)
def _ln(ratio: Decimal) -> Decimal:
    """Slow at 40 digits, and the same for all indices that rebalance on the same days."""
    return ratio.ln(EXACT)
