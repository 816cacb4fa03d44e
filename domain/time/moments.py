"""Dates and instants, and the integer stamps that hold them in arrays.

A stamp counts microseconds since 1970 in UTC. A date is stamped as its midnight in UTC, and
whatever holds stamps says whether they are `dated`.
"""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

Stamps = NDArray[np.int64]

SECOND = 1_000_000
HOUR = 3_600 * SECOND
DAY = 24 * HOUR
NEVER = -(2**62)
FOREVER = 2**62

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EPOCH_DAY = _EPOCH.toordinal()
_BLOCKS_KEPT = 32  # Indices on one schedule have the same blocks of times.
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MICROSECOND = timedelta(microseconds=1)


def as_moment(value: Any) -> date:
    """A date, or a datetime with an offset, from itself or from ISO 8601 text."""
    return _parsed(value) if isinstance(value, str) else _with_offset(value)


@lru_cache(maxsize=64)  # Neighbouring events are mostly about one time.
def _parsed(text: str) -> date:
    try:
        moment = (date if _ISO_DATE.fullmatch(text) else datetime).fromisoformat(text)
    except ValueError:
        raise ValueError(
            f"'{text}' is not a date such as 2018-06-15, or a time such as 2018-06-15T16:00+08:00"
        ) from None
    return _with_offset(moment)


def _with_offset(value: Any) -> date:
    if not isinstance(value, date):
        raise ValueError(f"{value!r} is not a date or a time")
    if isinstance(value, datetime) and value.utcoffset() is None:
        raise ValueError(f"{value.isoformat()} has no offset. Add one, such as Z or +08:00")
    return value


# A date, or an instant with an offset. (In Python a datetime is a kind of date.)
Moment = Annotated[
    date,
    PlainValidator(as_moment),
    PlainSerializer(lambda moment: moment.isoformat(), return_type=str, when_used="json"),
    WithJsonSchema({"type": "string", "format": "date or date-time"}),
]


def is_dated(moment: date) -> bool:
    return not isinstance(moment, datetime)


def stamp_of(moment: date) -> int:
    if isinstance(moment, datetime):
        return (moment - _EPOCH) // _MICROSECOND
    return (moment.toordinal() - _EPOCH_DAY) * DAY


def stamps_of_days(days: Iterable[date]) -> Stamps:
    return (np.fromiter(map(date.toordinal, days), np.int64) - _EPOCH_DAY) * DAY


def date_of(stamp: int) -> date:
    return date.fromordinal(stamp // DAY + _EPOCH_DAY)


def instant_of(stamp: int, zone: tzinfo = UTC) -> datetime:
    return (_EPOCH + timedelta(microseconds=stamp)).astimezone(zone)


def moment_of(stamp: int, dated: bool, zone: tzinfo = UTC) -> date:
    return date_of(stamp) if dated else instant_of(stamp, zone)


def day_of(moment: date, zone: tzinfo) -> date:
    return moment.astimezone(zone).date() if isinstance(moment, datetime) else moment


def write_stamps(stamps: Stamps, dated: bool) -> str:
    """Comma-separated ISO 8601: dates, or instants in UTC."""
    return _written(stamps.tobytes(), dated)


@lru_cache(maxsize=_BLOCKS_KEPT)
def _written(packed: bytes, dated: bool) -> str:
    stamps = np.frombuffer(packed, np.int64)
    moments = stamps.view("datetime64[us]")
    if dated:
        return ",".join(np.datetime_as_string(moments, unit="D").tolist())
    if (stamps % SECOND).any():
        return ",".join(np.datetime_as_string(moments, unit="us", timezone="UTC").tolist())
    return ",".join(np.datetime_as_string(moments, unit="s", timezone="UTC").tolist())


@lru_cache(maxsize=_BLOCKS_KEPT)
def read_stamps(text: str) -> Stamps:
    cells = text.replace("Z", "").split(",") if text else []
    stamps = np.array(cells, "datetime64[us]").view(np.int64)
    stamps.flags.writeable = False
    return stamps
