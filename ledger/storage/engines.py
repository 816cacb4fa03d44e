"""SQLAlchemy engines. Every SQLite database shares one, so each statement is compiled once."""

import sqlite3
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from typing import Any

from sqlalchemy import Connection, Engine, NullPool, create_engine, event
from sqlalchemy.engine import ExceptionContext

_opener: ContextVar[Callable[[], sqlite3.Connection]] = ContextVar("opener")


def new_engine(url: str, opener: Callable[[], Any], **settings: Any) -> Engine:
    engine = create_engine(
        url, creator=opener, poolclass=NullPool, hide_parameters=True, **settings
    )
    event.listen(engine, "handle_error", _name_the_database)
    return engine


def sqlite_connection(opener: Callable[[], sqlite3.Connection]) -> Connection:
    token = _opener.set(opener)
    try:
        return _sqlite_engine().connect()
    finally:
        _opener.reset(token)


@cache
def _sqlite_engine() -> Engine:
    return new_engine("sqlite://", lambda: _opener.get()())


def _name_the_database(context: ExceptionContext) -> None:
    """With two books open, an error may be caught by the one that did not raise it."""
    if context.sqlalchemy_exception and context.connection:
        database = context.connection.get_execution_options().get("database")
        vars(context.sqlalchemy_exception)["raised_by"] = database
