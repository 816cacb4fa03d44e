"""The events and aggregates of a book at one position."""

from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import TypeVar, overload

from sqlalchemy import Connection

from ..domain.aggregates.base import Aggregate, Event
from ..domain.aggregates.publication import Publication
from ..domain.errors import BadInput
from ..ledger.log.reader import Reader
from .application import Levelbook, decode

A = TypeVar("A", bound=Aggregate)
E = TypeVar("E", bound=Event)
_LISTED_BY = {
    "approval": "people requests",
    "export": "audit log --event EvidenceExported",
    "publication": "status",
    "rate-fix": "timeline --all",
    "roster": "people list",
}


class LogView:
    def __init__(self, reader: Reader, tables: Connection | None = None) -> None:
        """`tables` holds the projections, if they are not the book's own."""
        self.reader = reader
        self.application = Levelbook(reader)
        self._tables = tables or reader.connection
        self._aggregates: dict[str, Aggregate | None] = {}

    @property
    def position(self) -> int:
        return self.reader.size

    @property
    def tables(self) -> Connection:
        return self._tables

    def event(self, position: int) -> Event:
        return decode(self.reader.entry(position))

    @overload
    def events(
        self,
        kind: type[E],
        /,
        *kinds: type[E],
        stream: str | None = None,
        positions: Iterable[int] | None = None,
        after: int = 0,
    ) -> Iterator[E]: ...

    @overload
    def events(
        self,
        *kinds: type[Event],
        stream: str | None = None,
        positions: Iterable[int] | None = None,
        after: int = 0,
    ) -> Iterator[Event]: ...

    def events(
        self,
        *kinds: type[Event],
        stream: str | None = None,
        positions: Iterable[int] | None = None,
        after: int = 0,
    ) -> Iterator[Event]:
        names = [kind.__name__ for kind in kinds]
        entries = self.reader.entries(after, names=names, stream=stream, positions=positions)
        return map(decode, entries)

    def find(self, kind: type[A], name: str) -> A | None:
        stream = kind.stream(name)
        if stream not in self._aggregates:
            self._aggregates[stream] = self.application.load(stream)
        aggregate = self._aggregates[stream]
        return aggregate if isinstance(aggregate, kind) else None

    def get(self, kind: type[A], name: str) -> A:
        """Letter case is forgiven, so take the aggregate's own `name` from the result."""
        if aggregate := self.find(kind, name):
            return aggregate
        names = {each.casefold(): each for each in self.names(kind)}
        if name.casefold() in names:
            return self.get(kind, names[name.casefold()])
        close = get_close_matches(name.casefold(), names, n=1, cutoff=0.8)
        guess = f"Did you mean {names[close[0]]}? " if close and not kind.numbered_as else ""
        listing = _LISTED_BY.get(kind.kind, f"{kind.kind} list")
        raise BadInput(f"The book has no {kind.noun} '{name}'", f"{guess}See: levelbook {listing}")

    def names(self, kind: type[Aggregate]) -> list[str]:
        return [stream.partition("/")[2] for stream in self.reader.streams(kind.stream(""))]

    def all(self, kind: type[A]) -> list[A]:
        return [self.get(kind, name) for name in self.names(kind)]

    def publication(self, code: str) -> Publication:
        return self.find(Publication, code) or Publication(id=Publication.stream(code))
