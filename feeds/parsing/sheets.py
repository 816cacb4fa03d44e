"""A user's file as rows, before anything is known of its layout."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from ...domain.market.observations import FileOrigin
from .. import limits
from ..options import ReadOptions
from ..problems import Problems
from .cells import UNCALCULATED, Row, clean, folded, is_uncalculated
from .delimited import blocks_of, rows_of
from .numbers import looks_like_number
from .spellings import looks_like_time

LEFT_OUT = "-"
_HEAD_ROWS = 300


class OpenEnd(NamedTuple):
    """The last cell of a text that does not end in a line break."""

    line: int
    cell: str


@dataclass(frozen=True)
class Sheet:
    origin: FileOrigin
    name: str  # Of the file inside, if it came in a zip.
    options: ReadOptions
    problems: Problems
    renames: dict[str, str]
    form: str = ""  # How it was saved, such as "JSON".
    head: list[Row] = field(default_factory=list)  # The first rows that are not blank.
    content: str | list[Row] = ""  # Delimited text, or any other format's rows.
    delimiter: str = ""
    open_end: OpenEnd | None = None
    lacks_last_cell: bool = False  # It stops at a delimiter.
    from_1904: bool = False
    gap: str = ""  # A further way in which this publisher writes a missing value.
    usual_order: str | None = None  # Of this publisher's dates.
    recorded: Callable[[str], Sequence[str]] = lambda series: ()  # Its latest values in the book.
    unattended: bool = False  # Nobody has seen the file, which may be half written.

    def renamed(self, header: str) -> str | None:
        """What --column says that a header means."""
        return self.renames.get(folded(header))

    def meaning(self, row: Row, position: int) -> str | None:
        """What --column says of a column, by its number or by its cell in this row."""
        return self.renamed(column_name(position)) or self.renamed(row.cell(position))

    def trusts(self, text: str) -> bool:
        return folded(text) in map(folded, self.options.trust)

    def rows(self) -> Iterator[Row]:
        """Every row that is not blank, trimmed."""
        rows: Iterable[Row]
        if isinstance(self.content, str):
            rows = (
                row
                for line, block in blocks_of(self.content)
                for row in rows_of(block, line, self.delimiter, self.problems)
            )
        else:
            rows = self.content
        return filter(lambda row: row.cells, map(_trimmed, rows))

    def holding(self, content: str | list[Row]) -> "Sheet":
        sheet = replace(self, content=content)
        return replace(sheet, head=list(islice(sheet.rows(), _HEAD_ROWS)))

    def rearranged(self, rows: Iterable[Row]) -> "Sheet":
        held = list(islice(rows, limits.RECORDS.given(self.options) + 2))
        limits.RECORDS.require(len(held) - 1, self.options, self.problems)
        return self.holding(held)

    def require_calculated(self, cells: Iterable[str]) -> None:
        if not isinstance(self.content, str) and (cell := next(filter(is_uncalculated, cells), "")):
            self.problems.refuse(
                f"the formula in {cell.removeprefix(UNCALCULATED)} has no saved value. "
                "Open the workbook in a spreadsheet and save it."
            )

    def holds_data(self) -> bool:
        """A cover sheet may show one date or version number; data has more."""
        return sum(is_figure(cell) for row in self.head for cell in row.cells) > 1

    def holds_rows(self) -> bool:
        """Whether anything like a row of data follows the widest row of labels."""
        labels = (row for row in self.head if not any(map(is_figure, row.cells)))
        header = max(labels, key=lambda row: len(row.cells), default=Row(0, []))
        below = (row.cells for row in self.head if row.line > header.line)
        return any(len(cells) > 1 and any(map(is_figure, cells)) for cells in below)


def column_name(position: int) -> str:
    return f"column {position + 1}"


def is_figure(cell: str) -> bool:
    return looks_like_time(cell) or looks_like_number(cell) or is_uncalculated(cell)


def _trimmed(row: Row) -> Row:
    cells = [clean(cell) for cell in row.cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(row.line, cells)
