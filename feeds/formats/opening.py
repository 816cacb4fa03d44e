"""From a file of any format, or a DataFrame, to one sheet of rows."""

import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from ...domain.errors import BadInput
from .. import limits
from ..options import ReadOptions
from ..parsing.cells import Row, clean, folded, shown
from ..parsing.delimited import delimiter_of
from ..parsing.files import FileBytes, read_bytes, unpack
from ..parsing.sheets import OpenEnd, Sheet, column_name, is_figure
from ..problems import Problems, listed
from .frames import Frame, frame_file, parquet_text
from .json_records import json_rows
from .text import decoded_text
from .workbooks.reading import WorkbookRows, read_workbook
from .xml_documents import xml_rows

TableFile = str | Path | Frame

_DELIMITER_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_COLUMN_NUMBER = re.compile(r"(?:#|COLUMN )?([1-9][0-9]{0,2})")
_JSON_START = re.compile(r"\s*(?:\{|\[\s*[\[{\"\]])")
_XML_START = re.compile(r"\s*<(?:[?!]|[\w:.-]+\s+[\w:]+\s*=|(?i:html|head|body|table)>)")


def load(file: TableFile | FileBytes, options: ReadOptions) -> FileBytes:
    if isinstance(file, FileBytes):
        return file
    return read_bytes(file, options) if isinstance(file, str | Path) else frame_file(file, options)


def names_by_number(column: str) -> bool:
    """Whether a --column option, such as `5=EURUSD`, goes by the column's place."""
    return bool(_COLUMN_NUMBER.fullmatch(folded(column.rpartition("=")[0])))


def open_sheet(
    file: TableFile | FileBytes,
    options: ReadOptions,
    looks_right: Callable[[Sheet], object],
    progress: Callable[[str], None] | None = None,
) -> Sheet:
    """`looks_right` picks among a workbook's sheets. It must say yes to a faulty one too."""
    renames = _renames(options.columns)
    origin, data = load(file, options)
    problems = Problems(origin.name, progress)
    name, data, workbook = unpack(data, options, problems)
    blank = Sheet(origin, name, options, problems, renames)
    if workbook:
        sheet = _chosen(blank, read_workbook(data, workbook, options, problems), looks_right)
    elif data.startswith(b"PAR1"):
        sheet = replace(_delimited(blank, parquet_text(data, options, problems)), form="Parquet")
    else:
        text = decoded_text(data, options.encoding, problems)
        del data
        sheet = _of_text(blank, text)
    if not sheet.head:
        sheet.problems.refuse("the file is empty. Fetch or export it again.")
    for row in sheet.head:
        _require_columns(len(row.cells), row.line, sheet.problems)
    if not any(map(names_by_number, options.columns)):
        return sheet
    sheet = _with_header(sheet)
    # A number means the same column in another file only if that has the same header.
    labels = (row.cells for row in sheet.head if not any(map(is_figure, row.cells)))
    widest: list[str] = max(labels, key=len, default=[])
    header = "\n".join(widest).encode(errors="replace")
    return replace(sheet, form=f"{sheet.form}, header {zlib.crc32(header):08x}")


def _of_text(blank: Sheet, text: str) -> Sheet:
    options, problems = blank.options, blank.problems
    if _JSON_START.match(text):
        problems.unit = "record"
        return replace(blank, form="JSON").holding(json_rows(text, options, problems))
    if _XML_START.match(text):
        form, rows = xml_rows(text, options, problems)
        return replace(blank, form=form).holding(rows)
    return _delimited(blank, text)


def _delimited(blank: Sheet, text: str) -> Sheet:
    options, problems = blank.options, blank.problems
    delimiter, lines = delimiter_of(text), text.count("\n")
    _require_columns(text[: 2**20].partition("\n")[0].count(delimiter) + 1, 1, problems)
    limits.ROWS.require(lines - 1, options, problems)
    limits.CELLS.require(text.count(delimiter) + lines, options, problems)
    last_cell = clean(text[max(text.rfind("\n"), text.rfind(delimiter)) + 1 :])
    open_end = OpenEnd(lines + 1, last_cell) if last_cell and not options.uncut else None
    form = f"text with {_DELIMITER_NAMES[delimiter]}"
    is_short = not options.uncut and _stops_at(text, delimiter)
    return replace(
        blank, form=form, delimiter=delimiter, open_end=open_end, lacks_last_cell=is_short
    ).holding(text)


def _stops_at(text: str, delimiter: str) -> bool:
    """With no line break, and not as a habit of the line before."""
    if not text[-80:].rstrip(" ").endswith(delimiter):
        return False
    return not text.rpartition("\n")[0].rstrip("\r ").endswith(delimiter)


def _chosen(blank: Sheet, book: WorkbookRows, looks_right: Callable[[Sheet], object]) -> Sheet:
    """The one sheet that could be meant. Between two there is no guessing."""
    blank = replace(blank, form="a workbook", from_1904=book.from_1904)
    sheets = {title: blank.holding(rows) for title, rows in book.rows.items()}
    titles = list(sheets)
    if len(titles) > 1:
        titles = [title for title in sheets if _could_be_meant(sheets[title], looks_right)]
        if len(titles) > 1:
            blank.problems.refuse(
                f"the sheets {listed(map(shown, titles))} could each be the one to read. "
                "Choose with --sheet NAME."
            )
        titles = titles or [title for title in sheets if sheets[title].holds_data()]
    if len(titles) != 1:
        blank.problems.refuse(
            f"its sheets are {listed(map(shown, book.titles))}. Choose with --sheet NAME."
        )
    [title] = titles
    if len(book.titles) > 1:
        blank.problems.file += f", sheet {shown(title)}"
        blank.problems.note(f"Read only the sheet {shown(title)}.")
    if hidden := book.hidden[title]:
        blank.problems.note(f"Hidden cells were treated like any others: {hidden}.")
    return sheets[title]


def _could_be_meant(sheet: Sheet, looks_right: Callable[[Sheet], object]) -> bool:
    try:
        return bool(sheet.head and looks_right(replace(sheet, problems=Problems(sheet.name))))
    except BadInput:  # It has the header, and something is wrong with it.
        return True


def _with_header(sheet: Sheet) -> Sheet:
    """A file that starts with its data gets a header."""
    first = sheet.head[0]
    width = max(len(row.cells) for row in sheet.head)
    names = list(map(column_name, range(width)))
    is_data = first.line and len(first.cells) > 1 and any(map(is_figure, first.cells))
    if not is_data or len(first.cells) * 2 <= width:
        return sheet
    header = Row(0, names)
    content = sheet.content if isinstance(sheet.content, str) else [header, *sheet.content]
    return replace(sheet, head=[header, *sheet.head], content=content)


def _renames(columns: tuple[str, ...]) -> dict[str, str]:
    renames = {}
    for given in columns:
        header, equals, meaning = given.rpartition("=")  # A header may hold one: EUR=, A$1=USD.
        if not equals or not meaning.strip():
            raise BadInput(f"--column {given} needs the form HEADER=SERIES, such as Close=EURUSD.")
        if number := _COLUMN_NUMBER.fullmatch(folded(header)):
            renames[folded(column_name(int(number[1]) - 1))] = meaning.strip()
        renames[folded(header)] = meaning.strip()
    return renames


def _require_columns(columns: int, line: int, problems: Problems) -> None:
    if columns > limits.MAX_COLUMNS:
        problems.refuse(
            f"{columns:,} columns are over the limit of {limits.MAX_COLUMNS:,}. "
            "Export fewer at a time.",
            line,
        )
