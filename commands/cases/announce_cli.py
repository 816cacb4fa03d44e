"""announce."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...governance.reporting.announcements.notice import Form
from ..cli.command import Invocation, group, reads
from ..cli.shared_options import Overwrite
from ..runtime.receipt import Receipt
from ..runtime.saving import save
from .announce import announcement

top = group()

_HTML = (".html", ".htm")


@reads(top, "announce RB-1 --out weights.html")
def announce(
    ctx: Invocation,
    subject: Annotated[
        str, Argument(metavar="SUBJECT", help="A case such as RB-1, or an interrupted index.")
    ],
    notice_form: Annotated[
        Form | None, Option("--format", help="By default markdown, or html for --out FILE.html.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write it to a file.")] = None,
    overwrite: Overwrite = False,
) -> str | Receipt:
    """Write a notice to users from the events. It records nothing, and sends nothing."""
    is_html = out is not None and out.suffix.lower() in _HTML
    text = announcement(
        ctx.session, subject, form=notice_form or ("html" if is_html else "markdown")
    )
    if out is None:
        return text
    return save(out, text.encode(), replaces=(".md", *_HTML), overwrite=overwrite)
