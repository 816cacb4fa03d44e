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
    header = next((row for row, below in pairwise(sheet.head) if _heads(row, below)), None)
    if header is None:
        return sheet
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
            for at, cell in enumerate(row.cells[1:], 1):
                if at in dated and not is_missing(cell):  # A gap: it is not in that basket.
                    yield Row(row.line, [row.cells[0], header.cells[at], cell])
                elif is_figure(cell) and sheet.meaning(header, at) != LEFT_OUT:
                    sheet.problems.fault(
                        header.line,
                        f"{shown(header.cell(at))} is not a date or a year. To leave it out: "
                        f"{column_option(header, at, LEFT_OUT)}.",
                    )

    return sheet.rearranged(rows())


def _heads(row: Row, below: Row) -> bool:
    """Not a title such as `As of,2025-01-02`, which has a header between it and the currencies."""
    return (
        not currency_named(folded(row.cells[0]))
        and not is_figure(row.cells[0])
        and any(map(_is_a_date, row.cells))
        and bool(currency_named(folded(below.cells[0])))
        and not any(map(looks_like_time, below.cells))
    )


def _is_a_date(cell: str) -> bool:
    return looks_like_time(cell) or bool(_YEAR.fullmatch(code_in(cell)))
