"""The definition of an index: all that a method needs besides market data."""

import re
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from difflib import get_close_matches
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Annotated, Any, Self, get_args

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializeAsAny,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from .errors import BadInput, NeedsNewerCode
from .index import Base
from .market.choice import InputChoice
from .methods.base import Method
from .methods.registry import method_from, method_type
from .time.moments import NEVER, Moment, is_dated, stamp_of
from .time.schedule import Schedule
from .values.records import Record, describe_faults, faults_in
from .weighting.rules import RULES, FixedRule, Weighting
from .weights import Basket

Code = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,39}$")]

NEVER_BACK = "an index never goes back to older rules. Release them again, as a new version"
_YEARS = range(1900, 2200)


def _sound_isin(isin: str) -> str:
    """ISO 6166: letters count as 10 to 35, and the digits then pass the Luhn test."""
    if not re.fullmatch(r"[A-Z]{2}[A-Z0-9]{9}[0-9]", isin):
        raise ValueError(f"'{isin}' is not an ISIN: two capitals, nine characters and a digit")
    digits = "".join(str(int(character, 36)) for character in isin)
    doubled = (int(digit) * (1 + place % 2) for place, digit in enumerate(reversed(digits)))
    if sum(sum(divmod(each, 10)) for each in doubled) % 10:
        raise ValueError(f"'{isin}' fails its check digit. Look for a typing error")
    return isin


_effective = attrgetter("effective")


class Revision(Record):
    """Method settings that replace the earlier ones from a day on."""

    model_config = ConfigDict(extra="allow")

    effective: date

    @model_validator(mode="after")
    def _replaces_something(self) -> Self:
        if not self.settings or {"kind", "package"} & self.settings.keys():
            raise ValueError("name the method settings to replace, other than kind and package")
        return self

    @property
    def settings(self) -> dict[str, Any]:
        return self.model_extra or {}


class Definition(Record):
    code: Code
    name: str = Field(min_length=1)
    description: str | None = None
    isin: Annotated[str, AfterValidator(_sound_isin)] | None = None
    policy: str = "standard"
    decimals: int = Field(ge=0, le=12, strict=True)
    first: Moment | None = None
    launch: date | None = None
    base: Base | None = None
    schedule: Schedule
    method: Annotated[SerializeAsAny[Method], BeforeValidator(method_from)]
    weighting: Weighting | None = None
    weights: tuple[Basket, ...] = ()
    revisions: tuple[Revision, ...] = ()

    @classmethod
    def checked(cls, data: Any, origin: str) -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            faults = describe_faults(error, lambda path: _hint(path, data))
            raise faults_in(origin, faults) from None

    @field_validator("revisions")
    @classmethod
    def _spell_as_stored(
        cls, revisions: tuple[Revision, ...], info: ValidationInfo
    ) -> tuple[Revision, ...]:
        """Through the method's own fields, so that each setting has one spelling."""
        if "method" not in info.data:
            return revisions
        return _respelt(revisions, _revised(info.data["method"], revisions, check=True))

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        self._check_times()
        for key in ("weights", "revisions"):
            if any(a.effective >= b.effective for a, b in pairwise(getattr(self, key))):
                raise ValueError(f"{key}: list them oldest first, each with its own effective date")
        if self.weights and self.weights[0].effective > self.schedule.day(self.start):
            raise ValueError(
                f"weights.1.effective: no weights are in force at {self.start}. The first set is "
                f"of {self.weights[0].effective}, and must be dated on or before the first level"
            )
        if self.weighting and not self.method.needs_weights:
            raise ValueError(f"weighting: the {self.method.kind} method has no weights")
        for method in self._methods:
            method.check(self)
            if method.use_rules and not method.package:
                raise ValueError("use_rules is only for a method from another package")
            if method.use_rules and method.use_rules > method.rules_version:
                raise ValueError(
                    f"use_rules: the installed release has only version {method.rules_version}"
                )
            for key in method.fixed_settings:
                if getattr(method, key) != getattr(self.method, key):
                    raise ValueError(f"revisions: {key} cannot change. Define a new index instead")
        if (versions := [version for _, version in self.chosen_rules]) != sorted(versions):
            raise ValueError(f"use_rules: {NEVER_BACK}")
        return self

    def _check_times(self) -> None:
        if self.first is None and self.base is None:
            raise ValueError("give base, or first for an index that has no base level")
        times = {"first": self.first, "base.at": self.base.at if self.base else None}
        times |= {f"weights.{n}.anchor": each.anchor for n, each in enumerate(self.weights, 1)}
        for key, moment in times.items():
            if moment and is_dated(moment) != self.schedule.dated:
                wanted = "a date" if self.schedule.dated else "a time with an offset"
                raise ValueError(f"{key}: this schedule needs {wanted}")
        for key in ("weights", "revisions"):
            dated = enumerate(getattr(self, key), 1)
            times |= {f"{key}.{n}.effective": each.effective for n, each in dated}
        for key, moment in (times | {"launch": self.launch}).items():
            if moment and moment.year not in _YEARS:
                raise ValueError(f"{key}: the year must be from {_YEARS[0]} to {_YEARS[-1]}")
        if self.base and (since := self.base.averaged_from):
            if not self.schedule.dated:
                raise ValueError("base.averaged_from: it is for a daily index")
            if not (since.year in _YEARS and self.start <= since < self.base.at):
                raise ValueError(
                    "base.averaged_from: it must be before base.at, and not before first"
                )
        if self.base and self.base.at < self.start:
            raise ValueError("first: it is after base.at")
        if self.base and not is_level_time(self.schedule, self.base.at):
            raise ValueError(f"base.at: the schedule has no level at {self.base.at.isoformat()}")

    @cached_property
    def _methods(self) -> list[Method]:
        return _revised(self.method, self.revisions, check=False)

    @property
    def start(self) -> date:
        """The time of the first level."""
        start = self.first or ((self.base.averaged_from or self.base.at) if self.base else None)
        assert start is not None
        return start.astimezone(self.schedule.tz) if isinstance(start, datetime) else start

    @property
    def sources(self) -> frozenset[str]:
        """Every source that the index reads, at any time."""
        return frozenset(source for method in self._methods for source in method.sources())

    @property
    def parents(self) -> frozenset[str]:
        return frozenset(code for method in self._methods for code in method.parents())

    @property
    def zones(self) -> list[str]:
        """Those that its times are given in, other than UTC."""
        timings = (each for method in self._methods for each in method.timings().values())
        return sorted({self.schedule.zone, *(each.zone for each in timings if each.zone)} - {"UTC"})

    @property
    def source_calendars(self) -> list[str]:
        return sorted({each.source_calendar for each in self._methods if each.source_calendar})

    @property
    def chosen_rules(self) -> list[tuple[int, int]]:
        """Each version that `use_rules` names, after the stamp from which it holds."""
        starts = [NEVER, *(self.schedule.start_of(each.effective) for each in self.revisions)]
        versions = (method.use_rules for method in self._methods)
        return [(at, version) for at, version in zip(starts, versions, strict=True) if version]

    @property
    def rebalances(self) -> bool:
        """Whether the index has weights that are ever due to be replaced."""
        return bool(self.weights) and not isinstance(self.weighting, FixedRule)

    def as_given(self) -> dict[str, Any]:
        """All but the release of the method's package, which depends on when it was read."""
        return self.model_dump(exclude={"method": {"package": {"version"}}})

    def method_on(self, day: date) -> Method:
        return self._methods[bisect_right(self.revisions, day, key=_effective)]

    def basket_on(self, day: date) -> Basket:
        """The weights in force. Before any are, the first."""
        found = bisect_right(self.weights, day, key=_effective)
        return self.weights[max(found - 1, 0)]

    def source_on(self, day: date) -> str:
        return self.method_on(day).sources()[0]

    def input_choice(self, day: date) -> InputChoice:
        return self._choices[bisect_right(self.revisions, day, key=_effective)]

    @cached_property
    def _choices(self) -> list[InputChoice]:
        return [
            InputChoice(
                next(iter(method.sources()), None),
                method.timing.under(self.schedule) if method.timing else None,
                method.cross_through,
                method.redenominations,
            )
            for method in self._methods
        ]

    def next_change_after(self, day: date) -> date | None:
        changes: list[Basket | Revision] = [*self.weights, *self.revisions]
        return min((each.effective for each in changes if each.effective > day), default=None)

    def with_basket(self, basket: Basket) -> Self:
        """With these weights added, in place of any that take effect on the same day."""
        others = [each for each in self.weights if each.effective != basket.effective]
        weights = sorted([*others, basket], key=_effective)
        return self.changed(weights=tuple(weights))

    def with_settings(self, settings: dict[str, Any], effective: date | None) -> Self:
        """With method settings replaced from a day on or, without one, from the start."""
        data = self.model_dump()
        if effective is None:
            data["method"] |= settings
        else:
            by_day = {each.effective: each.settings for each in self.revisions}
            by_day[effective] = by_day.get(effective, {}) | settings
            data["revisions"] = [{"effective": day} | by_day[day] for day in sorted(by_day)]
        try:
            index = self.stored(data)
            revisions = _respelt(index.revisions, index._methods)
            return index.changed(revisions=revisions, schedule=self.schedule)
        except (ValidationError, NeedsNewerCode):
            return self._checked_or_newer(data)

    def _checked_or_newer(self, data: dict[str, Any]) -> Self:
        """It says what is wrong, with hints. The settings may be those of a later release."""
        try:
            return self.checked(data, self.code)
        except BadInput as error:
            if not (package := self.method.package):
                raise
            fault = str(error).rstrip(".?")
            raise NeedsNewerCode.of("method.settings", package=package.name, fault=fault) from None

    def with_offsets(self, zone: str, offsets: str) -> Self:
        schedule = self.schedule
        return self.changed(schedule=schedule.changed(offsets=schedule.offsets | {zone: offsets}))

    def checked_against(self, before: "Definition") -> Self:
        """Refuse a change that brings a fault. What was recorded before it is not judged again."""
        if faults := [each for each in self._faults() if each not in before._faults()]:
            raise faults_in(self.code, faults)
        return self

    def _faults(self) -> list[str]:
        try:
            self.model_validate(self.model_dump())
        except ValidationError as error:
            return describe_faults(error)
        return []


def is_level_time(schedule: Schedule, moment: date) -> bool:
    """Whether there is a level at `moment`, supposing that its day is a business day."""
    return stamp_of(moment) in schedule.stamps_on([schedule.day(moment)])


def with_parent_schedule(data: Any, schedule_of: Callable[[str], Schedule]) -> Any:
    """A definition file's data, with its parent's schedule if it has a parent and no schedule."""
    match data:
        case {"method": {"parent": str(parent)}} if "schedule" not in data:
            return {**data, "schedule": schedule_of(parent).changed(offsets={})}
    return data


def _revised(method: Method, revisions: Sequence[Revision], *, check: bool) -> list[Method]:
    """The method at first, and after each revision."""
    methods, build = [method], method.model_validate if check else method.stored
    for number, revision in enumerate(revisions):
        try:
            methods.append(build(methods[-1].model_dump() | revision.settings))
        except ValidationError as error:
            faults: list[Any] = [each | {"loc": (number, *each["loc"])} for each in error.errors()]
            raise ValidationError.from_exception_data(error.title, faults) from None
    return methods


def _respelt(revisions: Sequence[Revision], methods: Sequence[Method]) -> tuple[Revision, ...]:
    """`methods` are those that `_revised` gives."""
    return tuple(
        Revision.stored(
            {"effective": each.effective}
            | method.model_dump(mode="json", include=set(each.settings))
        )
        for each, method in zip(revisions, methods[1:], strict=True)
    )


def _hint(path: Sequence[str], data: dict[str, Any]) -> str | None:
    """For an unknown key: what may have been meant."""
    *tables, key = path
    if near := get_close_matches(key.lower(), _keys_of(tables, data), n=1):
        return f"Did you mean '{near[0]}'?"
    return (
        "Move it above the first [table] of the file." if key in Definition.model_fields else None
    )


def _keys_of(tables: Sequence[str], data: dict[str, Any]) -> list[str]:
    """The keys that the table at this path may have."""
    records: list[type[Record]] = [Definition]
    for depth, table in enumerate(tables):
        if depth == 0 and table in ("method", "revisions"):
            records = [
                method_type(dict(data["method"])["kind"], dict(data["method"]).get("package"))
            ]
        elif depth == 0 and table == "weighting":
            records = [RULES[data["weighting"]["kind"]]]
        elif not table.isdigit():
            fields = [each.model_fields[table] for each in records if table in each.model_fields]
            records = [each for field in fields for each in _records_in(field.annotation)]
    return [key for record in records for key in record.model_fields]


def _records_in(annotation: Any) -> Iterator[type[Record]]:
    if isinstance(annotation, type) and issubclass(annotation, Record):
        yield annotation
    for argument in get_args(annotation):
        yield from _records_in(argument)
