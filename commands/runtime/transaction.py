"""One command's signed transaction: checks each event, appends it and projects it."""

from datetime import date, datetime
from typing import TypeVar

from sqlalchemy import Connection

from ...domain.aggregates.approval import Approval, ApprovalUsed
from ...domain.aggregates.base import Aggregate, Event, Statement
from ...domain.aggregates.clock import BOOK_CLOCK, Clock, ClockConfirmed
from ...domain.aggregates.document import Document, DocumentStored
from ...domain.aggregates.rate_fix import RateFix
from ...domain.aggregates.roster import Roster
from ...domain.errors import BadInput
from ...domain.versions import GOVERNANCE_VERSION
from ...governance.rules.judge import judged
from ...governance.rules.second_person import approval_for, needs_approval
from ...ledger.log.writer import Writer
from ...projections.projector import Projector, wants_snapshot
from ...projections.view import BookView

A = TypeVar("A", bound=Aggregate)


class Transaction(BookView):
    """A view of the book that holds the write lock and sees its own events."""

    def __init__(
        self,
        writer: Writer,
        key: str,
        signers: Roster,
        on: date | None,
        first: ClockConfirmed | None = None,
    ) -> None:
        """`signers` is the roster as the transaction begins, which settles what it may sign."""
        super().__init__(writer)
        self._writer = writer
        self._key = key
        self._on: date | None = None
        self._signers = signers
        self._projector = Projector(writer.connection)
        self._approvals: list[str] = []  # Those that it uses.
        self.unapproved: list[Event] = []  # If there are any, the transaction must not stand.
        self._began_at = writer.size
        if first:
            self.record(Clock, BOOK_CLOCK, first)
        self._on = on
        self.today = on or self._recording_day
        if self.today > self._recording_day:
            raise BadInput(
                f"--on is for something that has happened, and {on} is after today "
                f"({self._recording_day}, in {self.clock.zone})."
            )

    @property
    def _recording_day(self) -> date:
        return self.clock.day_of(self.now)

    @property
    def now(self) -> datetime:
        return self._writer.now

    @property
    def actor(self) -> str:
        return self._writer.actor

    @property
    def has_recorded(self) -> bool:
        return self.position > self._began_at

    @property
    def tables(self) -> Connection:
        self._projector.flush()
        return super().tables

    def next_name(self, kind: type[Aggregate]) -> str:
        if kind is RateFix:  # There are too many to count, so each is named for its position.
            return f"RF-{self.position + 1}"
        prefix = f"{kind.numbered_as}-"
        return f"{prefix}{sum(name.startswith(prefix) for name in self.names(kind)) + 1}"

    def record(self, kind: type[A], name: str, event: Event, refusal: str = "") -> A:
        """Append an event if every rule allows it. `refusal` begins the message if one does not."""
        self._signers.authorised(self._key, event.signed_by, type(event).__name__)
        before, day = self.find(kind, name), self._recording_day
        event = event.changed(
            originator_id=kind.stream(name),
            originator_version=before.version + 1 if before else 1,
            position=self.position + 1,
            actor=self.actor,
            governance_version=GOVERNANCE_VERSION,
            recorded_at=self.now,
            recorded_on=None if day == self.now.date() else day,
            occurred_on=self._on if self._on and self._on < day else None,
        )
        if before:
            before.admit(event)
        event = judged(self, event, refusal or f"{name} is refused")
        event = self._with_approval(event)
        after = self._aggregates[kind.stream(name)] = kind.evolve(before, event)
        self.application.save(event)
        self._projector.project(event)
        if wants_snapshot(after, event):
            self.application.keep_snapshot(after)
        return after

    def _with_approval(self, event: Event) -> Event:
        if not needs_approval(self, event):
            return event
        if approval := approval_for(self, event):
            self._approvals.append(approval.name)
            return event.changed(approval=approval.name)
        self.unapproved.append(event)
        return event

    def statement(
        self, about: str, text: str, *, confidential: bool, name: str | None = None
    ) -> Statement:
        """Words for an event on the stream `about`. Confidential ones go into a document."""
        words = Statement(text=text)
        if not confidential:
            return words
        name = name or self.next_name(Document)
        stored = DocumentStored.of(about, "confidential.txt", text.encode(), confidential=True)
        self.record(Document, name, stored)
        return Statement(document=name)

    def finish(self) -> None:
        self._on = None
        for name in dict.fromkeys(self._approvals):
            self.record(Approval, name, ApprovalUsed())
        self._projector.flush()
