"""When an input is fixed. Observations at other times are neither used nor carried."""

from dataclasses import dataclass
from datetime import date, datetime, time, tzinfo
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ..values.records import Record
from .calendars import each_day
from .moments import DAY, HOUR, SECOND, Stamps, date_of, instant_of, stamp_of
from .schedule import ClockTime, Schedule
from .zones import ZoneName, offset_of


class Timing(Record):
    """As a definition gives it. Without `at`, it is the schedule's close or the whole hour."""

    at: ClockTime | None = None
    zone: ZoneName | None = None  # By default, the schedule's.
    max_age_minutes: int = Field(default=0, ge=0, lt=24 * 60, strict=True)

    def check(self, schedule: Schedule, key: str) -> None:
        if schedule.hourly and (self.at or self.zone or self.max_age_minutes >= 60):
            raise ValueError(f"{key}: an hourly index takes only max_age_minutes, under 60")
        if schedule.dated and self.at is None and (self.zone or not schedule.close):
            raise ValueError(f'{key}: give the time of the fixing, such as at = "16:00"')

    def under(self, schedule: Schedule) -> "FixingTimes":
        clock = None if schedule.hourly else self.at or schedule.close
        zone = schedule.zone_named(self.zone or schedule.zone)
        return FixingTimes(clock, zone, self.max_age_minutes * 60 * SECOND)


@dataclass(frozen=True)
class FixingTimes:
    clock: time | None  # None for every whole hour.
    zone: tzinfo
    max_age: int  # How long before a fixing an observation still counts for it.

    def of(self, moment: date) -> datetime:
        """The fixing that a level at `moment` asks for."""
        if isinstance(moment, datetime):
            return moment
        return datetime.combine(moment, self.clock or time.max, self.zone)

    def admits(self, stamps: Stamps) -> NDArray[np.bool_]:
        """Which of these instants count for some fixing. They are in order, and not none."""
        if self.clock is None:
            # A few zones move their clocks by part of an hour, for months at a time.
            months = [*range(stamps.item(0), stamps.item(-1), 30 * DAY), stamps.item(-1)]
            shifts = list({_shift(self.zone, each) for each in months})
            if len(shifts) > 1:
                shifts = [_shift(self.zone, each) for each in stamps.tolist()]
            early = (-stamps - np.array(shifts, np.int64)) % HOUR
        else:
            days = each_day(date_of(stamps.item(0) - DAY), date_of(stamps.item(-1) + 2 * DAY))
            fixings = np.array([stamp_of(self.of(day)) for day in days])
            early = fixings[fixings.searchsorted(stamps)] - stamps
        return np.less_equal(early, self.max_age)


@lru_cache(maxsize=256)
def _shift(zone: tzinfo, stamp: int) -> int:
    return offset_of(instant_of(stamp, zone)) * SECOND % HOUR
