"""What is due, and where each index stands."""

from datetime import UTC, datetime

from ...domain.errors import BadInput
from ...governance.obligations.due import obligations
from ...governance.obligations.obligation import DONE, OVERDUE, PREDEFINED, Obligation
from ...governance.publishing.status import IndexStatus, index_statuses, open_cases
from ...governance.upgrades import upgradable
from ...projections.table import Table
from ...projections.view import BookView
from ..runtime.approvals import pending_approvals
from ..runtime.session import Session, reading
from ..runtime.values import When, as_day


def due(session: Session, *, on: When | None = None) -> Table:
    """What is coming, what is overdue and who must act, as seen from a day (by default today)."""
    with reading(session) as view:
        return Table(Obligation._fields, _owed(session, view, on))


def due_calendar(session: Session, *, on: When | None = None) -> bytes:
    """What is still to do, as an iCalendar file."""
    from ...governance.reporting.writers.calendar_file import calendar_file

    with reading(session) as view:
        owed = [each for each in _owed(session, view, on) if each.status not in (DONE, PREDEFINED)]
        book = view.reader.origin
    if not owed:  # RFC 5545 has no empty calendar.
        raise BadInput("Nothing is due, so there is no calendar to write. Define an index first.")
    return calendar_file(owed, book, datetime.now(UTC))


def status(session: Session) -> Table:
    """Each index's last level, what stops the next one, and its open cases."""
    with reading(session) as view:
        now = _now(session, view)
        found = index_statuses(view, now)
        others = [name for name, codes in open_cases(view).items() if not codes]
        others += [each.request for each in view.roster.pending]
        pending = pending_approvals(view)
        outdated = upgradable(view)
        overdue = sum(
            each.status == OVERDUE for each in obligations(view, view.clock.day_of(now), now)
        )
    notes = [f"{each.code} is {each.state}. {each.detail}" for each in found if "\n" in each.detail]
    notes += pending
    notes += [f"Also open: {' '.join(others)}."] if others else []
    notes += [
        f"{code} lacks settings that the catalogue now has. See: levelbook index upgrade {code}"
        for code in outdated
    ]
    notes += [f"{overdue} overdue. See: levelbook due"] if overdue else []
    notes += [] if found else ["The book has no index yet. See: levelbook index catalogue"]
    rows = [each._replace(detail=each.detail.partition("\n")[0]) for each in found]
    return Table(IndexStatus._fields, rows, notes)


def _now(session: Session, view: BookView) -> datetime:
    """Now or, with `known_at`, the time at which that position was recorded."""
    is_past = session.known_at is not None
    return view.reader.entry(view.position).recorded_at if is_past else datetime.now(UTC)


def _owed(session: Session, view: BookView, on: When | None) -> list[Obligation]:
    if on is None:
        now = _now(session, view)
        return obligations(view, view.clock.day_of(now), now)
    day = as_day(on, "--on")
    if not 1900 <= day.year < 2200:
        raise BadInput("--on must be between the years 1900 and 2199.")
    return obligations(view, day)
