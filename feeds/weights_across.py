"""A history of weights with a row for each currency, and a column for each date or year."""

import re
from collections.abc import Iterator
from itertools import pairwise

from .names.currencies import currency_named
from .parsing.cells import Row, code_in, folded, is_missing, shown
from .parsing.headers import column_option
from .parsing.sheets import LEFT_OUT, Sheet, is_figure
from .parsing.spellings import looks_like_time

_YEAR = re.compile(r"(?:19|20)\d\d")


def with_a_row_for_each_weight(sheet: Sheet) -> Sheet:
    """Any other layout is left as it is. Rows keep their lines."""
    for header, below in pairwise(sheet.head):
        if (named := _column_of_currencies(sheet, header, below)) is not None:
            return _turned(sheet, header, named)
    return sheet


def _turned(sheet: Sheet, header: Row, named: int) -> Sheet:
    dated = [
        at
        for at, cell in enumerate(header.cells)
        if _is_a_date(cell) and sheet.meaning(header, at) != LEFT_OUT
    ]

    def rows() -> Iterator[Row]:
        yield Row(header.line, ["currency", "effective", "weight"])
        for row in sheet.rows():
            if row.line <= header.line:
                continue
            for at, cell in enumerate(row.cells):
                if at in dated and not is_missing(cell):  # A gap: it is not in that basket.
                    yield Row(row.line, [row.cell(named) or row.cells[0], header.cells[at], cell])
                elif is_figure(cell) and sheet.meaning(header, at) != LEFT_OUT:
                    sheet.problems.fault(
                        header.line,
                        f"{shown(header.cell(at))} is not a date or a year. To leave it out: "
                        f"{column_option(header, at, LEFT_OUT)}.",
                    )

    return sheet.rearranged(rows())


def _column_of_currencies(sheet: Sheet, row: Row, below: Row) -> int | None:
    """If `row` heads the table. A title such as `As of,2025-01-02` has a header below it."""
    first_date = next((at for at, cell in enumerate(row.cells) if _is_a_date(cell)), None)
    if first_date is None or any(map(looks_like_time, below.cells)):
        return None
    labels = row.cells[:first_date]
    if any(is_figure(cell) or currency_named(folded(cell)) for cell in labels):
        return None
    found = [
        at
        for at, cell in enumerate(below.cells)
        if currency_named(folded(cell)) and sheet.meaning(row, at) != LEFT_OUT
    ]
    # Beside a column of countries, the codes are the surer guide.
    return min(found, key=lambda at: len(code_in(below.cells[at])), default=None)


def _is_a_date(cell: str) -> bool:
    return looks_like_time(cell) or bool(_YEAR.fullmatch(code_in(cell)))
