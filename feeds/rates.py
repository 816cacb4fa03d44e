"""Read a file of rates, whatever its layout."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from ..domain.market.observations import Delivery, Observations, QuoteColumns
from .formats.opening import TableFile, open_sheet
from .formats.xml_documents import ECB_XML
from .layouts.long import find_long_header, read_long
from .layouts.quotes import find_quotes_header, read_quotes
from .layouts.reshaping import is_reshaped, with_date_column
from .layouts.wide import read_wide
from .layouts.wide_header import heads_series, holds_dated_figures
from .options import NO_OPTIONS, ReadOptions
from .parsing.files import FileBytes
from .parsing.sheets import Sheet
from .publishers.new_york_fed import find_new_york_fed_header, read_new_york_fed
from .publishers.sdmx import find_sdmx_header, read_sdmx, with_sdmx_gaps
from .publishers.taifex import find_taifex_header, read_taifex
from .publishers.treasury import find_treasury_header, read_treasury
from .weights import find_weights_header

_PUBLISHERS = {
    "taifex": (find_taifex_header, read_taifex),
    "treasury": (find_treasury_header, read_treasury),
    "nyfed": (find_new_york_fed_header, read_new_york_fed),
    "sdmx": (find_sdmx_header, read_sdmx),
}


@dataclass(frozen=True)
class FileDelivery(Delivery):
    form: str = ""  # How the file was saved, such as "text with commas".


def read_rates(
    file: TableFile | FileBytes,
    options: ReadOptions = NO_OPTIONS,
    *,
    now: datetime,
    progress: Callable[[str], None] | None = None,
    recorded: Callable[[str], Sequence[str]] = lambda series: (),
    unattended: bool = False,
) -> FileDelivery:
    """All of the file's observations, or BadInput with all of its faults.

    `recorded` gives a series' latest values in the book, to judge a file with only one of them.
    """
    sheet = open_sheet(file, options, _looks_like_rates, progress)
    if unattended and sheet.lacks_last_cell:
        sheet.problems.refuse(
            "it stops before its last value, with no line break. It may have been cut short."
        )
    return rates_in(replace(sheet, recorded=recorded, unattended=unattended), now)


def rates_in(sheet: Sheet, now: datetime) -> FileDelivery:
    rates: list[Observations] = []
    quotes: list[QuoteColumns] = []
    if header := find_quotes_header(sheet):
        layout, quotes = "quotes", read_quotes(sheet, header, now)
    else:
        layout, rates = _series_in(with_sdmx_gaps(sheet), now)
    problems = sheet.problems
    problems.refuse_if_faulty()
    if not rates and not quotes:
        problems.refuse(" ".join(["it holds no rates.", *problems.notes, "Check the download."]))
    layout = "ecb" if sheet.form == ECB_XML else layout
    notes = tuple(problems.notes)
    return FileDelivery(sheet.origin, layout, tuple(rates), tuple(quotes), notes, sheet.form)


def _series_in(sheet: Sheet, now: datetime) -> tuple[str, list[Observations]]:
    for layout, (find, read) in _PUBLISHERS.items():
        if header := find(sheet):
            return layout, read(sheet, header, now)
    sheet = with_date_column(sheet)
    if header := find_long_header(sheet):
        return "long", read_long(sheet, header, now)
    return read_wide(sheet, now)


def _looks_like_rates(sheet: Sheet) -> bool:
    finders = [find_quotes_header, *(find for find, _ in _PUBLISHERS.values()), find_long_header]
    if any(find(sheet) for find in finders) or heads_series(sheet):
        return True
    return not find_weights_header(sheet) and (holds_dated_figures(sheet) or is_reshaped(sheet))
