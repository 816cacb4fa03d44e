"""run."""

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from threading import Event
from typing import Annotated

from typer import Exit, Option

from ...domain.errors import BadInput
from ..cli.command import Invocation, group, writes
from ..cli.output import say, show_receipt, warn
from ..cli.progress import paused
from . import run as running
from .current import RunReceipt
from .settings import DEFAULT_FILE

top = group()


@writes(top, "run --config levelbook.toml")
def run(
    ctx: Invocation,
    config: Annotated[
        Path, Option(metavar="FILE", help="The sources, destinations and alerts.")
    ] = Path(DEFAULT_FILE),
    watch: Annotated[bool, Option("--watch", help="Keep going, until Ctrl-C or SIGTERM.")] = False,
) -> None:
    """One pass of the day's work: collect, publish, deliver and call for help.

    The exit code is 1 if anything needs a person.
    """
    if not watch:
        receipt = running.run(ctx.session, config)
        _show(receipt, dry_run=ctx.session.dry_run)
        raise Exit(int(bool(receipt.problems)))
    if ctx.session.dry_run:
        raise BadInput("--dry-run is for one pass. Leave out --watch.")
    with _until_a_signal() as stop, paused():  # Its time goes in waiting, not in work.
        known = None
        for receipt in running.watch(ctx.session, config, stop=stop):
            problems = [each.message for each in receipt.problems]
            if receipt.changed or problems != known:  # Or the log would fill with the same news.
                say(datetime.now(UTC).isoformat(timespec="seconds"))
                _show(receipt, dry_run=False)
                sys.stdout.flush()
            known = problems


def _show(receipt: RunReceipt, *, dry_run: bool) -> None:
    show_receipt(receipt, dry_run=dry_run)
    for problem in receipt.problems:
        warn(f"Needs a person: {problem}")


@contextmanager
def _until_a_signal() -> Iterator[Event]:
    """The first signal lets the pass finish. A second has its usual effect."""
    stop = Event()
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def on_signal(number: int, frame: object) -> None:
        restore()
        stop.set()

    for number in usual:
        signal.signal(number, on_signal)
    try:
        yield stop
    finally:
        restore()
