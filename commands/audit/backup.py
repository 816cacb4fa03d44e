"""Backing up the log, making a book from a copy of it, and rebuilding its projections."""

import gzip
import shlex
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path

from ...domain.errors import Refused
from ...governance.audit.backup import backup_checkpoints, backup_entries, write_backup
from ...governance.audit.checks import first_failure
from ...governance.audit.verification import verify_book
from ...ledger.crypto.notes import load_checkpoint
from ...ledger.errors import BookExists, Tampered
from ...ledger.log.entries import Entry
from ...ledger.store import Ledger
from ...projections import projector
from ...projections.schema import TABLES
from ..runtime.new_files import drafting, is_new, put_in_place
from ..runtime.receipt import Receipt
from ..runtime.session import Session, ledger_of, plain_errors, reading

_SQLITE, _ZIP = b"SQLite format 3", b"PK"


def backup(session: Session, out: str | Path) -> Receipt:
    """Verify the log and write it, with its checkpoints, to a new file (gzipped, if .gz)."""
    path = Path(out)
    with drafting(path) as draft, reading(session, apart=True) as view:
        with draft.open("wb") as file:
            packs = path.suffix.lower() == ".gz"
            with (
                gzip.GzipFile("", "wb", 6, file, mtime=0) if packs else nullcontext(file) as stream
            ):
                write_backup(view.reader, stream)
        if not is_new(draft, path):
            return Receipt(f"{path} already holds this backup.", changed=False)
        put_in_place(draft, path)
    return Receipt(
        f"Verified {view.position:,} events and wrote them to {path}.",
        warnings=("A backup includes confidential items. Guard it as you do the book.",),
    )


def restore(
    session: Session,
    source: str | Path,
    *,
    since: str | Path | None = None,
    founder: str | None = None,
) -> Receipt:
    """Make this book, which must not exist yet, from a backup, a whole pack or another book.

    The log is verified on the way in, and the projections are built from it.
    """
    with plain_errors(), _log_of(source) as (entries, checkpoints):
        ledger, kept = ledger_of(session), None if since is None else load_checkpoint(since)
        check = partial(verify_book, since=kept, founder=founder)
        try:
            with ledger.restore(
                entries(), checkpoints(), tables=TABLES, dry_run=session.dry_run
            ) as reader:
                if failure := first_failure(check(reader)):
                    raise Refused(f"The log {failure}. No book was made. Use another copy.")
                projector.rebuild(reader)
                last_day = reader.entry(reader.size).recorded_at.date()
        except BookExists:
            with suppress(Tampered), ledger.read() as reader:
                is_same = reader.checkpoint() in deque(checkpoints(), maxlen=1)
                if is_same and not first_failure(check(reader)):
                    return Receipt(f"{ledger.label} already holds this log.", changed=False)
            raise
    is_pack = (_head_of(source) or b"").startswith(_ZIP)
    book = "URL" if _may_be_a_url(session.location) else shlex.quote(str(session.location))
    return Receipt(
        f"Verified {reader.size:,} events and restored them to {ledger.label}.",
        next_step=f"levelbook --book {book} audit replay",
        warnings=(
            "Only the pack's log was used. `levelbook evidence verify` checks its other files.",
            f"It ends on {last_day}. Give `audit findings` --through {last_day}, or later duties "
            "show as missed.",
        )
        * is_pack,
    )


@contextmanager
def _log_of(
    source: str | Path,
) -> Iterator[tuple[Callable[[], Iterator[Entry]], Callable[[], Iterator[str]]]]:
    head = _head_of(source)
    if head == _SQLITE or (head is None and _may_be_a_url(source)):
        with Ledger(source).read() as reader:
            yield reader.entries, reader.checkpoints
    elif head and head.startswith(_ZIP):
        from ...governance.evidence.bag import open_bag
        from ...governance.evidence.log import checkpoints_in, entries_in, require_nothing_withheld

        with open_bag(Path(source)) as bag:
            require_nothing_withheld(bag)
            yield partial(entries_in, bag), partial(checkpoints_in, bag)
    else:
        yield partial(backup_entries, Path(source)), partial(backup_checkpoints, Path(source))


def _head_of(source: str | Path) -> bytes | None:
    try:
        with Path(source).open("rb") as file:
            return file.read(len(_SQLITE))
    except (OSError, ValueError):
        return None


def _may_be_a_url(source: str | Path) -> bool:
    """If so it goes to the ledger, which never repeats a password."""
    return ":/" in str(source)[2:] or "password" in str(source)


def rebuild_projections(session: Session) -> Receipt:
    """Empty every table that is derived from the log, and fill it again. It needs no key."""
    with plain_errors(), ledger_of(session).maintain(dry_run=session.dry_run) as reader:
        projector.rebuild(reader)
        return Receipt(f"Rebuilt the projections and snapshots from {reader.size:,} events.")
