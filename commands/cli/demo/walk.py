"""The demo's story. Every step is a real command, printed as a user would type it."""

import shlex
import textwrap
from contextlib import chdir, redirect_stderr, redirect_stdout
from datetime import UTC, date, datetime, timedelta
from io import StringIO
from pathlib import Path

from ....domain.errors import Refused
from ..main import app
from ..output import say
from .folder import BOOK, claim_book, prepare
from .live import LIVE, live_files
from .replicas import DOLLAR, ECB_FILE, HISTORY_ENDS, MISTYPED_ON, RXY, replica_files

_MEI, _RAVI = "--key mei.key", "--key ravi.key"
_OUTPUTS = ("mei.key", "mei.key.pub", "ravi.key", "ravi.key.pub", "report.html", "evidence.zip")
_FOLDERS = ("inbox", "site", "archive", "levelbook.state")
_NOTICE = timedelta(days=45)


def walk(folder: Path) -> None:
    today = datetime.now(UTC).date()
    prepare(folder, replica_files(today) | live_files(today), (*_OUTPUTS, *_FOLDERS))
    _tell(
        "Mei back-tests replicas of two currency indices, and takes a third live. In the replicas, "
        "the European Central Bank's reference rates stand in for the licensed ones, so these are "
        "not the administrators' levels. The people, the third index and the errors are made up."
    )
    say(f"\n$ cd {shlex.quote(str(folder))}")
    with chdir(folder):
        _back_test()
        _restate()
        _prepare_to_go_live(today)
        _first_live_day()
        _audit()
    _heading("The level is out, both errors are on the record, and nothing is overdue")
    say(f"The report is {folder.resolve() / 'report.html'}")
    say(f"The users' site is {folder.resolve() / 'site' / 'index.html'}\n\nTry next:")
    for command in (
        f"cd {shlex.quote(str(folder))}",
        f"levelbook explain {LIVE} --at {today}",
        f"levelbook levels {RXY} --chart",
        f"levelbook levels {RXY} --from {MISTYPED_ON}",
        "levelbook audit findings",
        "levelbook due",
    ):
        say(f"  {command}")


def _back_test() -> None:
    _heading("1. Mei opens a book, with Ravi on the index committee, and back-tests two replicas")
    _run(f'{_MEI} init --name "Mei Chan"')
    claim_book(Path())
    _run("key new ravi.key")
    _run(f'{_MEI} people add "Ravi Rao" --role iac --public-key ravi.key.pub')
    _run(f"{_MEI} index define {RXY}.toml {DOLLAR}.toml")
    _run(f"{_MEI} rates import ecb-history.csv --source ecb")
    _run(f"{_MEI} backfill {RXY} {DOLLAR} --through {HISTORY_ENDS}")


def _restate() -> None:
    correction = f"--source ecb --corrections {ECB_FILE}"
    _heading("2. The ECB's own file shows that one of her rates was mistyped")
    _run(f"{_MEI} rates import {ECB_FILE} --source ecb", exit_code=1)
    _run(f"restatement what-if {correction}")
    _heading("3. With Ravi's signed advice, she restates the levels")
    _run(
        f'{_MEI} restatement open {correction} --reason "EURHKD mistyped on the anchor day"',
        lines=1,
    )
    _run(
        f'{_RAVI} restatement feedback RS-1 --support --text "It moves every later level."', lines=1
    )
    _run(f'{_MEI} restatement approve RS-1 --reason "Manifest and material"', lines=1)


def _prepare_to_go_live(today: date) -> None:
    _heading("4. Her own index is under the strict policy, so its next weights take two people")
    _run(f"{_MEI} index define {LIVE}.toml")
    _run(f"{_MEI} rates import made-up-history.csv --source desk")
    _run(f"{_MEI} backfill {LIVE} --through {today - timedelta(days=1)}")
    _run(
        f"{_MEI} rebalance propose {LIVE} --effective {today + _NOTICE} --shares made-up-shares.csv"
    )
    _with_a_second_person("rebalance finalise RB-1", "AP-1")


def _first_live_day() -> None:
    _heading("5. On its first live day the yen is wrong, and the unattended pass holds the level")
    _run(f"{_MEI} run", exit_code=1)
    _heading("6. Mei corrects it, Ravi approves, and the next pass publishes and delivers")
    _with_a_second_person('rates correct resent.csv --source desk --reason "Resent"', "AP-2")
    _run(f"{_MEI} run")


def _with_a_second_person(command: str, request: str) -> None:
    _run(f"{_MEI} {command}", exit_code=1)
    _run(f"{_RAVI} people approve {request}")
    _run(f"{_MEI} {command}")


def _audit() -> None:
    _heading("7. A regulator needs only the zip to check every signature, level and rule")
    _run("report --out report.html")
    _run("evidence export --out evidence.zip")
    _run("evidence verify evidence.zip")


def _heading(text: str) -> None:
    say(f"\n{text}\n{'-' * len(text)}")


def _tell(text: str) -> None:
    say(textwrap.fill(text, 96))


def _run(command: str, exit_code: int = 0, lines: int | None = None) -> None:
    """`lines` cuts short an answer that repeats an earlier one."""
    say(f"$ levelbook {command}")
    output = StringIO()
    with redirect_stdout(output), redirect_stderr(output):
        # --book is given so that LEVELBOOK_BOOK cannot send the demo into a real book.
        outcome = app(["--book", BOOK, *shlex.split(command)], standalone_mode=False)
    for line in output.getvalue().splitlines()[: lines if outcome == exit_code else None]:
        if not line.startswith("Next: "):
            say(f"  {line}".rstrip())
    if outcome != exit_code:
        raise Refused(f"The demo stopped: that step exited with {outcome}, not {exit_code}.")
