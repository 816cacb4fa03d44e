"""What a pack says of itself, in data/pack.json."""

import json
from datetime import date
from functools import cache
from hashlib import sha256
from importlib.resources import files
from pathlib import Path
from typing import Self

from pydantic import ValidationError

from ...domain.errors import BadInput
from ...domain.moments import Moment
from ...domain.records import Record, describe_faults
from ..audit.mismatch import Period

FORMAT = 1
TERMS = "pack.json"
EVENTS = "log/events.jsonl"
CHECKPOINTS = "log/checkpoints.jsonl"
CHECKPOINT = "log/checkpoint.txt"

_ROOT = __name__.rsplit(".", 3)[0]


class Scope(Record):
    indices: tuple[str, ...] = ()  # Empty for every index.
    first: Moment | None = None
    last: Moment | None = None

    @property
    def period(self) -> Period:
        return Period(self.first, self.last)

    @property
    def holds_every_stream(self) -> bool:
        return not self.indices and self.last is None

    def describe(self) -> str:
        parts = [", ".join(self.indices) or "every index"]
        parts += [f"from {self.first.isoformat()}"] if self.first else []
        parts += [f"through {self.last.isoformat()}"] if self.last else []
        return " ".join(parts)


class Terms(Record):
    format: int = FORMAT
    origin: str
    size: int
    made_on: date
    scope: Scope
    confidential: bool  # Whether confidential items were asked for.
    withheld_as_confidential: tuple[int, ...]
    release: str
    wording: str

    @classmethod
    def parse(cls, text: bytes) -> Self:
        try:
            stated = json.loads(text)["format"]
        except (ValueError, TypeError, KeyError, RecursionError):
            raise BadInput(f"The pack's {TERMS} is damaged. Ask for the pack again.") from None
        if stated != FORMAT:
            raise BadInput(f"The pack is in format {stated!r}, not {FORMAT}. Upgrade levelbook.")
        try:
            return cls.model_validate_json(text)
        except ValidationError as error:
            fault = describe_faults(error)[0]
            raise BadInput(f"The pack's {TERMS} is damaged: {fault}") from None

    @property
    def bag_info(self) -> dict[str, str]:
        return {"Bagging-Date": self.made_on.isoformat(), "External-Identifier": self.origin}


def signed_text(origin: str, manifest_sha256: str) -> str:
    """Its second line is not a number, so this can never pass for a checkpoint."""
    return f"levelbook evidence\n{origin}\n{manifest_sha256}\n"


@cache
def wording() -> str:
    """A digest of all that words a pack's pages. Two installations that share it write alike."""
    digest = sha256()
    for package in ("domain", "projections", "governance"):
        folder = Path(str(files(f"{_ROOT}.{package}")))
        sources = (each for each in folder.rglob("*.*") if each.suffix in _WORDED)
        for path in sorted(sources, key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


_WORDED = (".py", ".toml", ".j2", ".js", ".css")
