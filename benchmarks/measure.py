"""Times whole processes. Peak memory comes from wait4, so this needs Linux or macOS."""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

HERE = Path(__file__).parent

# A child's peak memory starts from its parent's, so a small process stands between.
_STOPWATCH = """
import os, subprocess, sys, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""
_MAXRSS_PER_MIB = 2**20 if sys.platform == "darwin" else 2**10
_ENVIRONMENT = {
    name: text for name, text in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"
}


class Cost(NamedTuple):
    seconds: float
    mib: float

    def then(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, max(self.mib, other.mib))


def cost_of(*command: object) -> Cost:
    words = [sys.executable, "-S", "-c", _STOPWATCH, *map(str, command)]
    done = subprocess.run(words, capture_output=True, encoding="utf-8", env=_ENVIRONMENT)
    if done.returncode:
        raise SystemExit(f"{' '.join(words[4:12])} failed:\n{done.stderr}")
    seconds, memory = map(float, done.stdout.split())
    return Cost(seconds, memory / _MAXRSS_PER_MIB)


def python(*arguments: object) -> Cost:
    return cost_of(sys.executable, *arguments)


def script(name: str, *arguments: object) -> Cost:
    """One of those that levelbook is measured against."""
    return python(HERE / "against" / f"{name}.py", *arguments)


def bare_imports(more: str = "") -> Cost:
    return python("-c", f"import typer, pydantic, sqlalchemy, eventsourcing.application\n{more}")


def in_turn(repeats: int, *jobs: Callable[[], Cost]) -> list[Cost]:
    """The median cost of each job. They alternate, so that a busy spell weighs on all alike."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    return [
        Cost(median(each.seconds for each in costs), median(each.mib for each in costs))
        for costs in zip(*rounds, strict=True)
    ]


class Book(NamedTuple):
    path: Path

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    def run(self, *words: object) -> Cost:
        command = Path(sys.executable).with_name("levelbook")
        return cost_of(command, "--book", self.path, "--key", self.path.with_name("key"), *words)

    def opened(self) -> "Book":
        self.run("init", "--name", "Benchmark")
        return self

    def copy(self, name: str) -> "Book":
        copied = Path(shutil.copy(self.path, self.path.with_name(f"{name}.db")))
        os.sync()  # Or the first commit would pay for writing the copy out.
        return Book(copied)
