"""What a user can say about a file that the file does not say itself."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class ReadOptions:
    """Each field is a command-line option of the same spelling; `columns` is `--column`."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    zone: str | None = None  # For times without an offset, such as "Asia/Hong_Kong".
    repeated_hour: Literal["first", "second"] | None = None  # When the clocks go back.
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None  # In a workbook.
    member: str | None = None  # In a zip of several files.
    base: str | None = None  # A column named for one currency holds its units per one `base`.
    quote: str | None = None  # Such a column holds units of `quote` per one of its currency.
    columns: tuple[str, ...] = ()  # "HEADER=SERIES", "HEADER=time", or "HEADER=-" to leave it out.


NO_OPTIONS = ReadOptions()
