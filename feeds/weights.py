"""Read a basket's weights, or a history of them."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

import numpy as np

from ..domain.market.observations import FileOrigin
from .days import days_in
from .formats.opening import TableFile, open_sheet
from .layouts.unread import REVISED
from .names.currencies import currency_named
from .options import NO_OPTIONS, ReadOptions
from .parsing.cells import FileColumn, Row, code_in, folded, is_missing, key_of, shown
from .parsing.headers import (
    TIME,
    Header,
    column_option,
    find_header,
    has_name,
    is_data,
    refuse_headers,
)
from .parsing.numbers import looks_like_number, shifted
from .parsing.sheets import LEFT_OUT, Sheet
from .parsing.tables import FileTable, read_table
from .problems import Problems
from .weights_across import with_a_row_for_each_weight

CURRENCY = {"currency": "currency ccy currencycode | code iso"}
_PERCENT = {
    "percent": "percent percentage pct weightpercent weightpct | weight weights "
    "| share shares fraction | amount amounts"
}
_EFFECTIVE = {"time": f"effective effectivedate effectivefrom | {TIME} | from year"}
_TOTALS = "total sum grandtotal"
_OF_WEIGHTS = re.compile(r"WEIGHT|WGT|PERCENT|PCT|TARGET|NEXT|^%$")
_SUPERSEDED = re.compile(r"OLD|PREV|PRIOR|FORMER|LAST|CHANGE|DIFF|DELTA|UNCAPPED|CUMUL|RAW")

WeightForm = Literal["percent", "shares", "amounts"]  # Shares are scaled to their own sum.


class WeightsFile(NamedTuple):
    origin: FileOrigin
    percent: dict[str, Decimal]
    form: WeightForm
    notes: tuple[str, ...]


class WeightHistoryFile(NamedTuple):
    origin: FileOrigin
    baskets: dict[date | None, dict[str, Decimal]]  # Oldest first; None if the file has no dates.
    form: WeightForm
    notes: tuple[str, ...]


def read_weights(
    file: TableFile, options: ReadOptions = NO_OPTIONS, *, effective: date | None = None
) -> WeightsFile:
    """`currency,percent`, or from a history the set for `effective`. See `require_whole`."""
    origin, baskets, form, notes = read_weight_history(file, options)
    if len(baskets) == 1:
        return WeightsFile(origin, next(iter(baskets.values())), form, notes)
    days = {str(day): day for day in baskets}
    if (day := options.dated or str(effective)) not in days:
        Problems(origin.name).refuse(
            f"it has weights for {len(baskets)} dates, and none for {day}. "
            f"Choose a set, as in --dated {max(days)}."
        )
    return WeightsFile(origin, baskets[days[day]], form, (*notes, f"Took the set for {day}."))


def read_baskets(
    file: TableFile, options: ReadOptions
) -> dict[date | None, dict[str, dict[str, Decimal]]]:
    """Each set of a history, as the field of a basket that holds it."""
    origin, baskets, form, _ = read_weight_history(file, options)
    for day, weights in baskets.items():
        require_whole(weights, form, f"{origin.name}, {day}" if day else origin.name)
    return {day: {form: weights} for day, weights in baskets.items()}


def require_whole(weights: dict[str, Decimal], form: WeightForm, where: str) -> None:
    if form == "percent" and (total := sum(weights.values())) not in (0, 100):  # 0 if long-short.
        advice = (
            "These look like fractions: write 0.45 as 45, or give --weights-as fractions."
            if total == 1
            else "Correct the weights or, to scale them to their sum, give --weights-as shares."
        )
        Problems(where).refuse(f"percent sums to {total}, and must sum to exactly 100. {advice}")


def read_weight_history(file: TableFile, options: ReadOptions = NO_OPTIONS) -> WeightHistoryFile:
    """`effective,currency,percent`, or a date and a column for each currency, or one plain set."""
    sheet = open_sheet(file, options, _looks_like_weights)
    if not find_weights_header(sheet):
        sheet = with_a_row_for_each_weight(sheet)
    weights_as = options.weights_as
    if header := find_weights_header(sheet):
        entries = _long_entries(without_totals(read_table(sheet, header)))
        weights_as = weights_as or _stated_form(header)
    elif header := find_header(sheet, _EFFECTIVE):
        entries = _wide_entries(read_table(sheet, header, whole_rows=True))
    else:
        refuse_headers(sheet, "currency,percent, or currencies against effective dates", "percent")
    baskets: dict[date | None, dict[str, Decimal]] = {}
    for line, day, currency, percent in entries:
        add_weight(baskets.setdefault(day, {}), currency, percent, line, sheet.problems)
    sheet.problems.refuse_if_faulty()
    if not baskets:
        refuse_headers(sheet, "currency,percent with at least one weight", "percent")
    baskets = {day: baskets[day] for day in sorted(baskets, key=lambda day: day or date.min)}
    sums = {sum(each.values()) for each in baskets.values()}
    if weights_as == "amounts":
        return WeightHistoryFile(sheet.origin, baskets, "amounts", tuple(sheet.problems.notes))
    if not weights_as and 0 in sums:
        sheet.problems.refuse(
            "the weights sum to 0, which does not show their scale. "
            "Give --weights-as percent or --weights-as fractions."
        )
    if weights_as == "fractions" or (not weights_as and sums == {1}):
        sheet.problems.note("Read the weights as fractions of 1.")
        for basket in baskets.values():
            basket |= {name: Decimal(shifted(f"{part:f}", 2)) for name, part in basket.items()}
    # Shares that come to 100 are recorded as the percentages that they are.
    form: WeightForm = "shares" if weights_as == "shares" and sums != {100} else "percent"
    if form == "shares":
        sheet.problems.note("Read the weights as shares, each scaled to the sum of its set.")
    return WeightHistoryFile(sheet.origin, baskets, form, tuple(sheet.problems.notes))


class _WeightRow(NamedTuple):
    line: int
    day: date | None
    currency: str
    percent: str


def find_weights_header(sheet: Sheet) -> Header | None:
    return find_header(sheet, CURRENCY | _PERCENT, _EFFECTIVE) or _headless(sheet)


def _stated_form(header: Header) -> WeightForm | None:
    key = key_of(header.row.cell(header.positions["percent"]))
    if key in ("amount", "amounts"):
        return "amounts"
    return "shares" if key == "shares" else "percent" if re.search("percent|pct", key) else None


def _looks_like_weights(sheet: Sheet) -> bool:
    """By its header, or by currencies beside figures or beside a label for dates."""
    return bool(find_weights_header(sheet)) or any(
        any(map(_currency_heading, row.cells))
        and (is_data(row) or any(has_name(cell, _EFFECTIVE["time"]) for cell in row.cells))
        for row in sheet.head
    )


def _currency_heading(cell: str) -> str | None:
    return currency_named(folded(re.sub(r"\(?%\)?", "", cell)))


def without_totals(table: FileTable) -> FileTable:
    rows = np.flatnonzero([not has_name(cell, _TOTALS) for cell in table["currency"].cells])
    if not len(rows):
        table.sheet.problems.refuse("it has a total but no currencies. Add a row for each.")
    return table.only(rows)


def _headless(sheet: Sheet) -> Header | None:
    line, cells = sheet.head[0]
    if len(cells) == 2 and currency_named(folded(cells[0])) and looks_like_number(cells[1]):
        return Header(Row(0, ["currency", "percent"]), {"currency": 0, "percent": 1}, line)
    return None


def _long_entries(table: FileTable) -> Iterable[_WeightRow]:
    [percents] = table.numbers([table["percent"]], in_percent=_PERCENT)
    _require_no_rival(table, percents)
    days = _effective_days(table) if "time" in table else [None] * len(percents)
    for row, currency in currencies_in(table):
        line = int(table.lines[row])
        if percents[row]:
            yield _WeightRow(line, days[row], currency, percents[row])
        elif is_missing(table["percent"].cells[row]):
            table.sheet.problems.fault(line, f"{currency} has no weight.")


def _require_no_rival(table: FileTable, percents: list[str]) -> None:
    """Of `Weight` and `New weight`, the better-known header may hold the wrong figures."""
    sheet, row, chosen = table.sheet, table.header.row, table.header.positions["percent"]
    for at in table.unread() if not sheet.meaning(row, chosen) else ():
        header = folded(row.cell(at)).replace("_", " ")
        is_alike = _OF_WEIGHTS.search(header) or REVISED.search(header)
        if not is_alike or _SUPERSEDED.search(header) or sheet.meaning(row, at) == LEFT_OUT:
            continue
        cells = [cell.strip(" %").replace(",", ".") for cell in table.cells[at]]
        if any(map(looks_like_number, cells)) and not _are_the_same(percents, cells):
            sheet.problems.refuse(
                f"the columns {shown(row.cells[chosen])} and {shown(row.cells[at])} could each "
                f"hold the weights. Choose with {column_option(row, chosen, 'percent')} or "
                f"{column_option(row, at, 'percent')}.",
                row.line,
            )
    table.note_columns_left_out()


def _are_the_same(percents: list[str], others: list[str]) -> bool:
    """Perhaps as fractions."""
    try:
        pairs = [(Decimal(a), Decimal(b)) for a, b in zip(percents, others, strict=True)]
        return all(a == b for a, b in pairs) or all(a == b * 100 for a, b in pairs)
    except ArithmeticError:
        return False


def _wide_entries(table: FileTable) -> Iterable[_WeightRow]:
    sheet, (line, headers) = table.sheet, table.header.row
    columns: list[FileColumn] = []
    for position, header in enumerate(headers):
        name = sheet.meaning(table.header.row, position) or header
        if (
            position in table.header.positions.values()
            or name == LEFT_OUT
            or has_name(name, _TOTALS)
        ):
            continue
        if currency := _currency_heading(name):
            columns.append(table.column(position, currency))
        elif header and any(map(looks_like_number, table.cells[position])):
            sheet.problems.fault(
                line, f"{shown(header)} is not a currency. To leave it out: --column HEADER=-."
            )
    numbers = table.numbers(columns, in_percent=[column.name for column in columns])
    for row, day in enumerate(_effective_days(table)):
        for column, percents in zip(columns, numbers, strict=True):
            if percents[row]:  # A gap means that the currency is not in that basket.
                yield _WeightRow(int(table.lines[row]), day, column.name, percents[row])


def _effective_days(table: FileTable) -> list[date | None]:
    """A year alone stands for its 1 January."""
    cells = [re.sub(r"^\d{4}$", r"\g<0>-01-01", code_in(cell)) for cell in table["time"].cells]
    return days_in(table, table["time"]._replace(cells=cells))


def currencies_in(table: FileTable) -> Iterable[tuple[int, str]]:
    for row, cell in enumerate(table["currency"].cells):
        if currency := currency_named(folded(cell)):
            yield row, currency
        else:
            table.sheet.problems.fault(
                table.lines[row], f"{shown(cell)} is not a currency. Use an ISO 4217 code, or CNH."
            )


def add_weight(
    shares: dict[str, Decimal], currency: str, value: str, line: int, problems: Problems
) -> None:
    if shares.setdefault(currency, Decimal(value)) != Decimal(value):
        problems.fault(line, f"{currency} has two values: {shares[currency]} and {value}.")
