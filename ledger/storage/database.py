"""What the store needs from a database, and the failures that both kinds share."""

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from enum import Enum, auto

from sqlalchemy import Connection
from sqlalchemy.exc import SQLAlchemyError, StatementError

from ..errors import (
    Busy,
    LedgerError,
    NoSuchBook,
    NotABook,
    StorageFailure,
    Tampered,
    UnusableInput,
)

_LONGEST_WAIT = 86400.0


class Access(Enum):
    READ = auto()
    WRITE = auto()
    CREATE = auto()


class Database(ABC):
    """A place where a book is kept. `label` names it, and never holds a password."""

    label: str

    @contextmanager
    def transaction(self, access: Access) -> Iterator[Connection]:
        """A snapshot to read, or the one write lock. Rolled back unless `commit` is called."""
        wait = lock_wait()
        with self._prepared(access):
            try:
                connection = self._connect().execution_options(database=self)
                try:
                    self._begin(connection, access, wait)
                    yield connection
                finally:
                    # Closing rolls back. If the server has gone, it has rolled back already.
                    with suppress(SQLAlchemyError):
                        connection.close()
            except SQLAlchemyError as error:
                cause = error.orig if isinstance(error, StatementError) and error.orig else error
                raise (getattr(error, "raised_by", None) or self)._explain(cause) from error

    def apart(self) -> AbstractContextManager["Database"]:
        """The book, in a place where reading holds up no writer."""
        return nullcontext(self)

    def missing(self) -> NoSuchBook:
        return NoSuchBook(
            f"There is no book at {self.label}. "
            "Name one with --book or LEVELBOOK_BOOK, or start one with `levelbook init --name "
            "NAME`."
        )

    def not_a_book(self) -> NotABook:
        return NotABook(f"{self.label} is not a levelbook book. Check --book or LEVELBOOK_BOOK.")

    @abstractmethod
    def commit(self, connection: Connection) -> None:
        """Return only once the transaction is on disk."""

    @abstractmethod
    def table_names(self, connection: Connection) -> set[str]: ...

    @abstractmethod
    def forbid_changes(self, connection: Connection) -> None:
        """Install the triggers that keep the log append-only."""

    @abstractmethod
    def _connect(self) -> Connection: ...

    @abstractmethod
    def _begin(self, connection: Connection, access: Access, wait: float) -> None: ...

    @abstractmethod
    def _explain(self, cause: BaseException) -> LedgerError: ...

    def _prepared(self, access: Access) -> AbstractContextManager[None]:
        return nullcontext()

    def _busy(self) -> Busy:
        return Busy(
            f"{self.label} is busy: another command still held it after {lock_wait():g} seconds. "
            "Nothing was recorded. Try again, or set LEVELBOOK_LOCK_WAIT to wait longer."
        )

    def _failure(self, problem: str, remedy: str) -> StorageFailure:
        return StorageFailure(f"{self.label} {problem}. Nothing was recorded. {remedy}.")

    def _incomplete(self, detail: str) -> Tampered:
        return Tampered(
            f"{self.label} has lost a table or a column ({detail}). "
            "Run `levelbook projections rebuild`; if that fails too, restore a backup."
        )


def lock_wait() -> float:
    """How many seconds to wait for someone else's lock."""
    text = os.environ.get("LEVELBOOK_LOCK_WAIT") or "30"
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds >= 0:
        raise UnusableInput(f"LEVELBOOK_LOCK_WAIT is {text!r}. Set it to a number of seconds.")
    return min(seconds, _LONGEST_WAIT)


def first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".")
