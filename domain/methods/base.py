"""What a method is: its settings, and one pure step from a state to the next level."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

from pydantic import Field

from ..errors import Refused
from ..flags import Flag
from ..index import Index
from ..inputs.inputs import Cross, Inputs, Reading
from ..inputs.tracks import Track, Tracks
from ..market.choice import Redenomination
from ..market.currencies import Currency
from ..market.observations import Quote
from ..market.series import Floats
from ..time.calendars import SOURCE_CALENDAR, BusinessDays
from ..time.timing import Timing
from ..values.records import Record
from ..workings import Working
from .packages import Package
from .past import Past
from .rolls import ContractMonth, RollDay

SourceName = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9._-]{0,39}$")]


class QuoteUse(NamedTuple):
    """What became of one trade or quote."""

    tenor: str
    quote: Quote
    outcome: str  # "used", or why not.
    weight: Decimal | None


class QuoteWindow(NamedTuple):
    """Where a method looked for trades and quotes."""

    source: str
    pairs: Sequence[str]
    tenor: str
    close: datetime
    minutes_tried: Sequence[int]  # Shortest first.
    sufficed: bool  # Whether the last held enough values.


class Awaited(NamedTuple):
    """An input that has not come, and that a fallback would stand in for."""

    source: str
    series: str
    time: date


class Determined(NamedTuple):
    """A rate that the method set from trades and quotes, for the input checks to judge."""

    source: str
    pair: str
    spot: Decimal | None  # Today's, if there was one.
    last_spot: Decimal | None
    swap: Decimal | None  # Today's, for one night.
    window: tuple[int, int]  # The stamps between which its trades and quotes lie.


@dataclass(frozen=True, slots=True)
class Step:
    level: Decimal  # Unrounded.
    state: Record  # What the next step continues from.
    readings: Sequence[Reading] = ()  # This level's inputs; they are checked for carries and jumps.
    flags: Sequence[Flag] = ()  # Each fallback taken.
    detail: dict[str, Any] | None = None  # JSON to keep with the level, beyond its readings.
    workings: Callable[[], Iterable[Working]] = tuple  # Called only to explain the level.
    quote_uses: Callable[[], Iterable[QuoteUse]] = tuple  # Likewise.
    windows: Callable[[], Iterable[QuoteWindow]] = tuple  # Likewise.
    awaited: Callable[[], Iterable[Awaited]] = tuple  # What it lacks, beyond its carried readings.
    determined: Determined | None = None


class Estimate(NamedTuple):
    """Float levels for the leading times that leave the state as it is, and their inputs."""

    levels: Floats
    tracks: Sequence[Track]


class ExactRun(NamedTuple):
    """For the leading times, exactly the levels and states that `step` would give."""

    levels: Sequence[Decimal]
    states: Sequence[Record]
    tracks: Sequence[Track]


class Method(Record):
    """The `[method]` table of a definition. Steps run with 40-digit Decimal arithmetic."""

    state_type: ClassVar[type[Record]] = Record  # Which holds nothing.
    rules_version: ClassVar[int] = 1  # `step` finds a level's own in `inputs.rules.method`.
    needs_base: ClassVar[bool] = True
    needs_weights: ClassVar[bool] = False
    allows_negative_weights: ClassVar[bool] = False
    allows_amounts: ClassVar[bool] = False  # A basket may be units of each currency.
    allows_average_base: ClassVar[bool] = False
    allows_back_history: ClassVar[bool] = False
    allows_hourly: ClassVar[bool] = False
    allows_source_calendar: ClassVar[bool] = True  # That calendar cannot see days to come.
    needs_parents_calendar: ClassVar[bool] = False
    fixed_settings: ClassVar[tuple[str, ...]] = ()  # No revision may change these.
    carries_inputs: ClassVar[bool] = True  # False if a level reads only its own day's data.
    reads_next_day: ClassVar[bool] = False  # A level needs the next business day's data.
    reads_day_before: ClassVar[bool] = False  # A day's data is first read by the next level.
    caveat: ClassVar[str | None] = None  # Shown wherever the index is.

    kind: str
    package: Package | None = Field(default=None, exclude_if=lambda package: package is None)
    # The version of a package's rules. Without it, new levels are under the newest installed.
    use_rules: int | None = Field(default=None, ge=1, strict=True, exclude_if=lambda n: n is None)
    carry_limit: Annotated[int, Field(ge=0, strict=True)] | Literal["none"] | None = None
    timing: Timing | None = None  # Of the main source.
    source_calendar: str | None = None  # The days on which the main source publishes.
    cross_through: Currency | None = None
    redenominations: tuple[Redenomination, ...] = ()

    def step(self, index: Index, time: date, inputs: Inputs, state: Any) -> Step:
        """The level at `time`. `state` is the previous step's, or None for the first level."""
        raise NotImplementedError

    def estimate(self, index: Index, tracks: Tracks, state: Any) -> Estimate | ExactRun | None:
        """An optional short cut for long histories. `step` settles every close call."""
        return None

    def indicative(
        self, index: Index, instant: datetime, inputs: Inputs, state: Any
    ) -> Step | None:
        """A level between closes, from the last close's state, or None if it is left blank."""
        raise Refused.of("index.no-indicative", index=index.code)

    def sources(self) -> Sequence[str]:
        """The sources that the method reads, the main one first."""
        return ()

    def timings(self) -> dict[str, Timing]:
        """Each that the settings give, by its key."""
        return {"timing": self.timing} if self.timing else {}

    def parents(self) -> Sequence[str]:
        """The indices whose levels the method reads."""
        return ()

    def waits_for(self, time: date, inputs: Inputs) -> Sequence[tuple[str, date]]:
        """How far each source must have got for any level at `time`, even one that falls back."""
        return [(source, time) for source in self.sources()[:1]]

    def inputs_fixed_at(self, time: date, inputs: Inputs) -> datetime:
        """When the last input of the level at `time` is fixed. Its deadline runs from then."""
        needed = [inputs.fixed_at(source, day) for source, day in self.waits_for(time, inputs)]
        return max([inputs.index.schedule.cutoff(time), *needed])

    def rolls_on(self, index: Index, day: date, inputs: Inputs) -> bool:
        """Whether a contract or a hedge is due to be renewed that day."""
        return False

    def earlier_levels(
        self, index: Index, time: date, state: Any, past: Past
    ) -> Sequence[tuple[str, date]]:
        """The levels whose prices the one at `time` is measured against, each with its part.

        `state` is the one that it continues from.
        """
        return [("previous level", each) for each in past.times_before(time)[-1:]]

    def anchor_crosses(self, index: Index, state: Any, past: Past) -> dict[str, Cross]:
        """The readings behind rates that the state holds, by the label of today's working."""
        return {}

    def planned_roll(
        self, index: Index, delivery: ContractMonth, by: date, calendar: BusinessDays
    ) -> Sequence[RollDay]:
        """The days of the roll out of a contract, or none if it starts after `by`."""
        raise Refused.of("index.no-rolls", index=index.code)

    def check(self, index: Index) -> None:
        """Raise ValueError, naming the key, if the rest of the definition does not suit."""
        method = f"the {self.kind} method"
        self._check_base(index)
        if self.needs_weights != bool(index.weights):
            verb = "needs them" if self.needs_weights else "has none"
            raise ValueError(f"weights: {method} {verb}")
        for number, basket in enumerate(index.weights, 1):
            if basket.amounts and not self.allows_amounts:
                raise ValueError(f"weights.{number}.amounts: {method} takes percent or shares")
            if basket.is_long_short and not self.allows_negative_weights:
                raise ValueError(f"weights.{number}: {method} takes no negative weight")
        if isinstance(self.sources(), str) or isinstance(self.parents(), str):
            raise ValueError(f"method: sources() and parents() of {method} must give lists")
        if index.code in self.parents():
            raise ValueError("method.parent: an index cannot be its own parent")
        for key, timing in self.timings().items():
            timing.check(index.schedule, f"method.{key}")
        if index.schedule.hourly and not self.allows_hourly:
            raise ValueError(f"schedule.hourly: {method} is daily")
        if index.schedule.calendar == SOURCE_CALENDAR and not self.allows_source_calendar:
            raise ValueError(f"schedule.calendar: {method} needs a named one, such as weekdays")

    def _check_base(self, index: Index) -> None:
        method, base = f"the {self.kind} method", index.base
        if self.needs_base != (base is not None):
            raise ValueError(f"base: {method} {'needs one' if self.needs_base else 'has none'}")
        if base and base.averaged_from and not self.allows_average_base:
            raise ValueError(f"base.averaged_from: {method} starts from one day's level")
        if base and index.start != base.at and not self.allows_back_history:
            raise ValueError(f"first: {method} starts at base.at, and has no back history")


def base_level(index: Index) -> Working:
    """The level that a chained index starts from."""
    assert index.base is not None
    return Working("Base level", index.base.at.isoformat(), index.base.level)
