"""The corrections that a what-if tries, and a restatement applies."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from pydantic import Field

from .definition import Definition
from .errors import BadInput
from .market.blocks import QuoteBlock, RateBlock
from .market.observations import FileOrigin, Tenor
from .time.calendars import CalendarDays
from .time.moments import NEVER, Moment, as_moment, stamp_of
from .values.records import Number, Record
from .versions import LevelRules
from .weights import Basket


class RateCorrection(Record):
    """Rates that were wrong, missing or late."""

    source: str
    origin: FileOrigin | None = None
    rates: RateBlock


class UnusableRate(Record):
    source: str
    series: str
    time: Moment


class QuoteCorrection(Record):
    source: str
    origin: FileOrigin | None = None
    quotes: QuoteBlock


class UnusableQuote(Record):
    source: str
    quote: str
    pair: str
    tenor: Tenor
    time: Moment


class DefinitionCorrection(Record):
    """Weights, method settings or the base level of one index."""

    code: str
    basket: Basket | None = None
    settings: dict[str, Any] | None = None
    effective: date | None = None  # Of the settings and rules. Without it, from the start.
    base_level: Number | None = None
    rules: LevelRules | None = None  # To calculate under, in place of older ones.
    planned: bool = Field(default=False, exclude_if=lambda planned: not planned)  # Not an error.

    def applied_to(self, definition: Definition) -> Definition:
        if self.basket:
            definition = definition.with_basket(self.basket)
        if self.settings:
            definition = definition.with_settings(self.settings, self.effective)
        if self.base_level is not None:
            if definition.base is None or self.base_level <= 0:
                raise BadInput.of("index.base-level", index=self.code, level=self.base_level)
            definition = definition.changed(base=definition.base.changed(level=self.base_level))
        return definition

    @property
    def first_day(self) -> date | None:
        """The first day that it bears on, or None for all of history."""
        if self.base_level is not None or (
            (self.settings or self.rules) and self.effective is None
        ):
            return None
        days = [self.basket.effective if self.basket else None, self.effective]
        return min(filter(None, days), default=None)

    @property
    def rules_from(self) -> int:
        """A stamp. For an hourly index, `effective` is a day in UTC."""
        return NEVER if self.effective is None else stamp_of(self.effective)

    def describe(self) -> str:
        revised = "a planned revision of the " if self.planned else ""
        parts = [f"{revised}weights from {self.basket.effective}"] if self.basket else []
        since = f"from {self.effective}" if self.effective else "from the start"
        parts += [f"{key} = {value} {since}" for key, value in (self.settings or {}).items()]
        parts += [f"the rules of a later release {since}"] if self.rules else []
        parts += [] if self.base_level is None else [f"base level {self.base_level}"]
        return f"{self.code}: {', '.join(parts)}"


class CalendarCorrection(Record):
    calendar: str
    days: CalendarDays


class Corrections(Record):
    rates: tuple[RateCorrection, ...] = ()
    unusable_rates: tuple[UnusableRate, ...] = ()
    quotes: tuple[QuoteCorrection, ...] = ()
    unusable_quotes: tuple[UnusableQuote, ...] = ()
    definitions: tuple[DefinitionCorrection, ...] = ()
    calendars: tuple[CalendarCorrection, ...] = ()

    def __bool__(self) -> bool:
        return any(getattr(self, kind) for kind in type(self).model_fields)

    def __add__(self, other: "Corrections") -> "Corrections":
        kinds = type(self).model_fields
        return Corrections(**{kind: getattr(self, kind) + getattr(other, kind) for kind in kinds})

    @property
    def is_planned(self) -> bool:
        """Whether it revises weights as the methodology foresees, and mends no error."""
        return bool(self.definitions) and all(each.planned for each in self.definitions)

    def rates_named(self) -> frozenset[tuple[str, str, date]]:
        """By source, series and time."""
        corrected = (
            (each.source, series, as_moment(time))
            for each in self.rates
            for time, series, _ in each.rates.cells()
        )
        unusable = ((each.source, each.series, each.time) for each in self.unusable_rates)
        return frozenset([*corrected, *unusable])

    def applied_to(self, indices: Mapping[str, Definition]) -> dict[str, Definition]:
        """The definitions that are corrected, by code."""
        corrected: dict[str, Definition] = {}
        for each in self.definitions:
            corrected[each.code] = each.applied_to(corrected.get(each.code, indices[each.code]))
        return corrected

    def describe(self) -> Iterator[str]:
        for rates in self.rates:
            yield f"{rates.source} should have {rates.rates.describe()}"
        for rate in self.unusable_rates:
            yield f"{rate.source}: without {rate.series} at {rate.time.isoformat()}"
        for quotes in self.quotes:
            yield f"{quotes.source}: with {quotes.quotes.describe()}"
        for quote in self.unusable_quotes:
            yield f"{quote.source}: without {quote.pair} {quote.quote}"
        for definition in self.definitions:
            yield definition.describe()
        for calendar in self.calendars:
            days = [f"closed on {day}" for day in calendar.days.closed]
            days += [f"open on {day}" for day in calendar.days.opened]
            yield f"calendar {calendar.calendar}: {', '.join(days)}"
