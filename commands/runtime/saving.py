"""Writing what a command produced to the file that --out names."""

import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ...domain.errors import BadInput
from .new_files import drafting, is_new, put_in_place
from .receipt import Receipt

# What is in every report, notice and calendar that any release has written.
_OUR_WORDS = (
    b"<code>levelbook audit verify --since FILE</code>",
    b" of the administrator's log.",
    b"PRODID:-//levelbook//",
)
_LONGEST_HEADER = 2**12


def save(
    path: Path,
    content: bytes,
    *,
    replaces: tuple[str, ...] = (),
    columns: Sequence[str] = (),
    overwrite: bool = False,
) -> Receipt:
    """An existing file is replaced only if its name ends in one of `replaces`, and then only if
    levelbook wrote it, or with `overwrite`. A table is known by its `columns`."""
    with drafting(path) as draft:
        draft.write_bytes(content)
        if path.suffix.lower() in replaces:
            if not (overwrite or _may_go(path, columns)):
                raise BadInput(
                    f"{path} already exists, and is not one that levelbook wrote. "
                    "Choose another name, or give --overwrite."
                )
            draft.replace(path)
        elif is_new(draft, path):
            put_in_place(draft, path)
    return Receipt(f"Wrote {path}")


def _may_go(path: Path, columns: Sequence[str]) -> bool:
    if not path.is_file() or not path.stat().st_size:
        return True
    if columns and zipfile.is_zipfile(path):
        return _is_our_workbook(path, columns)
    if columns:
        with path.open("rb") as file:
            header = file.readline(_LONGEST_HEADER).decode("latin-1").removesuffix("\n").split(",")
        return header[: len(columns)] == list(columns)
    content = path.read_bytes()
    return any(words in content for words in _OUR_WORDS)


def _is_our_workbook(path: Path, columns: Sequence[str]) -> bool:
    from python_calamine import load_workbook

    from ...governance.reporting.writers.workbook import CREATOR

    with suppress(Exception), zipfile.ZipFile(path) as parts:  # What cannot be read is not ours.
        with parts.open("docProps/core.xml") as part:
            about = part.read(_LONGEST_HEADER).decode()
        # A spreadsheet that saves it changes the second name, and it may then hold work.
        authors = re.findall(r"<(?:dc:creator|cp:lastModifiedBy)\b[^>]*>([^<]+)", about)
        if authors == ["openpyxl"]:  # As release 1.0.0 left it.
            with path.open("rb") as file:
                [heading] = load_workbook(file).get_sheet_by_name("Data").to_python(nrows=1)
            return heading[: len(columns)] == list(columns)
        return authors == [CREATOR, CREATOR]
    return False
