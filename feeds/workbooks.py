"""An .xlsx workbook's sheet of data, as the text that a CSV file would hold."""

import io
import re
import warnings
import zipfile
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from ..domain.errors import BadInput
from .cells import Row, folded, shown
from .findings import Findings, listed
from .numbers import looks_like_number
from .options import ReadOptions
from .spellings import looks_like_time

_FORMULA_WITHOUT_VALUE = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_LITERALS_IN_FORMAT = re.compile(r'"[^"]*"|\\.|\[[^]]*]')


def read_workbook(data: bytes, options: ReadOptions, findings: Findings) -> list[Row]:
    import openpyxl  # Slow to load, and most files are text.

    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which are not read.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            if options.sheet:
                titles = [title for title in sheets if folded(title) == folded(options.sheet)]
            else:
                titles = [title for title in sheets if sheets[title].sheet_state == "visible"]
            found = {title: _rows(sheets[title], options) for title in titles}
            if len(found) > 1:
                found = {title: rows for title, rows in found.items() if _holds_data(rows)}
            if len(found) != 1:
                findings.refuse(
                    f"its sheets are {listed(map(shown, sheets))}. Choose with --sheet NAME."
                )
            _require_calculated(data, findings)
    except BadInput:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged file.
        findings.refuse(f"the workbook is damaged ({shown(str(error))}). Fetch or save it again.")
    [(title, rows)] = found.items()
    if len(sheets) > 1:
        findings.note(f"Read only the sheet {shown(title)}.")
    return rows


def _require_calculated(data: bytes, findings: Findings) -> None:
    """A formula that was never calculated would otherwise pass for a gap."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and (
                cell := _FORMULA_WITHOUT_VALUE.search(archive.read(name))
            ):
                findings.refuse(
                    f"the formula in {cell[1].decode('ascii')} has no saved value. "
                    "Open the workbook in a spreadsheet and save it."
                )


def _rows(sheet: Any, options: ReadOptions) -> list[Row]:
    sheet.reset_dimensions()  # Some programs declare a smaller range than they fill.
    mark = "," if options.decimal == "comma" else "."
    rows = (
        Row(line, [_text(cell, mark) for cell in cells])
        for line, cells in enumerate(sheet.iter_rows(), 1)
    )
    return [row for row in rows if any(row.cells)]


def _holds_data(rows: list[Row]) -> bool:
    """A cover sheet may show one date or version number; data has more."""
    figures = (
        cell
        for row in rows
        for cell in row.cells
        if looks_like_number(cell) or looks_like_time(cell)
    )
    return next(figures, None) is not None and next(figures, None) is not None


def _text(cell: Any, mark: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime):
        shows_clock = "h" in _format_of(cell).lower()
        return (value if shows_clock or value.time() != time() else value.date()).isoformat()
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    # A spreadsheet keeps 15 digits. Any beyond them are noise from its binary arithmetic.
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    text = f"{number.scaleb(2):f}%" if "%" in _format_of(cell) else f"{number:f}"
    return text.replace(".", mark)


def _format_of(cell: Any) -> str:
    return _LITERALS_IN_FORMAT.sub("", cell.number_format or "")
