"""A book in one SQLite file.

It uses the rollback journal, not WAL: between commands the one file is the whole book, and
reading it needs no side file, so a read-only copy works anywhere.
"""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from operator import methodcaller
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import cast
from urllib.parse import quote

from sqlalchemy import Connection

from ..errors import LedgerError, NotABook, Tampered
from ..files import sync_folder
from .database import Access, Database, first_line, lock_wait
from .engines import sqlite_connection
from .schema import APPEND_ONLY


class SqliteFile(Database):
    def __init__(self, path: Path) -> None:
        self.label = str(path)
        self._path = path.expanduser().absolute()

    def commit(self, connection: Connection) -> None:
        connection.commit()
        if not self._path.exists():  # SQLite can write to a file that has lost its name.
            raise self._failure("was moved or removed in mid-command", "Run the command again")

    @contextmanager
    def apart(self) -> Iterator[Database]:
        """A private copy, as a commit waits for every reader. With no room for one, the book."""
        with ExitStack() as stack:
            try:
                folder = stack.enter_context(TemporaryDirectory(prefix="levelbook-"))
                readable = self._copied_to(Path(folder, "copy.db"))
            except (OSError, sqlite3.Error):
                stack.close()
                readable = self
            yield readable

    def _copied_to(self, path: Path) -> "SqliteFile":
        with self.transaction(Access.READ) as connection, closing(sqlite3.connect(path)) as copy:
            self.table_names(connection)  # Takes the lock, for which a backup would wait for ever.
            copy.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            cast(sqlite3.Connection, connection.connection.driver_connection).backup(copy)
        copied = SqliteFile(path)
        copied.label = self.label
        return copied

    def table_names(self, connection: Connection) -> set[str]:
        names = connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'table'")
        return set(names.scalars())

    def forbid_changes(self, connection: Connection) -> None:
        for table, clash in APPEND_ONLY.items():
            # INSERT OR REPLACE removes rows without firing delete triggers, so it needs its own.
            replaces = f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {clash})"
            for action, condition in (("update", ""), ("delete", ""), ("insert", replaces)):
                connection.exec_driver_sql(
                    f"CREATE TRIGGER {table}_guard_{action} BEFORE {action} ON {table} {condition} "
                    f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
                )

    def _connect(self) -> Connection:
        return sqlite_connection(self._open)

    def _open(self) -> sqlite3.Connection:
        # mode=rw never creates the file, and falls back to reading if it is write-protected.
        # Readers use it too, because mode=ro cannot roll back after a crashed writer.
        path = quote(self._path.as_posix(), errors="surrogateescape")
        # Path.as_uri() would turn the server of a Windows share into a host, which SQLite refuses.
        uri = f"file://{path}" if path.startswith("/") else f"file:///{path}"
        connection = sqlite3.connect(
            f"{uri}?mode=rw", uri=True, isolation_level=None, timeout=lock_wait()
        )
        # Bad UTF-8 must reach the checks that can name its position, not fail in the driver.
        connection.text_factory = methodcaller("decode", "utf-8", "surrogateescape")
        return connection

    def _begin(self, connection: Connection, access: Access, wait: float) -> None:
        run = connection.exec_driver_sql
        if access is Access.READ:
            run("PRAGMA query_only = ON")
            run("BEGIN")
            return
        run("PRAGMA synchronous = EXTRA")  # Also syncs the journal's removal, which is the commit.
        run("PRAGMA fullfsync = ON")  # On macOS a plain fsync stops at the drive's cache.
        if access is Access.WRITE:
            run("PRAGMA cache_spill = OFF")  # Spilling would shut readers out before the commit.
        run("BEGIN IMMEDIATE")

    @contextmanager
    def _prepared(self, access: Access) -> Iterator[None]:
        try:
            if self._path.is_dir():
                raise NotABook(f"{self.label} is a folder. Name the book's file inside it.")
            made = [path for path in (self._path, *self._path.parents) if not path.exists()]
            if made and access is not Access.CREATE:
                raise self.missing()
            if not made and self._path.stat().st_size == 1:  # SQLite would take it for empty.
                raise self.not_a_book()
            if made:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._path.touch()
                for path in made:
                    sync_folder(path.parent)
        except OSError as error:
            raise self._failure(
                f"cannot be opened: {error.strerror}", "Check the path and its permissions"
            ) from error
        try:
            yield
        finally:
            with suppress(OSError):
                if made and self._path.stat().st_size == 0:  # Nothing was committed.
                    self._path.unlink()
                    for folder in made[1:]:
                        folder.rmdir()

    def _explain(self, cause: BaseException) -> LedgerError:
        detail = first_line(cause)
        code = getattr(cause, "sqlite_errorcode", 0)
        if code == sqlite3.SQLITE_READONLY_ROLLBACK:
            return self._failure(
                "was left in mid-command, and cannot be rolled back while it is read-only",
                "Copy it and its -journal file to a folder you can write to, and use that copy",
            )
        match code & 0xFF:
            case sqlite3.SQLITE_BUSY:
                return self._busy()
            case sqlite3.SQLITE_NOTADB:
                return self.not_a_book()
            case sqlite3.SQLITE_CORRUPT:
                return Tampered(f"The file {self.label} is damaged ({detail}). Restore a backup.")
            case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
                return self._failure(
                    f"is on a disk that is full or failing ({detail})",
                    "Free some space or check the disk, then run the command again",
                )
            case sqlite3.SQLITE_READONLY | sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_PERM:
                return self._failure(
                    f"is read-only or closed to you ({detail})",
                    "Check the permissions of the file and of its folder",
                )
        if detail.startswith(("no such table", "no such column")) or "has no column" in detail:
            return self._incomplete(detail)
        return self._failure(f"refused a statement ({detail})", "Run `levelbook audit verify`")
