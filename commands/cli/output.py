"""Data goes to standard output, and everything that is said about it to standard error."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from io import StringIO
from operator import itemgetter
from unicodedata import east_asian_width

from ...feeds.problems import ProgressLine
from ...governance.reporting.writers.plain_text import one_line, printable, write_csv, write_json
from ...projections.table import Cell, Table, cell_text
from ..runtime.receipt import Receipt
from .options import Format
from .progress import paused, report


@dataclass(frozen=True)
class LaidOut(Table):
    """Rows that have a better form for people than columns. CSV and JSON still give the rows."""

    text: str = ""

    @classmethod
    def of(cls, table: Table, text: str) -> "LaidOut":
        return cls(table.columns, table.rows, table.notes, table.failed, text)


def emit(text: str) -> None:
    """Text that is already safe for a terminal."""
    with paused():
        print(text, end="")


def say(text: str) -> None:
    emit(printable(text) + "\n")


def warn(text: str) -> None:
    with paused():
        sys.stdout.flush()
        print(printable(text), file=sys.stderr)


def show_progress(message: str) -> None:
    """On the line of progress if there is one, and otherwise as a line of its own."""
    if not (isinstance(message, ProgressLine) and report(message, message.fraction)):
        warn(message)


def show_table(table: Table, form: Format) -> None:
    if form in ("csv", "json"):
        (write_csv if form == "csv" else write_json)(table, text := StringIO())
        emit(text.getvalue())
    elif isinstance(table, LaidOut) and table.text:
        say(table.text)
    elif table.rows:
        emit(aligned(table) + "\n")
    elif not table.notes:
        warn("Nothing to show.")
    for note in table.notes:
        warn(note)


def show_receipt(receipt: Receipt, *, dry_run: bool) -> None:
    if receipt.message:
        say(receipt.message)
    for warning in receipt.warnings:
        warn(warning)
    if dry_run:
        warn("This was a dry run: nothing was recorded.")
    elif receipt.next_step:
        say(f"Next: {receipt.next_step}")


def aligned(table: Table) -> str:
    columns = [
        _padded([name, *map(itemgetter(number), table.rows)])
        for number, name in enumerate(table.columns)
    ]
    return "\n".join(map(str.rstrip, map("  ".join, zip(*columns, strict=True))))


def _padded(cells: list[Cell]) -> Iterator[str]:
    # A long column often holds the same objects again and again.
    distinct = dict(zip(map(id, cells), cells, strict=True))
    texts = list(map(cell_text, distinct.values()))
    if not "".join(texts).isprintable():
        texts = list(map(one_line, texts))
    pad = str.rjust if {int, Decimal} & set(map(type, distinct.values())) else str.ljust
    widths = list(map(_width, texts))
    widest = max(widths)
    padded = {
        key: pad(text, widest - width + len(text))
        for key, text, width in zip(distinct, texts, widths, strict=True)
    }
    return map(padded.__getitem__, map(id, cells))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)


def is_interactive() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stderr))
