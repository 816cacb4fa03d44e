"""Writing reports, what-ifs and tables to files."""

import io
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from ...domain.errors import BadInput
from ...governance.reporting.writers.plain_text import write_csv
from ...projections.table import Table
from ..cases.restating.what_if import WhatIf
from ..runtime.receipt import Receipt
from ..runtime.saving import save
from ..runtime.session import Session, key_path, reading, today_of
from ..runtime.values import Several, When, days_of

_PAGES, _TABLES = (".html", ".htm"), (".xlsx", ".csv")


def write_report(
    session: Session,
    out: str | Path,
    *,
    indices: Several[str] = (),
    start: When | None = None,
    through: When | None = None,
    confidential: bool = False,
    overwrite: bool = False,
) -> Receipt:
    """Write the book, or some indices, up as one HTML file that works offline."""
    from ...governance.reporting.report.page import report_html

    path = _destination(session, out, *_PAGES)
    first, last = days_of(start, through)
    with reading(session, apart=True) as view:
        today = today_of(session, view)
        page = report_html(
            view, indices, first=first, last=last, confidential=confidential, today=today
        )
    save(path, page.encode(), replaces=_PAGES, overwrite=overwrite)
    warnings = ("It includes confidential items.",) if confidential else ()
    return Receipt(f"Wrote the report to {path}", warnings=warnings)


def write_what_if(
    session: Session, what_if: WhatIf, out: str | Path, *, overwrite: bool = False
) -> Receipt:
    """Write the result of `what_if` as one HTML file, for the committee."""
    from ...governance.reporting.report.what_if_page import what_if_html

    path = _destination(session, out, *_PAGES)
    with reading(session) as view:
        then, today = view.at(what_if.position), datetime.now(UTC).date()
        page = what_if_html(then, what_if.corrections, what_if.outcomes, today=today)
    save(path, page.encode(), replaces=_PAGES, overwrite=overwrite)
    return Receipt("\n".join([*what_if.changes().notes, f"Wrote the what-if to {path}"]))


def write_table(
    session: Session, table: Table, out: str | Path, *, overwrite: bool = False
) -> Receipt:
    """Write any reader's rows as an Excel workbook or a CSV file, by the file's ending."""
    path = _destination(session, out, *_TABLES)
    if path.suffix.lower() == ".xlsx":
        from ...governance.reporting.writers.workbook import workbook

        content = workbook(table)
    else:
        write_csv(table, text := io.StringIO())
        content = text.getvalue().encode()
    save(path, content, replaces=_TABLES, columns=table.columns, overwrite=overwrite)
    rows = "1 row" if len(table.rows) == 1 else f"{len(table.rows):,} rows"
    return Receipt(f"Wrote {rows} to {path}", warnings=tuple(table.notes))


def _destination(session: Session, out: str | Path, *suffixes: str) -> Path:
    path = Path(out)
    for name, kept in (("the book itself", session.location), ("your key", key_path(session))):
        with suppress(OSError, ValueError):  # One of the two is not a file.
            if path.samefile(kept):
                raise BadInput(f"{path} is {name}. Give --out another file.")
    if path.suffix.lower() not in suffixes:
        raise BadInput(
            f"--out takes a file whose name ends in {' or '.join(suffixes)}, not {path}."
        )
    return path
