"""A book at a location, and the transactions that can be opened on it."""

import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, MetaData

from .crypto.keys import SigningKey
from .crypto.notes import Checkpoint
from .errors import BadCheckpoint, BookExists, NewerFormat, NotABook, Tampered
from .log.entries import Entry
from .log.loading import load_unverified, load_verified
from .log.reader import Reader, last_position
from .log.writer import Writer
from .storage import schema
from .storage.database import Access, Database
from .storage.sqlite import SqliteFile

__all__ = ["Entry", "Ledger", "Reader", "Writer"]


class Ledger:
    """A SQLite file or a postgresql:// URL. Nothing is opened until a transaction begins."""

    def __init__(self, location: str | Path) -> None:
        self._database = _database_at(location)
        self.label = self._database.label

    def __repr__(self) -> str:
        return f"Ledger({self.label!r})"

    @contextmanager
    def read(self, *, apart: bool = False) -> Iterator[Reader]:
        """One consistent view of the book, which changes nothing.

        A long read goes `apart`, so that no writer waits for it.
        """
        with (
            self._database.apart() if apart else nullcontext(self._database) as database,
            database.transaction(Access.READ) as connection,
        ):
            yield Reader(connection, self._origin(connection), last_position(connection))

    @contextmanager
    def write(self, key: SigningKey, command: str, *, dry_run: bool = False) -> Iterator[Writer]:
        """Take the write lock; on a clean exit, sign and commit if any event was appended."""
        with self._database.transaction(Access.WRITE) as connection:
            origin, size = self._origin(connection), last_position(connection)
            if size == 0:
                raise Tampered.at(1, "the log is empty")
            writer = Writer(connection, origin, size, key, command)
            yield writer
            if not dry_run and writer.seal():
                self._database.commit(connection)

    @contextmanager
    def create(
        self, key: SigningKey, command: str, *, tables: MetaData, dry_run: bool = False
    ) -> Iterator[Writer]:
        """Like `write`, for the first transaction of a new book with these projection tables."""
        origin = f"levelbook/{secrets.token_hex(16)}"
        with self._new_book(origin, tables) as connection:
            writer = Writer(connection, origin, 0, key, command)
            yield writer
            if not dry_run and writer.seal():
                self._database.commit(connection)

    @contextmanager
    def maintain(self, *, dry_run: bool = False) -> Iterator[Reader]:
        """Take the write lock to change projections and snapshots. Appending is refused."""
        with self._database.transaction(Access.WRITE) as connection:
            origin = self._origin(connection)
            schema.snapshots.create(connection, checkfirst=True)
            yield Reader(connection, origin, last_position(connection))
            if not dry_run:
                self._database.commit(connection)

    @contextmanager
    def restore(
        self,
        entries: Iterable[Entry],
        checkpoints: Iterable[str],
        *,
        tables: MetaData,
        dry_run: bool = False,
    ) -> Iterator[Reader]:
        """Make a new book from a verified log. It commits once the caller's block has passed."""
        notes = iter(checkpoints)
        first = next(notes, "")
        try:
            origin = Checkpoint.parse(first).origin
        except BadCheckpoint:
            raise Tampered(
                "The log's first checkpoint is missing or malformed. Use another copy of the log.",
                1,
            ) from None
        with self._new_book(origin, tables) as connection:
            loaded = load_verified(connection, entries, chain([first], notes))
            yield Reader(connection, origin, loaded.events)
            if not dry_run:
                self._database.commit(connection)

    @classmethod
    @contextmanager
    def scratch(
        cls, entries: Iterable[Entry], tables: MetaData, *, origin: str = ""
    ) -> Iterator[Reader]:
        """A throw-away store of some events, gaps allowed, with no tree and no checkpoints."""
        with (
            TemporaryDirectory(prefix="levelbook-") as folder,
            cls(Path(folder, "scratch.db"))._new_book(origin, tables) as connection,
        ):
            load_unverified(connection, entries)
            yield Reader(connection, origin, last_position(connection))

    @contextmanager
    def _new_book(self, origin: str, tables: MetaData) -> Iterator[Connection]:
        with self._database.transaction(Access.CREATE) as connection:
            present = self._database.table_names(connection)
            if {"meta", "events"} <= present:
                raise BookExists(
                    f"There is already a book at {self.label}, and a book is never replaced. "
                    "Use it, or choose another place with --book."
                )
            if present:
                raise NotABook(f"{self.label} holds other data. Choose an empty place for a book.")
            schema.create_tables(connection, origin, tables)
            self._database.forbid_changes(connection)
            yield connection

    def _origin(self, connection: Connection) -> str:
        """The book's name, once it is clear that this is a book and that we can read it."""
        present = self._database.table_names(connection)
        if not present:
            raise self._database.missing()
        facts = {}
        if "meta" in present:
            found = connection.exec_driver_sql("SELECT * FROM meta").mappings()
            facts = {row.get("name"): str(row.get("value")) for row in found}
        version = facts.get("format", "")
        if re.fullmatch("[0-9]{1,9}", version) and int(version) > schema.FORMAT_VERSION:
            raise NewerFormat(
                f"{self.label} is in format {version}, and this release reads up to format "
                f"{schema.FORMAT_VERSION}. Upgrade levelbook."
            )
        if version != str(schema.FORMAT_VERSION) or "origin" not in facts:
            if schema.APPEND_ONLY.keys() <= present:
                raise Tampered.at(1, "the table meta is missing or was altered")
            raise self._database.not_a_book()
        if lost := sorted(schema.APPEND_ONLY.keys() - present):
            raise Tampered.at(1, f"the table {lost[0]} is missing")
        return facts["origin"]


def _database_at(location: str | Path) -> Database:
    text = str(location)
    if re.match(r"postgres(ql)?(\+psycopg)?://", text, re.IGNORECASE):
        from .storage.postgres import PostgresDatabase

        return PostgresDatabase(text)
    # Not quoted back, for it may hold a password. Path() turns a URL's two slashes into one.
    if not text or re.search(r"^\s*[\w+.-]{2,}:[/\\]|://|password\s*=|\x00", text):
        raise NotABook(
            "The book's location cannot be used. Give the path of a file, "
            "or a URL like postgresql://USER@HOST/NAME."
        )
    return SqliteFile(Path(location))
