"""A user's file opened as rows, before anything is known of its layout."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ..domain.errors import BadInput
from ..domain.observations import FileOrigin
from .cells import Row, clean, folded
from .delimited import blocks_of, delimiter_of, rows_of
from .files import read_bytes, unpack
from .findings import Findings
from .options import ReadOptions
from .text import decode
from .workbooks import read_workbook

MAX_COLUMNS = 2_000
LEFT_OUT = "-"
_HEAD_ROWS = 300


@dataclass(frozen=True)
class Sheet:
    origin: FileOrigin
    name: str  # Of the file inside, if it came in a zip.
    options: ReadOptions
    findings: Findings
    head: list[Row]  # The first rows that are not blank. The header is among them.
    content: str | list[Row]  # Delimited text, or a workbook's rows.
    delimiter: str
    renames: dict[str, str]

    def renamed(self, header: str) -> str | None:
        """What --column says that a header means."""
        return self.renames.get(folded(header))


def open_sheet(
    file: str | Path, options: ReadOptions, progress: Callable[[str], None] | None = None
) -> Sheet:
    renames = dict(map(_rename, options.columns))
    origin, data = read_bytes(file)
    findings = Findings(origin.name, progress)
    name, data, is_workbook = unpack(data, options.member, findings)
    content: str | list[Row]
    if is_workbook:
        content, delimiter = read_workbook(data, options, findings), ""
        rows = iter(content)
    else:
        text = decode(data, options.encoding, findings)
        if text[:100].lstrip().startswith(("<!", "<?", "<html", "<HTML", "{", "[{")):
            findings.refuse("this is a web page, XML or JSON. Download the data as CSV or .xlsx.")
        content, delimiter = text, delimiter_of(text)
        _require_within_limit(text[: 2**20].partition("\n")[0].count(delimiter) + 1, 1, findings)
        rows = (
            row
            for line, block in blocks_of(text)
            for row in rows_of(block, line, delimiter, findings)
        )
    head = list(islice(filter(lambda row: row.cells, map(_trimmed, rows)), _HEAD_ROWS))
    if not head:
        findings.refuse("the file is empty. Fetch or export it again.")
    for row in head:
        _require_within_limit(len(row.cells), row.line, findings)
    return Sheet(origin, name, options, findings, head, content, delimiter, renames)


def _rename(option: str) -> tuple[str, str]:
    header, equals, meaning = option.rpartition("=")  # A header may hold one: EUR=, A$1=USD.
    if not equals or not meaning.strip():
        raise BadInput(f"--column {option} needs the form HEADER=SERIES, such as Close=EURUSD.")
    return folded(header), meaning.strip()


def _trimmed(row: Row) -> Row:
    cells = [clean(cell) for cell in row.cells]
    while cells and not cells[-1]:
        cells.pop()
    return Row(row.line, cells)


def _require_within_limit(columns: int, line: int, findings: Findings) -> None:
    if columns > MAX_COLUMNS:
        findings.refuse(
            f"{columns:,} columns are over the limit of {MAX_COLUMNS:,}. Export fewer at a time.",
            line,
        )
