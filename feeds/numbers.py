"""Numbers as people write them, to plain decimals with the same digits. Never through a float."""

import re
from collections.abc import Collection, Sequence
from decimal import Context, Decimal

from .cells import Column, clean, is_missing, shown
from .findings import Findings

MISSING = ""

_UNROUNDED = Context(prec=400)
_PLAIN_CELL = r"-?+(?:[1-9][0-9]{0,29}+|0)(?:\.[0-9]{1,40}+)?+"
_PLAIN = re.compile(_PLAIN_CELL)
_PLAIN_COLUMN = re.compile(rf"(?:{_PLAIN_CELL}\n|\n)*+")
_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_SPACERS = str.maketrans(
    dict.fromkeys("'\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\u2009\u202f", " ")
    | {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
)
_DRESSED = re.compile(r"([-+]?)[$€£¥]? ?(-?)(.*?) ?[%$€£¥]?", re.DOTALL)
_OTHER_MARK = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_UNSIGNED = {
    mark: re.compile(
        rf"(?=[{mark}]?[0-9])"
        rf"(?P<whole>[0-9]{{0,30}}|[1-9][0-9]{{0,2}}(?P<by>[{other} ])[0-9]{{3}}"
        rf"(?:(?P=by)[0-9]{{3}}){{0,8}})"
        rf"(?:[{mark}](?P<fraction>[0-9]{{0,40}}))?(?P<power>[eE][-+]?0?[0-9]{{1,2}})?"
    )
    for mark, other in _OTHER_MARK.items()
}


def looks_like_number(cell: str) -> bool:
    digits = _undressed(cell)[1]
    return any(pattern.fullmatch(digits) for pattern in _UNSIGNED.values())


def read_numbers(
    columns: Sequence[Column],
    findings: Findings,
    *,
    decimal: str | None,
    semicolons: bool,
    in_percent: Collection[str],
) -> list[list[str]]:
    """Each column as plain decimals, with MISSING for gaps and faults.

    The columns share one decimal mark. Those named `in_percent` may carry a percent sign.
    """
    plain = [_is_plain(column.cells) for column in columns]
    if decimal:
        mark = "," if decimal == "comma" else "."
    elif semicolons or any(
        "," in "".join(column.cells) for column, ok in zip(columns, plain, strict=True) if not ok
    ):
        mark = _decimal_mark(columns, findings)
    else:
        mark = "."
    return [
        column.cells
        if ok and mark == "."
        else _cell_by_cell(column, mark, bool(decimal), column.name in in_percent, findings)
        for column, ok in zip(columns, plain, strict=True)
    ]


def shifted(value: str, places: int) -> str:
    """The value times ten to the power of `places`, exactly."""
    return value and f"{Decimal(value).scaleb(places, _UNROUNDED):f}"


def halfway(low: str, high: str) -> str:
    return f"{_UNROUNDED.divide(_UNROUNDED.add(Decimal(low), Decimal(high)), 2):f}"


def _is_plain(cells: list[str]) -> bool:
    text = "\n".join(cells) + "\n"
    return text.count("\n") == len(cells) and bool(_PLAIN_COLUMN.fullmatch(text))


def _undressed(cell: str) -> tuple[str, str]:
    """The sign, and the digits with their marks."""
    cell = clean(cell).translate(_SPACERS)
    if cell.startswith("(") and cell.endswith(")"):
        cell = "-" + cell[1:-1]
    parts = _DRESSED.fullmatch(cell)
    if not parts or (parts[1] and parts[2]):
        return "", cell
    return (parts[1] or parts[2]).strip("+"), parts[3]


def _decimal_mark(columns: Sequence[Column], findings: Findings) -> str:
    """The mark of the first cell that can be read only one way. The rest must then agree."""
    doubtful = None
    for column in columns:
        for line, cell in zip(column.lines, column.cells, strict=True):
            digits = _undressed(cell)[1]
            marks = [mark for mark, pattern in _UNSIGNED.items() if pattern.fullmatch(digits)]
            if len(marks) == 1:
                return marks[0]
            if not doubtful and _EITHER_WAY.fullmatch(digits):
                doubtful = line, cell
    if doubtful:
        findings.refuse(_in_doubt(doubtful[1]), doubtful[0])
    return "."


def _in_doubt(cell: str) -> str:
    return (
        f"{shown(cell)} may have a decimal mark or a thousands separator. "
        "Give the file's decimal mark: --decimal point or --decimal comma."
    )


def _cell_by_cell(
    column: Column, mark: str, mark_is_given: bool, in_percent: bool, findings: Findings
) -> list[str]:
    other = _OTHER_MARK[mark]
    values: dict[str, str] = {}
    faults: dict[str, str] = {}
    doubtful: list[str] = []
    groups_thousands = mark_is_given
    for cell in dict.fromkeys(column.cells):
        if other not in cell and _PLAIN.fullmatch(value := cell.replace(mark, ".")):
            values[cell] = value
            continue
        values[cell] = MISSING
        if is_missing(cell):
            continue
        sign, digits = _undressed(cell)
        parts = _UNSIGNED[mark].fullmatch(digits)
        if "%" in cell and not in_percent:
            faults[cell] = f"{shown(cell)} is a percentage, which this cannot be."
        elif parts:
            values[cell] = sign + _plain_digits(parts)
            if parts["by"] == other and _EITHER_WAY.fullmatch(digits):
                doubtful.append(cell)
            elif parts["by"] == other:
                groups_thousands = True
        elif _UNSIGNED[other].fullmatch(digits):
            faults[cell] = (
                f"{shown(cell)} does not fit the file's decimal {_MARK_NAMES[mark]} (--decimal)."
            )
        else:
            faults[cell] = f"{shown(cell)} is not a finite number."
    if not groups_thousands:  # A lone 1,234 among decimal points may be a slip of the finger.
        faults |= {cell: _in_doubt(cell) for cell in doubtful}
    if faults:
        for line, cell in zip(column.lines, column.cells, strict=True):
            if cell in faults:
                findings.fault(line, f"{column.name}: {faults[cell]}")
    return list(map(values.__getitem__, column.cells))


def _plain_digits(parts: re.Match[str]) -> str:
    whole = re.sub(r"\D", "", parts["whole"]) or "0"
    return f"{Decimal(whole + '.' + (parts['fraction'] or '') + (parts['power'] or '')):f}"
