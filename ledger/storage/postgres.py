"""A book in a PostgreSQL database, through psycopg 3."""

import os
import re
from functools import cached_property
from urllib.parse import unquote

from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from ..errors import LedgerError, NoSuchBook, NotABook, StorageFailure, UnusableInput
from .database import Access, Database, first_line
from .engines import new_engine
from .schema import APPEND_ONLY

_WRITE_LOCK = int.from_bytes(b"levelbk1")
# libpq keeps gaining settings that are secret, so those that may be shown are the ones listed.
_SHOWN = ("host", "hostaddr", "port", "dbname", "user", "service", "sslmode", "connect_timeout")
_SCHEMA_OF_LOG = """
    SELECT schemaname AS name FROM pg_tables
    WHERE tablename IN ('events', 'checkpoints') AND schemaname = ANY (current_schemas(false))
    GROUP BY schemaname HAVING count(*) = 2
    ORDER BY array_position(current_schemas(false), schemaname) LIMIT 1"""
_URL = re.compile(
    r"""[^:]+://
    (?: (?P<user>[^:/?]*) (?: :(?P<password> (?:(?!\?\w+=).)* ) )? @ )?
    (?P<place> (?: (?:\[[^\]@]*\] | [^:/?@,\[]*) (?::[0-9]+)? ,? )*+ (?:/[^?@]*)? )
    (?: \?(?P<query>.*) )?""",
    re.VERBOSE | re.DOTALL,
)


class PostgresDatabase(Database):
    def __init__(self, url: str) -> None:
        self.label, self._secrets = _take_out_secrets(url)

    def commit(self, connection: Connection) -> None:
        # PostgreSQL answers COMMIT of a failed transaction with a silent rollback. This fails.
        connection.exec_driver_sql("SELECT 1")
        try:
            connection.commit()
        except DBAPIError as error:
            if not error.connection_invalidated:
                raise
            raise StorageFailure(
                f"The connection to {self.label} was lost during the commit, so the outcome is "
                "unknown: the command was recorded either whole or not at all. "
                "Once the server is back, running the command again is safe."
            ) from error

    def table_names(self, connection: Connection) -> set[str]:
        names = connection.exec_driver_sql(
            "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
        )
        return set(names.scalars())

    def forbid_changes(self, connection: Connection) -> None:
        connection.exec_driver_sql(
            "CREATE OR REPLACE FUNCTION levelbook_refuse_change() RETURNS trigger "
            "LANGUAGE plpgsql AS "
            "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"
        )
        for table in APPEND_ONLY:
            connection.exec_driver_sql(
                f"CREATE TRIGGER {table}_guard BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION levelbook_refuse_change()"
            )

    def _connect(self) -> Connection:
        return self._engine.connect()

    @cached_property
    def _engine(self) -> Engine:
        try:
            import psycopg
        except ImportError:
            raise UnusableInput(
                "A PostgreSQL book needs the psycopg driver. "
                "Install levelbook with its `postgres` extra: pip install 'levelbook[postgres]'."
            ) from None

        options = {"client_encoding": "utf8", "fallback_application_name": "levelbook"}
        if "connect_timeout=" not in self.label and "PGCONNECT_TIMEOUT" not in os.environ:
            options["connect_timeout"] = "10"

        def connect() -> object:
            return psycopg.connect(
                psycopg.conninfo.make_conninfo(self.label, **options | self._secrets)
            )

        return new_engine("postgresql+psycopg://", connect, use_native_hstore=False)

    def _begin(self, connection: Connection, access: Access, wait: float) -> None:
        run = connection.exec_driver_sql
        # A writer must not use REPEATABLE READ: its snapshot would date from before it waited.
        level = "REPEATABLE READ READ ONLY" if access is Access.READ else "READ COMMITTED"
        run(f"SET TRANSACTION ISOLATION LEVEL {level}")
        run(f"SET LOCAL lock_timeout = {max(1, round(wait * 1000))}")  # 0 would mean for ever.
        if access is not Access.READ:
            self._take_write_lock(connection, access)
        # A login's own schema comes first in its search path, and would hide the book.
        run(f"SELECT set_config('search_path', quote_ident(name), true) FROM ({_SCHEMA_OF_LOG}) s")

    def _take_write_lock(self, connection: Connection, access: Access) -> None:
        run = connection.exec_driver_sql
        run(
            "SELECT set_config('synchronous_commit', 'on', true) "
            "WHERE current_setting('synchronous_commit') = 'off'"
        )
        run(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
        if access is Access.CREATE and (encoding := run("SHOW server_encoding").scalar()) != "UTF8":
            raise NotABook(
                f"{self.label} stores text as {encoding}, and a book needs UTF-8. "
                "Create the database with ENCODING 'UTF8'."
            )

    def _explain(self, cause: BaseException) -> LedgerError:
        detail = first_line(cause)
        state = getattr(cause, "sqlstate", None) or ""
        if state in ("55P03", "40P01"):  # lock_not_available, deadlock_detected
            return self._busy()
        if state == "57014":  # query_canceled
            return self._failure(
                f"stopped a statement before it had finished ({detail})",
                "Ask its owner to raise statement_timeout for your login, then try again",
            )
        if state in ("42P01", "42703"):  # undefined_table, undefined_column
            return self._incomplete(detail)
        if state in ("42501", "25006"):  # insufficient_privilege, read_only_sql_transaction
            return self._failure(
                f"is read-only or closed to you ({detail})", "Ask its owner for the grants you need"
            )
        if state.startswith(("53", "58")):  # insufficient resources, system error
            return self._failure(
                f"is out of space or other resources ({detail})",
                "Free some on the server, then run the command again",
            )
        if not state and re.search(r'database ".*" does not exist', detail):
            return NoSuchBook(
                f"There is no database at {self.label}. "
                "Check its name, or create it and then run `levelbook init --name NAME`."
            )
        if not state or state.startswith(("08", "57")):  # connection, operator intervention
            return self._failure(
                f"cannot be reached ({detail})",
                "Check the address, the login and that the server is up, then try again",
            )
        return self._failure(f"refused a statement ({detail})", "Run `levelbook audit verify`")


def _take_out_secrets(url: str) -> tuple[str, dict[str, str]]:
    """Split passwords from a URL, so that no message of ours or the driver's can quote them."""
    parts = _URL.fullmatch(url)
    settings = [
        each.partition("=") for each in ((parts and parts["query"]) or "").split("&") if each
    ]
    if not parts or not all(equals for _, equals, _ in settings):
        raise NotABook(
            "The book's URL cannot be read. Write it as postgresql://USER:PASSWORD@HOST:PORT/NAME, "
            "with punctuation in the password percent-encoded."
        )
    secrets = {"password": unquote(parts["password"])} if parts["password"] else {}
    public = []
    for name, _, value in settings:
        if (setting := unquote(name).lower()) in _SHOWN:
            public.append(f"{name}={value}")
        else:
            secrets[setting] = unquote(value)
    user = f"{parts['user'].replace('@', '%40')}@" if parts["user"] else ""
    query = "?" + "&".join(public) if public else ""
    return f"postgresql://{user}{parts['place']}{query}", secrets
