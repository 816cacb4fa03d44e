"""When an index has a level. Times are wall-clock times in its zone."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal, NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from pydantic.json_schema import SkipJsonSchema

from ..values.records import Record
from .calendars import ONE_DAY, BusinessDays
from .moments import DAY, FOREVER, HOUR, NEVER, Stamps, day_of, moment_of, stamp_of, stamps_of_days
from .zones import ZoneName, recorded_zone, unrecorded_zone

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def _wall_clock(value: Any) -> Any:
    if isinstance(value, time) and value.tzinfo is None:
        return value
    if not (isinstance(value, str) and re.fullmatch(r"\d\d:\d\d(:\d\d)?", value)):
        raise ValueError(f'{value!r} is not a time of day such as "16:00"')
    return value


def _hour_of_week(text: str) -> int:
    match = re.fullmatch(rf"({'|'.join(_WEEKDAYS)}) ([01]\d|2[0-3]):00", text)
    if not match:
        raise ValueError(f"'{text}' is not a weekday and a whole hour, such as \"Mon 06:00\"")
    return _WEEKDAYS.index(match[1]) * 24 + int(match[2])


@lru_cache(maxsize=16_384)
def _midnight(zone: ZoneInfo, day: date) -> int:
    return stamp_of(datetime.combine(day, time.min, zone))


@lru_cache(maxsize=16)  # Indices on one schedule have the same blocks of times.
def _moments(stamps: tuple[int, ...], dated: bool, zone: ZoneInfo) -> tuple[date, ...]:
    return tuple([moment_of(each, dated, zone) for each in stamps])


ClockTime = Annotated[time, BeforeValidator(_wall_clock)]


class Hourly(Record):
    opens: str
    closes: str
    skip: tuple[ClockTime, ...] = ()

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if any(skipped.minute or skipped.second for skipped in self.skip):
            raise ValueError("skip takes whole hours")
        if not any(self.hours_on(weekday) for weekday in range(7)):
            raise ValueError(f"no hour is left from {self.opens} to {self.closes}")
        return self

    def hours_on(self, weekday: int) -> list[int]:
        opens, closes = _hour_of_week(self.opens), _hour_of_week(self.closes)
        skipped = {skip.hour for skip in self.skip}
        return [h for h in range(24) if opens <= weekday * 24 + h <= closes and h not in skipped]


class Schedule(Record):
    calendar: str
    zone: ZoneName = "UTC"
    close: ClockTime | None = None
    hourly: Hourly | None = None
    due_after_minutes: int = Field(default=0, ge=0, le=7 * 24 * 60)
    carry: Literal["after-deadline", "by-decision"] = "after-deadline"
    # The offsets that the book has recorded for this index, by zone. No file gives them.
    offsets: SkipJsonSchema[dict[str, str]] = Field(
        default_factory=dict, exclude=True, max_length=0
    )

    @model_validator(mode="after")
    def _is_daily_or_hourly(self) -> Self:
        if self.close and self.hourly:
            raise ValueError("close is for a daily index. Remove close or hourly")
        if (self.close or self.hourly) and "zone" not in self.model_fields_set:
            raise ValueError('close and hourly need a zone, such as zone = "Asia/Hong_Kong"')
        return self

    @property
    def dated(self) -> bool:
        return self.hourly is None

    @cached_property
    def tz(self) -> ZoneInfo:
        return self.zone_named(self.zone)

    def zone_named(self, name: str) -> ZoneInfo:
        return (
            recorded_zone(name, self.offsets[name])
            if name in self.offsets
            else unrecorded_zone(name)
        )

    @property
    def patience(self) -> timedelta:
        """How long after their time a level's inputs are waited for."""
        return timedelta(minutes=self.due_after_minutes or 60)

    def at(self, day: date, clock: time = time.min) -> datetime:
        return datetime.combine(day, clock, self.tz)

    def day(self, moment: date) -> date:
        return day_of(moment, self.tz)

    def moment(self, stamp: int) -> date:
        return moment_of(stamp, self.dated, self.tz)

    def moments(self, stamps: Sequence[int]) -> tuple[date, ...]:
        return _moments(tuple(stamps), self.dated, self.tz)

    def cutoff(self, moment: date) -> datetime:
        """The last instant whose observations count towards the level at `moment`."""
        if isinstance(moment, datetime):
            return moment
        return self.at(moment, self.close or time.max)

    def due(self, moment: date) -> datetime:
        return self.cutoff(moment) + timedelta(minutes=self.due_after_minutes)

    def start_of(self, moment: date) -> int:
        """The stamp from which levels are at or after `moment`."""
        if self.dated:
            return stamp_of(self.day(moment))
        return stamp_of(moment if isinstance(moment, datetime) else self.at(moment))

    def end_of(self, moment: date) -> int:
        """The stamp up to which levels are at or before `moment`. A date means its whole day."""
        if not isinstance(moment, datetime):
            return stamp_of(moment if self.dated else self.at(moment, time.max))
        if not self.dated:
            return stamp_of(moment)
        day = self.day(moment)
        return stamp_of(day - ONE_DAY if self.close and moment < self.cutoff(day) else day)

    def stamps_on(self, days: Sequence[date]) -> Stamps:
        """The times of the levels on these business days."""
        if self.hourly is None:
            return stamps_of_days(days)
        hours = [self.hourly.hours_on(weekday) for weekday in range(7)]
        of_week = np.array([[hour in of_day for hour in range(24)] for of_day in hours])
        wanted = of_week[[day.weekday() for day in days]].reshape(-1, 24)
        starts = np.array([_midnight(self.tz, day) for day in days], np.int64)
        ends = np.array([_midnight(self.tz, day + ONE_DAY) for day in days], np.int64)
        uneven = np.flatnonzero(ends - starts != DAY).tolist()
        wanted[uneven] = False
        stamps = [(starts[:, None] + np.arange(24) * HOUR)[wanted]]
        stamps += [
            self._stamps_as_clocks_change(days[at], hours[days[at].weekday()]) for at in uneven
        ]
        return np.sort(np.concatenate(stamps)) if uneven else stamps[0]

    def _stamps_as_clocks_change(self, day: date, hours: list[int]) -> Stamps:
        """A skipped hour has no level, and a repeated hour has one, the first time round."""
        wanted = [self.at(day, time(hour)) for hour in hours]
        real = [at for at in wanted if self.moment(stamp_of(at)).timetuple().tm_hour == at.hour]
        return np.array([stamp_of(at) for at in real], np.int64)

    def last_before(self, day: date, calendar: BusinessDays) -> date:
        """The last scheduled time before `day` begins."""
        while True:
            day = calendar.before(day)
            if len(stamps := self.stamps_on([day])):
                return self.moment(int(stamps[-1]))


class Period(NamedTuple):
    first: date | None = None
    last: date | None = None

    def stamps(self, schedule: Schedule) -> tuple[int, int]:
        return (
            NEVER if self.first is None else schedule.start_of(self.first),
            FOREVER if self.last is None else schedule.end_of(self.last),
        )
