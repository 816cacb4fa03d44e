"""A book in a temporary folder, worked through the command line as its users would."""

import csv
import io
import shlex
from pathlib import Path

from typer.testing import CliRunner

from levelbook.commands.cli.main import app
from levelbook.commands.runtime.session import Session
from levelbook.ledger.store import Ledger

BASKET = """
code = "{code}"
name = "Made-up basket"
policy = "{policy}"
decimals = 4
base = {{ at = 2024-01-02, level = 100 }}
schedule = {{ calendar = "weekdays" }}
method = {{ kind = "{kind}", source = "fx", currency = "USD" }}
weights = [{{ effective = 2024-01-02, percent = {{ EUR = 50, JPY = 50 }} }}]
"""

RATES = """time,USDEUR,USDJPY,USDGBP
2024-01-02,0.9000,140.00,0.7900
2024-01-03,0.9090,141.40,0.7910
2024-01-04,0.9100,142.00,0.7920
2024-01-05,0.9050,143.50,0.7930
2024-01-08,0.9120,144.10,0.7940
2024-01-09,0.9180,142.80,0.7950
"""


class Desk:
    """Mei opens the book, and signs unless `by` names someone else."""

    def __init__(self, folder, location=None):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.location = str(location or self.folder / "levelbook.db")

    def open(self):
        self.run("init --name Mei")
        return self

    def key(self, name):
        return self.folder / f"{name.lower()}.key"

    def session(self, by="Mei"):
        return Session(self.location, self.key(by))

    def attempt(self, command, *more, by="Mei", stdin=None):
        """`command` is split as a shell would; `more` are taken as they are."""
        words = ["--book", self.location, "--key", self.key(by), *shlex.split(command), *more]
        return CliRunner().invoke(app, list(map(str, words)), input=stdin, catch_exceptions=False)

    def run(self, command, *more, **how):
        result = self.attempt(command, *more, **how)
        assert result.exit_code == 0, result.output
        return result

    def refused(self, command, *more, exit_code=1, **how):
        """The message of a command that fails and leaves the book as it was."""
        before = self.position()
        result = self.attempt(command, *more, **how)
        assert result.exit_code == exit_code, result.output
        assert self.position() == before
        return result.stderr

    def rows(self, command, *more, **how):
        output = self.run(command, *more, "--format", "csv", **how).stdout
        return list(csv.DictReader(io.StringIO(output)))

    def levels(self, code="FX", *more):
        return {row["time"]: row["level"] for row in self.rows("levels", code, *more)}

    def position(self):
        with Ledger(self.location).read() as reader:
            return reader.size

    def file(self, name, text):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        return path

    def wake(self):
        """Confirm the clock of a book that has been silent for long."""
        self.run("--confirm-clock Dormant people grant Mei --role admin")
        return self

    def hire(self, name, *roles):
        self.run("key new", self.key(name))
        options = [word for role in roles for word in ("--role", role)]
        self.run("people add", name, *options, "--public-key", f"{self.key(name)}.pub")

    def load(self, text, source="fx"):
        return self.run("rates import", self.file(f"{source}.csv", text), "--source", source)

    def rates(self, source, *rows):
        """Each row is time,series,value."""
        return self.load("\n".join(["time,series,value", *rows, ""]), source)

    def own(self, code, method, start="2024-06-03", schedule='calendar = "weekdays"', more=""):
        """Define an index that starts at 100, from the insides of its inline tables."""
        text = (
            f'code = "{code}"\nname = "Made up"\ndecimals = 4\nschedule = {{ {schedule} }}\n'
            f"base = {{ at = {start}, level = 100 }}\nmethod = {{ {method} }}\n{more}"
        )
        return self.run("index define", self.file(f"{code}.toml", text))

    def latest(self, code="FX"):
        """The last level, as (time, level, notes)."""
        row = self.rows("levels", code)[-1]
        return row["time"], row["level"], row["notes"]

    def define(self, code="FX", policy="standard", kind="geometric"):
        text = BASKET.format(code=code, policy=policy, kind=kind)
        self.run("index define", self.file(f"{code}.toml", text))

    def with_levels(self, rates=RATES, **definition):
        """The basket FX, backfilled through 2024-01-04 and live through 2024-01-09."""
        code = definition.get("code", "FX")
        self.define(**definition)
        self.load(rates)
        self.run(f"backfill {code} --through 2024-01-04")
        self.run(f"publish {code} --at 2024-01-09")
        return self

    def restate(self, *corrections):
        """Open, advise on and approve a restatement. Ravi is the committee."""
        if not self.key("Ravi").exists():
            self.hire("Ravi", "iac")
        case = (
            self.run("restatement open --reason Wrong", *corrections).stdout.split()[1].strip(".")
        )
        self.run("restatement feedback --support --text Agreed", case, by="Ravi")
        return self.run("restatement approve --reason Advised", case)
