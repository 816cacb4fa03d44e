"""The types in which use cases take dates, numbers and lists, and how users' text becomes them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal, InvalidOperation
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator

from ...domain.errors import BadInput
from ...domain.time.moments import DAY, as_moment, is_dated, stamp_of
from ...domain.time.schedule import Period

T = TypeVar("T")
_YEARS = range(1900, 9001)  # Clear of where date arithmetic overflows.


def is_several(value: Any) -> bool:
    is_one = isinstance(value, str | bytes | Mapping) or hasattr(value, "read")
    return isinstance(value, Iterable) and not is_one and not hasattr(value, "columns")


def members(value: Any) -> list[Any]:
    return list(value) if is_several(value) else [value]


def _as_decimal(value: Any) -> Any:
    """Through text, so that 1.1 is 1.1 and not its nearest binary fraction."""
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        return value
    return number if number.is_finite() else str(number)


When = date | datetime | str  # A date, a time with an offset, or either as ISO 8601 text.
KnownAt = int | When
ExactNumber = Annotated[Decimal, BeforeValidator(_as_decimal)]
Several = Annotated[Sequence[T], BeforeValidator(members)]  # One may stand for a list of one.


def as_time(value: When, option: str) -> date:
    try:
        moment = as_moment(value)
    except ValueError as error:
        raise BadInput(f"{option}: {error}.") from None
    if moment.year not in _YEARS:
        raise BadInput(f"{option}: the year must be from {_YEARS[0]} to {_YEARS[-1]}.")
    return moment


def as_day(value: When, option: str) -> date:
    moment = as_time(value, option)
    if isinstance(moment, datetime):
        raise BadInput(f"{option} takes a date such as 2018-06-15, not a time.")
    return moment


def period_of(first: When | None, last: When | None) -> Period:
    start = None if first is None else as_time(first, "--from")
    end = None if last is None else as_time(last, "--through")
    if start and end:
        slack = DAY if is_dated(start) != is_dated(end) else 0
        if stamp_of(start) > stamp_of(end) + slack:
            raise BadInput("--from is after --through. Swap them.")
    return Period(start, end)


def days_of(first: When | None, last: When | None) -> tuple[date | None, date | None]:
    start = None if first is None else as_day(first, "--from")
    end = None if last is None else as_day(last, "--through")
    if start and end and end < start:
        raise BadInput(f"--through ({end}) is before --from ({start}).")
    return start, end
