"""The projections' tables. Rows are only ever added, each with the position of its event."""

from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Index, LargeBinary, MetaData, Table, Text

TABLES = MetaData()


def _number(name: str, *, key: bool = False) -> Column[int]:
    return Column(name, BigInteger, primary_key=key, autoincrement=False, nullable=False)


def _text(name: str, *, key: bool = False) -> Column[str]:
    return Column(name, Text, primary_key=key, nullable=False)


def _table(name: str, *columns: Any) -> Table:
    return Table(name, TABLES, *columns)


series = _table(
    "series",
    _text("source", key=True),
    _text("series", key=True),
    _text("form", key=True),  # "dated", "timed" or "quotes"
    _number("position"),
)

# Says which events hold a series. The values themselves are read from those signed events.
rate_spans = _table(
    "rate_spans",
    _text("source", key=True),
    _text("series", key=True),  # One name or several, comma-separated.
    _text("form", key=True),
    _number("last", key=True),
    _number("position", key=True),
    _number("first"),
    _text("basis"),
    Index("rate_spans_by_time", "source", "form", "last"),
)

level_blocks = _table(
    "level_blocks",
    _text("code", key=True),
    _text("origin", key=True),  # "published" or "restated"
    _number("last", key=True),
    _number("position", key=True),
    _number("first"),
    Column("live", Boolean, nullable=False),
    _text("state_digest"),
    _text("notes"),
    Column("times", LargeBinary, nullable=False),
    _text("levels"),
)

weights = _table(
    "weights",
    _text("code", key=True),
    _number("position", key=True),
    _text("effective", key=True),
    _text("currency", key=True),
    _text("percent"),  # Empty, as is the currency, where that day's weights are taken back.
    _text("decided_in"),
)

timeline = _table(
    "timeline",
    _number("position", key=True),
    _text("recorded_at"),
    _text("occurred_on"),
    _text("actor"),
    _text("event"),
    _text("stream"),
    Column("routine", Boolean, nullable=False),
    _text("topic"),
    _text("marks"),
    Index("timeline_by_stream", "stream", "position"),
)

links = _table(
    "links",
    _text("target", key=True),
    _text("stream", key=True),
    _number("position"),
)
