"""Reading the ledger's tables a page at a time, with no cursor left open between pages."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import Column, Connection, Result, bindparam, select

from ..crypto.merkle import HASH_LENGTH, Subtree
from ..errors import Tampered
from ..storage.schema import events, tree_nodes
from ..text import from_hex
from .entries import Entry

PAGE_ROWS = 500
PAGE_BYTES = 4_000_000

_EVENTS_AT = (
    select(events)
    .where(events.c.position.in_(bindparam("positions", expanding=True)))
    .order_by(events.c.position)
    .execution_options(stream_results=True, max_row_buffer=32)
)


def key_pages(
    connection: Connection, key: Column[int], after: int | None = None, through: int | None = None
) -> Iterator[Sequence[int]]:
    """The distinct values of a key, in order. Any that are not numbers are passed over."""
    # The upper bound is applied here: given both, PostgreSQL sorts the whole range for each page
    # until it has statistics, which a book that was just restored does not.
    last = math.inf if through is None else through
    query = select(key).order_by(key).limit(PAGE_ROWS)
    while True:
        keys = connection.scalars(query.where(key.is_not(None) if after is None else key > after))
        page = [each for each in keys if isinstance(each, int | float) and each <= last]
        if page:
            yield sorted(set(page))
        if len(page) < PAGE_ROWS:
            return
        after = page[-1]


def in_pages(positions: Iterable[int]) -> Iterator[Sequence[int]]:
    ordered = sorted(positions)
    return (ordered[start : start + PAGE_ROWS] for start in range(0, len(ordered), PAGE_ROWS))


def small_rows(
    connection: Connection, key: Column[int], through: int | None = None
) -> Iterator[dict[str, Any]]:
    """The rows of a table that has no large values, in the order of its primary key."""
    query = select(key.table).order_by(*key.table.primary_key)
    for page in key_pages(connection, key, through=through):
        yield from list(as_dicts(connection.execute(query.where(key.between(page[0], page[-1])))))


def event_rows(connection: Connection, positions: Sequence[int]) -> Iterator[dict[str, Any]]:
    """The events at up to PAGE_ROWS ascending positions, a few megabytes at a time."""
    while positions:
        page: list[dict[str, Any]] = []
        weight = 0
        with connection.execute(_EVENTS_AT, {"positions": positions}) as result:
            for row in as_dicts(result):
                page.append(row)
                weight += len(row["state"]) if isinstance(row["state"], str) else 0
                if weight > PAGE_BYTES:
                    positions = positions[len(page) :]
                    break
            else:
                positions = ()
        yield from page


def intact_entry(row: Mapping[Any, Any]) -> Entry:
    """The entry in a row, so long as it still matches its leaf hash."""
    try:
        entry = Entry.from_row(row)
    except ValueError as error:
        raise Tampered.at(row["position"], f"the event was altered, and {error}") from None
    if not entry.matches_leaf():
        raise Tampered.at(entry.position, "the event does not match its leaf hash")
    return entry


def subtree_hashes(connection: Connection, wanted: Sequence[Subtree]) -> dict[Subtree, bytes]:
    """Look up the stored tree. Its lowest level is the `leaf` column of the events."""
    ends = sorted({subtree.last_position for subtree in wanted})
    leaves = select(events.c.position, events.c.leaf).where(events.c.position.in_(ends))
    nodes = select(tree_nodes).where(tree_nodes.c.last_position.in_(ends))
    stored = {(position, 0): leaf for position, leaf in connection.execute(leaves)}
    stored |= {(end, level): value for end, level, value in connection.execute(nodes) if level}
    hashes = {}
    for subtree in wanted:
        try:
            hashes[subtree] = from_hex(stored.get(subtree), HASH_LENGTH)
        except ValueError:
            raise Tampered.at(
                subtree.last_position, "a hash of the tree is missing or malformed"
            ) from None
    return hashes


def node_rows(nodes: Mapping[Subtree, bytes]) -> list[dict[str, Any]]:
    return [{**subtree._asdict(), "hash": value.hex()} for subtree, value in nodes.items()]


def as_dicts(result: Result[Any]) -> Iterator[dict[str, Any]]:
    """Plain dicts, which are several times quicker to look into than the library's mappings."""
    names = [str(name) for name in result.keys()]  # noqa: SIM118 (a result is not a dict)
    return (dict(zip(names, row, strict=True)) for rows in result.partitions(32) for row in rows)
