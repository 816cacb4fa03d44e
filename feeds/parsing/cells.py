"""The text in a table's cells."""

import re
import shlex
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Positions = NDArray[np.int64]

UNCALCULATED = "#FORMULA!"  # With its address, this stands for a formula with no saved value.

_INVISIBLE = " \t\n\N{NO-BREAK SPACE}\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}"
_MISSING = frozenset(
    {"", ".", "..", "...", "-", "--", "\N{EN DASH}", "\N{EM DASH}"}
    | {"N/A", "NA", "N.A.", "ND", "NULL", "#N/A", "#N/A N/A"}
)


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


class FileColumn(NamedTuple):
    name: str
    cells: list[str]
    lines: Positions

    def at(self, rows: Positions, name: str | None = None) -> "FileColumn":
        return FileColumn(name or self.name, pick(self.cells, rows), self.lines[rows])

    def last(self) -> "FileColumn":
        return FileColumn(self.name, self.cells[-1:], self.lines[-1:])


def pick(cells: list[str], rows: Positions) -> list[str]:
    return list(map(cells.__getitem__, rows.tolist()))


def clean(cell: str) -> str:
    """Without padding, or the ="..." and leading apostrophe that keep text as text in Excel."""
    cell = cell.strip().strip(_INVISIBLE)
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell.removeprefix("'")


@lru_cache(maxsize=1_024)
def folded(cell: str) -> str:
    """In capitals with single spaces, for comparing names."""
    return " ".join(unicodedata.normalize("NFKC", clean(cell)).upper().split())


@lru_cache(maxsize=1_024)
def key_of(header: str) -> str:
    """Letters and digits alone, so that `Notional (EUR)` is `notional_eur`."""
    return re.sub(r"[\W_]", "", folded(header).replace("%", "PERCENT")).lower()


def code_in(cell: str) -> str:
    """A year or a numeric code, undoing what a number format did to it: 2017.0 or 2,017."""
    text = folded(cell)
    if re.fullmatch(r"[0-9][,. ][0-9]{3}", text) and text[0] != "0":
        return text[0] + text[2:]
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)


def is_missing(cell: str) -> bool:
    return clean(cell).upper() in _MISSING


def is_uncalculated(cell: str) -> bool:
    return cell.startswith(UNCALCULATED)


def shown(cell: str) -> str:
    """Quoted for a message: short, and with no control characters to upset a terminal."""
    cell = cell.strip()
    return repr(cell if len(cell) <= 80 else cell[:77] + "...")


def option(name: str, value: str) -> str:
    """An option to paste into a shell, always quoted."""
    text = "".join(each if each.isprintable() else " " for each in value)
    return f"--{name} {shlex.quote(text)}" if "'" in text else f"--{name} '{text}'"


def is_power_of_ten(cell: str) -> bool:
    return bool(re.fullmatch(r"1(?:0*|0{0,2}(?:[, ]000)+)(?:[.,]0+)?", clean(cell)))


def numbered(cells: list[str]) -> tuple[list[str], Positions]:
    """The distinct cells, and for each row its place among them."""
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    return list(places), np.fromiter(map(places.__getitem__, cells), np.int64, len(cells))


def rows_by_label(labels: Positions) -> list[Positions]:
    """For each label from 0 up, the rows that have it, in their order."""
    if not len(labels):
        return []
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
