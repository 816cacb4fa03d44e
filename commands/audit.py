"""What an auditor runs. None of it needs a key, or changes the book."""

from pathlib import Path

from ..domain.errors import BadInput
from ..domain.moments import DAY, is_dated, stamp_of
from ..governance.audit.checks import check_table
from ..governance.audit.mismatch import Mismatch, Period
from ..governance.audit.verification import verify_book
from ..ledger.notes import load_checkpoint
from ..projections.table import Table
from ..projections.workers import Workers
from .session import Session, When, as_time, reading


def checkpoint(session: Session) -> str:
    """The newest signed checkpoint. Keep it where the book's administrators cannot change it."""
    with reading(session) as view:
        return view.reader.checkpoint()


def verify(
    session: Session, *, since: str | Path | None = None, founder: str | None = None
) -> Table:
    """Check every hash, signature and role. The table's `failed` says whether any check failed.

    `since` is a file with a checkpoint that the book must extend, and `founder` the fingerprint
    of the key that must have opened it.
    """
    with reading(session) as view:
        kept = None if since is None else load_checkpoint(since)
        checks = verify_book(view.reader, since=kept, founder=founder)
    return check_table(checks, "The book", "Keep this copy as it is, and restore one that passes")


def replay(
    session: Session,
    *codes: str,
    first: When | None = None,
    last: When | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Table:
    """Calculate every number again from the events alone, and compare every projection.

    There is a row for each difference, and the table's `failed` says whether there is any.
    """
    from ..governance.audit.replay import replay_book

    period = period_of(first, last)
    with reading(session) as view:
        workers = Workers(session.location, jobs, scheduler)
        result = replay_book(view.reader, codes, period, workers)
    notes = [f"Replayed to position {view.position:,} ({result.describe()})."]
    if not result.mismatches:
        notes.append("No difference: every number and projection follows from the events.")
    elif all(each.subject.startswith("table ") for each in result.mismatches):
        notes.append("The projections differ from the events. Run: levelbook projections rebuild")
    else:
        earliest = result.mismatches[0]
        where = f" at position {earliest.position}" if earliest.position else ""
        notes.append(f"The book fails replay{where}: {earliest.describe()}.")
    return Table(Mismatch._fields, result.mismatches, notes, failed=bool(result.mismatches))


def period_of(first: When | None, last: When | None) -> Period:
    start = None if first is None else as_time(first, "--from")
    end = None if last is None else as_time(last, "--through")
    if start and end:
        slack = DAY if is_dated(start) != is_dated(end) else 0
        if stamp_of(start) > stamp_of(end) + slack:
            raise BadInput("--from is after --through. Swap them.")
    return Period(start, end)
