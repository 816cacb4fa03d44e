"""On a terminal, `publish` says what it would carry, and asks first."""

from collections.abc import Sequence

import typer

from ..cli.output import warn
from ..cli.progress import paused
from ..runtime.receipt import Receipt
from ..runtime.session import Session, as_dry_run
from .publish import fallbacks_of, publish_levels

_LISTED = 10


def publish_after_asking(session: Session, codes: Sequence[str], at: str | None) -> Receipt:
    """The book is not locked while the question is open, so a dry run finds what to ask."""
    _, trial = publish_levels(as_dry_run(session), codes, at, None)
    carried = [
        f"  {index.code} at {level.time.isoformat()}: {flag}"
        for index in trial
        for level in index.published
        for flag in fallbacks_of(level)
    ]
    if carried:
        more = [f"  and {len(carried) - _LISTED:,} more"] if carried[_LISTED:] else []
        if not _agrees(
            ["These levels would fall back:", *carried[:_LISTED], *more], "Publish them?"
        ):
            return publish_levels(session, codes, at, None, falls_back=False)[0]
    awaited = [
        f"  {index.code} would carry {', '.join(index.stopped.wait.series)}"
        for index in trial
        if index.stopped and index.stopped.wait
    ]
    reason = None
    if awaited and _agrees(["Some inputs are still awaited:", *awaited], "Carry them now?"):
        with paused():
            reason = typer.prompt("Why", err=True)
    return publish_levels(session, codes, at, reason)[0]


def _agrees(lines: Sequence[str], question: str) -> bool:
    with paused():
        warn("\n".join(lines))
        return typer.confirm(question, err=True)
