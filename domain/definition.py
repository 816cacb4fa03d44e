"""The definition of an index: all that a method needs besides market data."""

from bisect import bisect_right
from datetime import date, datetime
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    SerializeAsAny,
    field_serializer,
    model_validator,
)

from .errors import BadInput
from .methods.base import Method
from .methods.registry import method_from
from .moments import Moment, is_dated
from .records import Number, Record
from .schedule import Schedule
from .weights import Basket

Code = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,39}$")]


class Base(Record):
    at: Moment
    level: Number = Field(gt=0)


class Revision(Record):
    """Method settings that replace the earlier ones from a day on."""

    model_config = ConfigDict(extra="allow")

    effective: date

    @property
    def settings(self) -> dict[str, Any]:
        return self.model_extra or {}


class Definition(Record):
    code: Code
    name: str = Field(min_length=1)
    description: str | None = None
    isin: str | None = Field(default=None, pattern=r"^[A-Z]{2}[A-Z0-9]{9}\d$")
    policy: str = "standard"
    decimals: int = Field(ge=0, le=12, strict=True)
    first: Moment | None = None
    launch: date | None = None
    base: Base | None = None
    schedule: Schedule
    method: Annotated[SerializeAsAny[Method], BeforeValidator(method_from)]
    weights: tuple[Basket, ...] = ()
    revisions: tuple[Revision, ...] = ()

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        self._check_times()
        for key in ("weights", "revisions"):
            if any(a.effective >= b.effective for a, b in pairwise(getattr(self, key))):
                raise ValueError(f"{key}: list them oldest first, each with its own effective date")
        if self.weights and self.weights[0].effective > self.schedule.day(self.start):
            raise ValueError(f"weights.1.effective: no weights are in force at {self.start}")
        for method in self._methods:
            method.check(self)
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
        if self.base and self.base.at < self.start:
            raise ValueError("first: it is after base.at")

    @field_serializer("revisions", when_used="json")
    def _write_revisions(self, revisions: tuple[Revision, ...]) -> list[dict[str, Any]]:
        # Through the method's own fields, so that each setting is stored in its one spelling.
        return [
            {"effective": revision.effective.isoformat()}
            | method.model_dump(mode="json", include=set(revision.settings))
            for revision, method in zip(revisions, self._methods[1:], strict=True)
        ]

    @cached_property
    def _methods(self) -> list[Method]:
        methods = [self.method]
        for number, revision in enumerate(self.revisions, 1):
            if not revision.settings or "kind" in revision.settings:
                raise ValueError(f"revisions.{number}: name settings to replace, other than kind")
            settings = methods[-1].model_dump() | revision.settings
            try:
                methods.append(type(self.method).checked(settings, f"revisions.{number}"))
            except BadInput as error:
                raise ValueError(str(error)) from None
        return methods

    @property
    def start(self) -> date:
        """The time of the first level."""
        start = self.first or (self.base.at if self.base else None)
        assert start is not None
        return start.astimezone(self.schedule.tz) if isinstance(start, datetime) else start

    @property
    def sources(self) -> frozenset[str]:
        """Every source that the index reads, at any time."""
        return frozenset(source for method in self._methods for source in method.sources())

    @property
    def parents(self) -> frozenset[str]:
        return frozenset(code for method in self._methods for code in method.parents())

    def method_on(self, day: date) -> Method:
        return self._methods[bisect_right(self.revisions, day, key=lambda each: each.effective)]

    def basket_on(self, day: date) -> Basket:
        """The weights in force. Before any are, the first."""
        found = bisect_right(self.weights, day, key=lambda each: each.effective)
        return self.weights[max(found - 1, 0)]

    def with_basket(self, basket: Basket) -> Self:
        """With these weights added, in place of any that take effect on the same day."""
        others = [each for each in self.weights if each.effective != basket.effective]
        return self._rebuilt(weights=sorted([*others, basket], key=lambda each: each.effective))

    def with_settings(self, settings: dict[str, Any], effective: date | None) -> Self:
        """With method settings replaced from a day on or, without one, from the start."""
        if effective is None:
            return self._rebuilt(method=self.method.model_dump() | settings)
        revisions = {each.effective: each.settings for each in self.revisions}
        revisions[effective] = revisions.get(effective, {}) | settings
        dated = [{"effective": day} | revisions[day] for day in sorted(revisions)]
        return self._rebuilt(revisions=dated)

    def _rebuilt(self, **changes: Any) -> Self:
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return self.checked(fields | changes, self.code)
