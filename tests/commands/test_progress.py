"""A command that keeps its user waiting shows a line on a terminal, and takes it away again."""

import os
import select
import sys
from contextlib import contextmanager

import pytest

from levelbook.commands.cli import progress
from levelbook.commands.cli.output import show_progress, warn
from levelbook.feeds.problems import ProgressLine
from levelbook.ledger.progress import tracked

pty = pytest.importorskip("pty", reason="Windows has no pseudo-terminals")
CLEAR = "\r\x1b[K"


@contextmanager
def terminal(monkeypatch, patience=0):
    """Gives a function that reads the screen until some text has appeared."""
    screen, end = pty.openpty()

    def until(text):
        seen = ""
        while text not in seen:
            assert select.select([screen], [], [], 30)[0], f"only {seen!r} appeared"
            seen += os.read(screen, 4096).decode()
        return seen

    with os.fdopen(end, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        patch.setattr(progress, "PATIENCE", patience)
        patch.setattr(progress, "_REDRAW", 0.01)
        yield until
    os.close(screen)


def test_work_that_reports_nothing_still_shows_and_gives_way_to_output(monkeypatch):
    with terminal(monkeypatch) as until:
        with progress.showing_progress():
            until("Working, 0 s")
            warn("Careful")
            assert f"{CLEAR}Careful" in until("Careful")
            until("Working")
        print("$", file=sys.stderr)
        assert until("$").rstrip().endswith(f"{CLEAR}$")


def test_a_stage_within_a_stage_moves_one_bar(monkeypatch):
    with terminal(monkeypatch) as until, progress.showing_progress():
        for index in tracked("ab", "Calculating", 2):
            for block in tracked(range(4), "Blocks", 4):
                if (index, block) == ("b", 2):
                    assert "[###############.....]  75% Calculating" in until("75% Calculating")
        show_progress(ProgressLine.of("a\x1b.csv", 0.25))
        assert "25% a\\x1b.csv" in until(".csv")


def test_a_quick_command_shows_nothing(monkeypatch):
    with terminal(monkeypatch, patience=60) as until:
        with progress.showing_progress():
            list(tracked(range(9), "Calculating", 9))
        print("$", file=sys.stderr)
        assert until("$").strip() == "$"


def test_without_a_terminal_only_reports_are_printed_as_plain_lines(capsys):
    with progress.showing_progress():
        list(tracked(range(9), "Calculating", 9))
        show_progress(ProgressLine.of("a.csv", 0.25))
    assert capsys.readouterr().err == "a.csv\n"
