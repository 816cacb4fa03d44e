"""A line of progress on a terminal, for any command that keeps its user waiting."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, RLock, Thread
from time import monotonic

from ...governance.reporting.writers.plain_text import one_line
from ...ledger.progress import STAGES, Stage, share_done

PATIENCE = 1.0  # Seconds. Starting up has taken most of another.
_REDRAW = 0.2
_BAR = 20
_CLEAR_LINE = "\r\x1b[K"


class _Line:
    """Drawn by a thread, so that it also moves during work that reports nothing."""

    def __init__(self) -> None:
        self.stages: list[Stage] = []
        self.reported: Stage | None = None
        self.lock, self.ended = RLock(), Event()
        self.silent_since = monotonic()
        self._terminal, self._is_drawn = sys.stderr, False

    def keep_drawing(self) -> None:
        while not self.ended.wait(_REDRAW):
            with self.lock:
                waited = monotonic() - self.silent_since
                if waited >= PATIENCE and not self.ended.is_set():
                    self._write(self._text(waited)[: shutil.get_terminal_size().columns - 1])

    def clear(self) -> None:
        if self._is_drawn:
            self._write("")

    def _text(self, waited: float) -> str:
        stages = self.stages[:] or ([self.reported] if self.reported else [])
        if not stages:
            return f"Working, {waited:.0f} s"
        # An inner stage ends before the item that it is a part of, and the bar must not go back.
        share = stages[0].shown = max(stages[0].shown, share_done(stages))
        bar = ("#" * round(share * _BAR)).ljust(_BAR, ".")
        return f"[{bar}] {share:4.0%} {one_line(stages[0].what)}, {waited:.0f} s"

    def _write(self, text: str) -> None:
        self._terminal.write(_CLEAR_LINE + text)
        self._terminal.flush()
        self._is_drawn = bool(text)


_lines: list[_Line] = []  # At most one: the demo runs commands inside a command.


@contextmanager
def showing_progress() -> Iterator[None]:
    if _lines or not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    _lines.append(line := _Line())
    watching = STAGES.set(line.stages)
    Thread(target=line.keep_drawing, daemon=True).start()
    try:
        yield
    finally:
        with paused():
            line.ended.set()
        STAGES.reset(watching)
        _lines.clear()


@contextmanager
def paused() -> Iterator[None]:
    """Takes the line away while something else is printed or asked."""
    if not _lines:
        yield
        return
    with (line := _lines[0]).lock:
        line.clear()
        try:
            yield
        finally:
            line.silent_since, line.reported = monotonic(), None


def report(what: str, share: float) -> bool:
    """For work that says how far it is by itself. False if there is no line to show it on."""
    for line in _lines:
        line.reported = Stage(what, 1, share)
    return bool(_lines)
