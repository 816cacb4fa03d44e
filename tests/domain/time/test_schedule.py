from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from levelbook.domain.catalogue.indices import from_catalogue
from levelbook.domain.time.calendars import Calendar, CalendarDays, each_day
from levelbook.domain.time.moments import stamp_of
from levelbook.domain.time.schedule import Schedule
from levelbook.domain.time.timing import FixingTimes

RXY = from_catalogue("RXYH").schedule
STOXX = from_catalogue("RSEUSM").schedule
ALL_WEEK = Schedule(
    calendar="weekdays",
    zone="America/New_York",
    hourly={"opens": "Mon 00:00", "closes": "Sun 23:00"},
)


def times(schedule, first, last=None):
    stamps = schedule.stamps_on(list(each_day(first, last or first)))
    return [schedule.moment(stamp).isoformat(timespec="minutes") for stamp in stamps.tolist()]


def test_an_rxy_week_runs_from_monday_six_to_friday_four_without_five_and_six():
    week = times(RXY, date(2018, 6, 11), date(2018, 6, 17))
    assert (week[0], week[-1]) == ("2018-06-11T06:00+08:00", "2018-06-15T16:00+08:00")
    assert len(week) == 16 + 3 * 22 + 17
    assert not [time for time in week if time[11:13] in ("17", "18")]


def test_an_rxy_level_is_due_ten_minutes_after_its_hour():
    at = datetime(2018, 6, 15, 8, tzinfo=UTC)
    assert RXY.due(at) == datetime(2018, 6, 15, 8, 10, tzinfo=UTC)


@pytest.mark.parametrize(("day", "hour"), [(date(2024, 3, 28), 16), (date(2024, 4, 2), 15)])
def test_the_stoxx_close_and_publication_follow_daylight_saving(day, hour):
    assert STOXX.cutoff(day) == datetime(2024, day.month, day.day, hour, tzinfo=UTC)
    assert STOXX.due(day) == datetime(2024, day.month, day.day, hour + 1, 30, tzinfo=UTC)


def test_a_day_has_no_level_until_its_close():
    before, at = (datetime(2024, 4, 3, *clock, tzinfo=UTC) for clock in ((14, 59), (15, 0)))
    assert STOXX.end_of(before) == stamp_of(date(2024, 4, 2))
    assert STOXX.end_of(at) == stamp_of(date(2024, 4, 3))


def test_an_hour_that_the_clocks_skip_has_no_level():
    day = times(ALL_WEEK, date(2024, 3, 10))
    assert len(day) == 23
    assert day[1:3] == ["2024-03-10T01:00-05:00", "2024-03-10T03:00-04:00"]


def test_an_hour_that_the_clocks_repeat_has_one_level():
    day = times(ALL_WEEK, date(2024, 11, 3))
    assert len(day) == 24
    assert day[1:3] == ["2024-11-03T01:00-04:00", "2024-11-03T02:00-05:00"]


def test_the_last_level_before_a_monday_is_that_of_friday_afternoon():
    last = RXY.last_before(date(2018, 10, 1), Calendar("weekdays", [CalendarDays()]))
    assert last.isoformat() == "2018-09-28T16:00:00+08:00"


def test_whole_hours_follow_a_clock_that_moves_by_half_an_hour():
    hourly = FixingTimes(None, ZoneInfo("Australia/Lord_Howe"), 0)
    local = [
        "2024-01-15T10:00+11:00",
        "2024-07-15T10:00+10:30",
        "2024-07-15T10:30+10:30",
        "2025-01-15T10:00+11:00",
    ]
    stamps = np.array([stamp_of(datetime.fromisoformat(each)) for each in local])
    assert hourly.admits(stamps).tolist() == [True, True, False, True]
