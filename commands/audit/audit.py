"""What an auditor runs. None of it needs a key, or changes the book."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...domain.aggregates.registry import EVENTS
from ...domain.errors import BadInput
from ...domain.time.schedule import Period
from ...governance.audit import proofs
from ...governance.audit.checks import check_table
from ...governance.audit.log import disclosed, to_line
from ...governance.audit.replay.mismatch import Mismatch
from ...governance.audit.verification import checked_checkpoint, verify_book
from ...ledger.crypto.notes import load_checkpoint
from ...ledger.log.entries import Entry
from ...ledger.text import decode_text
from ...projections.application import decode
from ...projections.table import Table
from ...projections.workers import Workers
from ..runtime.session import Session, plain_errors, reading, today_of
from ..runtime.values import When, days_of, period_of
from .timestamp import trusted_certificates


def checkpoint(session: Session) -> str:
    """The newest signed checkpoint. Keep it where the book's administrators cannot change it."""
    with reading(session) as view:
        return checked_checkpoint(view.reader)


def verify(
    session: Session,
    *,
    since: str | Path | None = None,
    founder: str | None = None,
    tsa_cert: str | Path | None = None,
) -> Table:
    """Check every hash, signature and role. The table's `failed` says whether any check failed.

    `since` is a file with a checkpoint that the book must extend, and `founder` the fingerprint
    of the key that must have opened it. `tsa_cert` is a file with the certificates that its
    timestamps must descend from.
    """
    trusted = trusted_certificates(tsa_cert)
    with reading(session, apart=True) as view:
        kept = None if since is None else load_checkpoint(since)
        checks = verify_book(view.reader, since=kept, founder=founder, trusted=trusted)
    return check_table(checks, "The book", "Keep this copy as it is, and restore one that passes")


def replay(
    session: Session,
    *codes: str,
    start: When | None = None,
    through: When | None = None,
    since: str | Path | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Table:
    """Calculate every number again from the events alone, and compare every projection.

    There is a row for each difference, and the table's `failed` says whether there is any.
    `since` is a file with a checkpoint that was already replayed.
    """
    from ...governance.audit.replay.book import replay_book
    from ...governance.audit.replay.packages import with_suspect
    from ...governance.audit.replay.since import replayed_through

    period = period_of(start, through)
    with reading(session, apart=True) as view:
        workers = Workers(session.location, jobs, scheduler, apart=True)
        after = 0 if since is None else replayed_through(view.reader, load_checkpoint(since))
        result = replay_book(view.reader, codes, period, workers, after)
        told = result.mismatches and with_suspect(view, result.mismatches[0])
    notes = [f"Replayed to position {view.position:,} ({result.describe()})."]
    if after:
        notes.append(
            f"The events up to {after:,} are those of your checkpoint, so their numbers were not "
            "calculated again. Every projection was compared."
        )
    if period != Period():
        notes.append(
            "That is each publication that reaches into the period, from the state recorded "
            "before it, and these indices' restatements and weights of any date. "
            "A backfill is replayed whole, so levels outside the period may be counted."
        )
    if not result.mismatches:
        notes.append("No difference: every number and projection follows from the events.")
    elif all(each.subject.startswith("table ") for each in result.mismatches):
        notes.append("The projections differ from the events. Run: levelbook projections rebuild")
    else:
        earliest = result.mismatches[0]
        where = f" at position {earliest.position}" if earliest.position else ""
        notes.append(f"The book fails replay{where}: {told}.")
    return Table(Mismatch._fields, result.mismatches, notes, failed=bool(result.mismatches))


def findings(
    session: Session, *codes: str, start: When | None = None, through: When | None = None
) -> Table:
    """Check the governance rules again over history, and list all that was out of the ordinary.

    The table's `failed` says whether a rule was broken with no exception or override on record.
    """
    from ...governance.audit.findings import listing
    from ...governance.audit.rebuilt import rebuilt_view

    first, last = days_of(start, through)
    with reading(session, apart=True) as book, rebuilt_view(book.reader) as view:
        extent = listing.Extent([view.definition(code).code for code in codes] or None, first, last)
        return listing.findings_table(listing.findings(view, today_of(session, book), extent))


def log(
    session: Session,
    *,
    events: Sequence[str] = (),
    subject: str | None = None,
    actor: str | None = None,
    after: int = 0,
) -> Table:
    """Each event's author, command and leaf hash, read from the log and not from a projection."""
    columns = ("position", "recorded_at", "actor", "command", "event", "stream", "version")
    rows = [
        (
            *(each.position, each.recorded_at, each.actor, each.command, each.name, each.stream),
            *(each.version, each.transaction, each.leaf.hex(), decode(each).summary()),
        )
        for each in _entries(session, events, subject, actor, after)
    ]
    return Table((*columns, "transaction_start", "leaf", "summary"), rows)


def log_lines(
    session: Session,
    *,
    events: Sequence[str] = (),
    subject: str | None = None,
    actor: str | None = None,
    after: int = 0,
    confidential: bool = False,
) -> Iterator[str]:
    """Whole events as JSON Lines. A confidential document is only a leaf hash, unless asked for."""
    for entry in _entries(session, events, subject, actor, after):
        yield to_line(disclosed(entry, confidential=confidential))


def prove(
    session: Session,
    position: int | None = None,
    *,
    checkpoint: str | Path | None = None,
    confidential: bool = False,
) -> str:
    """A proof, as JSON, that the event at a position is under a checkpoint (by default the newest).

    With no position, it is a proof that the book extends the checkpoint.
    """
    with reading(session) as view:
        kept = None if checkpoint is None else load_checkpoint(checkpoint)
        if position is not None:
            proof = proofs.inclusion(view.reader, position, kept, confidential=confidential)
            return json.dumps(proof.model_dump(), indent=2)
        if kept is None:
            raise BadInput("Give the position of an event, or --checkpoint FILE, or both.")
        return json.dumps(proofs.consistency(view.reader, kept).model_dump(), indent=2)


def check_proof(file: str | Path, *, checkpoint: str | Path | None = None) -> Table:
    """Check a proof without the book, and that it is about a checkpoint that you trust."""
    try:
        text = decode_text(Path(file).read_bytes())
    except OSError as error:
        raise BadInput(f"{file} cannot be read: {error.strerror}. Check the path.") from None
    with plain_errors():
        kept = None if checkpoint is None else load_checkpoint(checkpoint)
        return check_table(proofs.proof_checks(text, kept), "The proof", "Do not rely on it")


def _entries(
    session: Session, events: Sequence[str], subject: str | None, actor: str | None, after: int
) -> Iterator[Entry]:
    for name in events:
        if name not in EVENTS:
            raise BadInput(f"There is no event '{name}'. Choose from: {', '.join(sorted(EVENTS))}")
    with reading(session, apart=True) as view:
        for entry in view.reader.entries(after, names=events):
            names = (entry.stream.casefold(), entry.stream.partition("/")[2].casefold())
            if (subject is None or subject.casefold() in names) and (
                actor is None or actor.casefold() == entry.actor.casefold()
            ):
                yield entry
