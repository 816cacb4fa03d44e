"""Rows as an Excel workbook, in which text stays text and numbers stay numbers."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO
from typing import Any, NamedTuple

import xlsxwriter

from ....domain.errors import BadInput
from ....ledger.progress import tracked
from ....projections.table import Cell, Table, cell_text
from .plain_text import printable

CREATOR = "levelbook"
_MOST_ROWS = 1_048_575  # Excel's limit, less the heading.
_ROWS_MEASURED = 200


class Formula(NamedTuple):
    """It is stored without a result, so whatever opens it does the arithmetic."""

    text: str
    decimals: int | None = None


class InUtc(NamedTuple):
    """An instant as an Excel time, which has no offset."""

    instant: datetime


SheetCell = Cell | float | Formula | InUtc


class Workbook:
    def __init__(self) -> None:
        self._saved = BytesIO()
        self._book = xlsxwriter.Workbook(self._saved, {"constant_memory": True})
        self._book.set_properties({"author": CREATOR})
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}

    def sheet(self, title: str, widths: Mapping[str, int] | None = None) -> "Sheet":
        """`widths` has each column's heading."""
        added = self._book.add_worksheet(title)
        sheet = Sheet(self, added)
        if widths:
            added.freeze_panes(1, 0)
            for number, width in enumerate(widths.values()):
                added.set_column(number, number, width)
            sheet.append(list(widths), bold=True)
        return sheet

    def style(self, **settings: Any) -> Any:
        if (key := tuple(settings.items())) not in self._styles:
            self._styles[key] = self._book.add_format(settings)
        return self._styles[key]

    def content(self) -> bytes:
        self._book.close()
        return self._saved.getvalue()


class Sheet:
    def __init__(self, book: Workbook, sheet: Any) -> None:
        self._style, self._sheet = book.style, sheet
        self.rows = 0

    def append(self, cells: Sequence[SheetCell], *, bold: bool = False) -> None:
        for column, cell in enumerate(cells):
            if cell is not None and cell != "":
                self._write((self.rows, column), cell, bold)
        self.rows += 1

    def _write(self, place: tuple[int, int], cell: SheetCell, bold: bool) -> None:
        sheet = self._sheet
        match cell:
            case str() | datetime():
                text = printable(cell_text(cell))
                # The prefix keeps it text even after someone has edited the cell.
                style = self._style(bold=bold, quote_prefix=text.startswith(("=", "#")))
                sheet.write_string(*place, text, style)
            case Decimal():
                decimals = len(cell_text(cell).partition(".")[2])
                sheet.write_number(*place, float(cell), self._with_decimals(decimals))
            case date():
                sheet.write_datetime(*place, cell, self._style(num_format="yyyy-mm-dd"))
            case InUtc():
                naive = cell.instant.astimezone(UTC).replace(tzinfo=None)
                sheet.write_datetime(*place, naive, self._style(num_format="yyyy-mm-dd h:mm:ss"))
            case Formula():
                style = None if cell.decimals is None else self._with_decimals(cell.decimals)
                sheet.write_formula(*place, cell.text, style, "")
            case _:
                sheet.write(*place, cell)

    def _with_decimals(self, decimals: int) -> Any:
        return self._style(num_format=f"0.{'0' * decimals}".rstrip("."))


def workbook(table: Table) -> bytes:
    """Excel's times have no offset, so each is given as text, and again in UTC for sums."""
    if len(table.rows) > _MOST_ROWS:
        raise BadInput(f"Excel holds {_MOST_ROWS:,} rows, not {len(table.rows):,}. Write a .csv.")
    widths, timed = {}, []
    for number, name in enumerate(table.columns):
        texts = [name, *(cell_text(row[number]) for row in table.rows[:_ROWS_MEASURED])]
        widths[name] = min(max(map(len, texts)) + 3, 80)
        timed += [number] * any(isinstance(row[number], datetime) for row in table.rows)
    book = Workbook()
    sheet = book.sheet("Data", widths | {f"{table.columns[each]}_utc": 22 for each in timed})
    for row in tracked(table.rows, "Writing the workbook", len(table.rows)):
        sheet.append([*row, *(_in_utc(row[each]) for each in timed)])
    if table.notes:
        notes = book.sheet("Notes")
        for note in table.notes:
            notes.append([note])
    return book.content()


def _in_utc(value: Cell) -> InUtc | None:
    return InUtc(value) if isinstance(value, datetime) else None
