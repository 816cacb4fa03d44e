"""Finding the header row below any titles, and what its columns are for."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, NoReturn

from ..problems import listed
from .cells import Row, folded, key_of, option, shown
from .sheets import Sheet, is_figure
from .spellings import looks_like_clock

# For each role, the headers that may stand for it, as `key_of` writes them. A bar separates a
# better name from a worse: with both `mid` and `close` in a file, the first is used.
Roles = Mapping[str, str]

TIME = (
    "time date datetime timestamp | dates timeperiod observationdate tradedate ratedate asof "
    "asofdate fixingdate endofday endofdate datum fecha 日期 | effective effectivedate "
    "| day period | data dato datetimeutc endofperiod"
)
_REMARK = re.compile(r"[(\[].*[)\]]")


class Header(NamedTuple):
    row: Row
    positions: dict[str, int]  # By role.
    first_line: int  # Where the data may start.

    @classmethod
    def at(cls, sheet: Sheet, row: Row, positions: dict[str, int]) -> "Header":
        later = (each.line for each in sheet.head if each.line > row.line)
        first_line = next(later, None)
        if first_line is None:
            refuse_header_alone(sheet)
        return cls(row, positions, first_line)


def refuse_header_alone(sheet: Sheet) -> NoReturn:
    if sheet.holds_rows():
        sheet.problems.refuse(
            "none of its rows has both a date that can be read and a number. Dates are days, like "
            "2024-01-15: ask for those, or say which column holds them with --column HEADER=time."
        )
    sheet.problems.refuse(
        "it has a header but no data. Check the dates that were asked for, and fetch it again."
    )


def find_header(sheet: Sheet, required: Roles, optional: Roles | None = None) -> Header | None:
    """The first row that has a column for each required role."""
    for row in sheet.head:
        if is_data(row):
            continue
        if all(_candidates(sheet, row, role, names) for role, names in required.items()):
            roles = {**required, **(optional or {})}
            found = {role: position_of(sheet, row, role, names) for role, names in roles.items()}
            return Header.at(sheet, row, {role: at for role, at in found.items() if at is not None})
    return None


def refuse_headers(sheet: Sheet, expected: str, example: str) -> NoReturn:
    widest = max(sheet.head[:20], key=lambda row: len(row.cells))
    sheet.require_calculated(widest.cells)
    if is_data(sheet.head[0]) and len(sheet.head[0].cells) > 1:
        sheet.problems.refuse(
            f"expected {expected}, but it starts with data: {listed(map(shown, widest.cells))}. "
            f"Name its columns by number, as in --column 2={example}.",
            widest.line,
        )
    sheet.problems.refuse(
        f"expected {expected}, but found {listed(map(shown, widest.cells))}. "
        f"Say what a column holds with, for example, --column HEADER={example}.",
        widest.line,
    )


def column_option(row: Row, position: int, meaning: str) -> str:
    """The option that gives a column a meaning: by its header if that is unique, else by number."""
    header = row.cell(position)
    is_unique = header and list(map(folded, row.cells)).count(folded(header)) == 1
    name = header if is_unique and len(header) <= 60 and header.isprintable() else position + 1
    return option("column", f"{name}={meaning}")


def position_of(sheet: Sheet, row: Row, role: str, names: str) -> int | None:
    found = _candidates(sheet, row, role, names)
    if "TIME_PERIOD" in row.cells:  # SDMX puts a label beside each code: TENOR, Tenor.
        found = [at for at in found if row.cells[at].isupper()] or found
    if len(found) > 1:
        headers = [row.cells[at] for at in found]
        sheet.problems.refuse(
            f"the columns {listed(map(shown, headers))} could each be the {role}. "
            f"Choose, as in {column_option(row, found[0], role)}.",
            row.line,
        )
    return found[0] if found else None


@lru_cache(maxsize=4_096)
def has_name(header: str, names: str) -> bool:
    known = names.split()
    return key_of(header) in known or key_of(_REMARK.sub("", folded(header))) in known


def remark_in(header: str) -> str:
    found = _REMARK.search(header)
    return found[0][1:-1] if found else ""


def holds_clocks(sheet: Sheet, header: Row, position: int) -> bool:
    """Whether a column gives the time of day for dates that are in another."""
    cells = (row.cell(position) for row in sheet.head if row.line > header.line and is_data(row))
    return looks_like_clock(next(filter(None, cells), ""))


def is_data(row: Row) -> bool:
    return any(map(is_figure, row.cells))


def _candidates(sheet: Sheet, row: Row, role: str, names: str) -> list[int]:
    meanings = [sheet.meaning(row, at) for at in range(len(row.cells))]
    if given := [
        at for at, meaning in enumerate(meanings) if key_of(meaning or "") == key_of(role)
    ]:
        return given
    for equals in names.split("|"):
        found = [
            at
            for at, (cell, meaning) in enumerate(zip(row.cells, meanings, strict=True))
            if has_name(meaning or cell, equals)
            and not (role == "time" and holds_clocks(sheet, row, at))
        ]
        if found:
            return found
    return []
