"""One thing that someone must do."""

from datetime import date
from typing import NamedTuple

from ...domain.roles import Role
from ...projections.view import BookView

OVERDUE = "overdue"
DONE = "done"
PREDEFINED = "predefined"  # The weights came with the definition, so no case is needed.


class Obligation(NamedTuple):
    due: date
    obligation: str
    subject: str  # An index's code, or a case's number.
    status: str  # "overdue", "due today", "upcoming", "delayed", "done" or "predefined".
    who: str


def owed(
    view: BookView, today: date, due: date, what: str, subject: str, role: Role, done: str = ""
) -> Obligation:
    status = OVERDUE if due < today else "due today" if due == today else "upcoming"
    names = ", ".join(view.roster.holders(role)) or "nobody has the role"
    return Obligation(due, what, subject, done or status, f"{role} ({names})")
