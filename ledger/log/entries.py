"""One event as the log holds it, and the bytes that its leaf hash covers."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cached_property, lru_cache
from json.encoder import encode_basestring as _quoted
from operator import itemgetter
from typing import Any

from eventsourcing.persistence import Notification

from ..crypto.merkle import HASH_LENGTH, leaf_hash
from ..errors import UnusableInput
from ..text import from_hex

SALT_LENGTH = 16
LARGEST_NUMBER = 2**53 - 1  # Every JSON reader holds this exactly.

_NUMBERS = ("position", "schema_version", "version", "transaction_start")
_TEXTS = ("name", "stream", "actor", "signer", "command", "recorded_at", "salt", "leaf", "state")
_INSTANT = re.compile(r"\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\d:\d\d\.\d{6}Z", re.ASCII)
_texts_of = itemgetter(*_TEXTS)


@dataclass(frozen=True, kw_only=True)
class Entry(Notification):
    """An event with its place in the log, its author and its leaf hash."""

    position: int
    name: str
    schema_version: int
    stream: str
    version: int
    actor: str
    signer: str
    command: str
    transaction: int
    recorded_at: datetime
    salt: bytes
    state: bytes = field(repr=False)
    leaf: bytes = b""
    """Calculated from the other fields if it is not given."""

    # The same facts under the names that eventsourcing knows them by.
    id: int = field(init=False, repr=False)
    originator_id: str = field(init=False, repr=False)
    originator_version: int = field(init=False, repr=False)
    topic: str = field(init=False, repr=False)

    def __post_init__(self) -> None:
        vars(self).update(
            id=self.position,
            originator_id=self.stream,
            originator_version=self.version,
            topic=f"{self.name}/{self.schema_version}",
            leaf=self.leaf or leaf_hash(self.leaf_bytes()),
        )

    @cached_property
    def _recorded_text(self) -> str:
        return format_instant(self.recorded_at)

    def leaf_bytes(self) -> bytes:
        """A line of canonical JSON with every other column, then the state as it is stored."""
        return (
            f'{{"actor":{_quoted(self.actor)},"command":{_quoted(self.command)},'
            f'"name":{_quoted(self.name)},"position":{self.position},'
            f'"recorded_at":"{self._recorded_text}","salt":"{self.salt.hex()}",'
            f'"schema_version":{self.schema_version},"signer":{_quoted(self.signer)},'
            f'"stream":{_quoted(self.stream)},"transaction_start":{self.transaction},'
            f'"version":{self.version}}}\n'
        ).encode() + self.state

    def matches_leaf(self) -> bool:
        return leaf_hash(self.leaf_bytes()) == self.leaf

    def to_row(self) -> dict[str, Any]:
        return {
            "position": self.position,
            "name": self.name,
            "schema_version": self.schema_version,
            "stream": self.stream,
            "version": self.version,
            "actor": self.actor,
            "signer": self.signer,
            "command": self.command,
            "transaction_start": self.transaction,
            "recorded_at": self._recorded_text,
            "salt": self.salt.hex(),
            "leaf": self.leaf.hex(),
            "state": self.state.decode(),
        }

    @classmethod
    def from_row(cls, row: Mapping[Any, Any]) -> "Entry":
        """Read columns that may hold anything. ValueError names the first that is malformed.

        Each value has one accepted spelling, so a row that differs gives an entry that differs.
        """
        for column in _NUMBERS:
            if type(number := row[column]) is not int or not 1 <= number <= LARGEST_NUMBER:
                raise ValueError(f"its {column} is not a whole number from 1 up")
        texts = _texts_of(row)
        if set(map(type, texts)) != {str} or not is_storable_text("".join(texts)):
            column = next(each for each in _TEXTS if not is_storable_text(row[each]))
            raise ValueError(f"its {column} is not UTF-8 text")
        try:
            salt, leaf = from_hex(row["salt"], SALT_LENGTH), from_hex(row["leaf"], HASH_LENGTH)
        except ValueError:
            raise ValueError("its salt or leaf is not in the stored form") from None
        # A frozen dataclass sets its fields one by one, which is slow over a whole log.
        entry = object.__new__(cls)
        fields = vars(entry)
        fields.update(row, salt=salt, leaf=leaf, state=row["state"].encode())
        fields["transaction"] = fields.pop("transaction_start")
        fields["recorded_at"] = _parse_instant(row["recorded_at"])
        fields["_recorded_text"] = row["recorded_at"]
        entry.__post_init__()
        return entry

    def to_json(self) -> str:
        """One line of ASCII. The state is a string, because its exact bytes are what is hashed."""
        return json.dumps(self.to_row(), separators=(",", ":"))

    @classmethod
    def from_json(cls, line: str | bytes) -> "Entry":
        try:
            row = json.loads(line)
            if not isinstance(row, dict) or row.keys() != {*_NUMBERS, *_TEXTS}:
                raise ValueError("it does not have the columns of the events table")
            return cls.from_row(row)
        except (ValueError, RecursionError) as error:
            raise UnusableInput(
                f"A line of the log is not an event: {error}", "Use an unaltered export."
            ) from None


def is_storable_text(value: object) -> bool:
    """Whether both databases hold this unchanged: PostgreSQL takes neither NUL nor bad UTF-8."""
    if type(value) is not str or "\0" in value:
        return False
    try:
        return value.isascii() or bool(value.encode())
    except UnicodeEncodeError:
        return False


@lru_cache(maxsize=16)
def format_instant(instant: datetime) -> str:
    """UTC at a fixed width, so that the order of the texts is the order of the times."""
    if instant.tzinfo is None:
        raise ValueError("a recorded time needs a time zone")
    return instant.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")


@lru_cache(maxsize=16)
def _parse_instant(text: str) -> datetime:
    with suppress(ValueError):
        if _INSTANT.fullmatch(text):
            return datetime.fromisoformat(text)
    raise ValueError("its recorded_at is not a time in the stored form")
