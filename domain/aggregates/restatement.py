"""One error, from its report to its correction or its standing as a known error."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar, Literal, Self

from ..corrections import Corrections
from ..errors import Refused
from ..impact import Impact
from ..records import Record
from ..roles import Role
from .base import Aggregate, Decision, Event, Statement, Text


class ErrorReported(Event):
    signed_by: ClassVar = (Role.OPERATOR, Role.INDEX_MANAGER)

    reason: Text
    corrections: Corrections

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


class IACFeedbackReceived(Event):
    signed_by: ClassVar = (Role.IAC,)

    supports: bool
    statement: Statement

    def summary(self) -> str:
        return f"{'Supports' if self.supports else 'Objects'}: {self.statement}"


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
    def summary(self) -> str:
        return f"Not restated, and stands as a known error: {self.reason}"


class Advice(Record):
    member: str
    day: date
    supports: bool
    statement: Statement
    impacts: tuple[Impact, ...]  # As they stood when the advice was given.


class Restatement(Aggregate):
    kind: ClassVar = "restatement"
    noun: ClassVar = "restatement"
    listed_by: ClassVar = "restatement list"
    numbered_as: ClassVar = "RS"
    events: ClassVar = (
        ErrorReported,
        ImpactAssessed,
        IACFeedbackReceived,
        RestatementAnnounced,
        ErrorCorrected,
        RestatementDeclined,
    )

    report: ErrorReported
    impacts: tuple[Impact, ...] = ()
    advice: tuple[Advice, ...] = ()  # The latest from each member.
    notice: RestatementAnnounced | None = None
    decision: RestatementDecided | None = None
    last_day: date

    @classmethod
    def begin(cls, event: ErrorReported) -> Self:
        return cls(id=event.originator_id, report=event, last_day=event.day)

    @property
    def status(self) -> Literal["open", "restated", "declined"]:
        if self.decision is None:
            return "open"
        return "restated" if isinstance(self.decision, ErrorCorrected) else "declined"

    def apply(self, event: Event) -> Self:
        case = self.changed(last_day=event.day)
        match event:
            case ImpactAssessed():
                return case.changed(impacts=event.impacts)
            case IACFeedbackReceived():
                advice = Advice(
                    member=event.actor,
                    day=event.day,
                    supports=event.supports,
                    statement=event.statement,
                    impacts=self.impacts,
                )
                others = [each for each in self.advice if each.member != event.actor]
                return case.changed(advice=(*others, advice))
            case RestatementAnnounced():
                return case.changed(notice=event)
            case RestatementDecided():
                return case.changed(decision=event)
        return case

    def require_open(self) -> None:
        if self.decision is not None:
            raise Refused(
                f"{self.name} was {self.status} on {self.decision.day}. "
                "To go further, open another case with: levelbook restatement open"
            )

    def admit(self, event: Event) -> None:
        self.require_open()
        if isinstance(event, ErrorReported):
            raise Refused(f"{self.name} is already open.")
        if event.day < self.last_day:
            raise Refused(
                f"The last step of {self.name} was on {self.last_day}, so the next cannot be on "
                f"{event.day}. Give a later --on."
            )
        if isinstance(event, IACFeedbackReceived) and event.actor == self.report.actor:
            raise Refused(
                f"{event.actor} opened {self.name}, and nobody advises on their own case. "
                "Another committee member must give the advice."
            )
        if isinstance(event, ErrorCorrected) and not self.advice:
            raise Refused(
                f"{self.name} cannot be approved: it needs signed advice from a committee member "
                f"(role iac) other than {self.report.actor}, who opened it. They give it with: "
                f"levelbook restatement feedback {self.name} --support --text TEXT"
            )
