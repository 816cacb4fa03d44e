"""One error, from its report to its correction or its standing as a known error."""

from collections.abc import Iterable
from datetime import date
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import Field

from ..corrections import Corrections
from ..errors import Refused
from ..impact import Impact
from ..roles import Role
from . import first_schema
from .base import Decision, Event, Statement, Text
from .cases.case import Case
from .cases.proposal import Opinion


class ErrorReported(Event):
    signed_by: ClassVar = (Role.OPERATOR, Role.INDEX_MANAGER)

    reason: Text
    corrections: Corrections

    @classmethod
    def from_first_schema(cls, state: dict[str, Any]) -> dict[str, Any]:
        named = state["corrections"]
        rates = [
            each | {"rates": first_schema.rate_block(each["rates"])}
            for each in named.get("rates", ())
        ]
        return state | {"corrections": named | {"rates": rates}}

    def summary(self) -> str:
        named = list(self.corrections.describe())
        more = f"; and {len(named) - 3} more" if len(named) > 3 else ""
        return f"{self.reason} ({'; '.join(named[:3])}{more})"


class ImpactAssessed(Event):
    signed_by: ClassVar = (Role.OPERATOR, Role.INDEX_MANAGER, Role.IAC)

    impacts: tuple[Impact, ...]

    def summary(self) -> str:
        return " | ".join(each.describe() for each in self.impacts) or "No published level changes"

    def concerns(self) -> Iterable[str]:
        return [f"index/{impact.code}" for impact in self.impacts]


class IACFeedbackReceived(Opinion):
    signed_by: ClassVar = (Role.IAC,)

    def summary(self) -> str:
        return f"{self.stance.capitalize()}: {self.statement}"


class RestatementAnnounced(Event):
    signed_by: ClassVar = (Role.INDEX_MANAGER,)

    expected: date

    def summary(self) -> str:
        return f"Users told of the error; revised levels expected on {self.expected}"


class RestatementDecided(Decision):
    signed_by: ClassVar = (Role.INDEX_MANAGER,)

    reason: Text
    factors: dict[str, Text]


class ErrorCorrected(RestatementDecided):
    def summary(self) -> str:
        return f"Restated: {self.reason}"


class RestatementDeclined(RestatementDecided):
    # Later cases that have restated every rate which this one names, so that no error stands.
    superseded_by: tuple[str, ...] = Field(default=(), exclude_if=lambda cases: not cases)

    def summary(self) -> str:
        if self.superseded_by:
            return f"Superseded by {', '.join(self.superseded_by)}: {self.reason}"
        return f"Not restated, and stands as a known error: {self.reason}"


def is_supersession(event: Event | None) -> bool:
    return isinstance(event, RestatementDeclined) and bool(event.superseded_by)


class Advice(NamedTuple):
    member: str
    day: date
    supports: bool
    statement: Statement
    impacts: tuple[Impact, ...]  # As they stood when the advice was given.


class Restatement(Case):
    kind: ClassVar = "restatement"
    noun: ClassVar = "restatement"
    numbered_as: ClassVar = "RS"
    events: ClassVar = (
        ErrorReported,
        ImpactAssessed,
        IACFeedbackReceived,
        RestatementAnnounced,
        ErrorCorrected,
        RestatementDeclined,
    )
    stages: ClassVar = {ErrorCorrected: "restated", RestatementDeclined: "declined"}
    steps_are_in_order: ClassVar = True  # Advice is on the impact as it stood that day.

    def apply(self, event: Event) -> Self:
        case = super().apply(event)
        return case.changed(status="superseded") if is_supersession(event) else case

    @property
    def report(self) -> ErrorReported:
        return self.first(ErrorReported)

    @property
    def impacts(self) -> tuple[Impact, ...]:
        assessed = self.latest(ImpactAssessed)
        return assessed.impacts if assessed else ()

    @property
    def codes(self) -> tuple[str, ...]:
        return tuple(impact.code for impact in self.impacts)

    @property
    def advice(self) -> list[Advice]:
        """The latest from each member, oldest first."""
        given: dict[str, Advice] = {}
        impacts: tuple[Impact, ...] = ()
        for step in self.steps:
            if isinstance(step, ImpactAssessed):
                impacts = step.impacts
            elif isinstance(step, IACFeedbackReceived):
                given.pop(step.actor, None)
                given[step.actor] = Advice(
                    step.actor, step.day, step.supports, step.statement, impacts
                )
        return list(given.values())

    @property
    def notice(self) -> RestatementAnnounced | None:
        return self.latest(RestatementAnnounced)

    @property
    def decision(self) -> RestatementDecided | None:
        return self.latest(RestatementDecided)

    def admit(self, event: Event) -> None:
        super().admit(event)
        if isinstance(event, IACFeedbackReceived):
            self.require_second_person(event)
        if isinstance(event, ErrorCorrected) and not self.advice:
            raise Refused.of("restatement.unadvised", case=self.name, opener=self.report.actor)
