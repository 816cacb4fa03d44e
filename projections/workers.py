"""Spreads work on indices over processes or a Dask cluster. Each worker reads the book itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import localcontext
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from ..domain.errors import Unavailable
from ..domain.values.numbers import ORDINARY
from ..ledger.log.reader import Reader
from ..ledger.progress import tracked
from ..ledger.store import Ledger
from .view import BookView

T = TypeVar("T")
R = TypeVar("R")


class Basis(NamedTuple):
    """All that a result depends on. A worker that has anything else must not answer."""

    origin: str
    position: int
    root: bytes
    release: str

    @classmethod
    def of(cls, reader: Reader) -> "Basis":
        from importlib.metadata import version

        return cls(reader.origin, reader.size, reader.root(), version("levelbook"))


@dataclass(frozen=True)
class Workers:
    """With `apart`, each reads as `Ledger.read` does with it, and so holds up no writer."""

    location: str | Path = field(default="", repr=False)
    jobs: int = 1
    scheduler: str | None = None
    apart: bool = False

    def map(self, view: BookView, task: Callable[[BookView, T], R], items: Sequence[T]) -> list[R]:
        """Results in the order of the items. The view's position must be committed."""
        if not items or (self.scheduler is None and min(self.jobs, len(items)) <= 1):
            return [task(view, item) for item in tracked(items, "Calculating", len(items))]
        location, apart = self.location, self.apart
        if self.scheduler is None and (file := view.reader.file):
            location, apart = file, False  # If the view is of a private copy, they share it.
        elif "://" not in str(location):
            location = Path(location).expanduser().resolve()
        work = partial(_work, location, apart, Basis.of(view.reader), task)

        def shares(threads: int) -> list[Callable[[], list[R]]]:
            count = min(threads, len(items))
            return [partial(work, items[number::count]) for number in range(count)]

        if self.scheduler is None:
            results = _in_processes(shares(self.jobs))
        else:
            from .cluster import cluster_at

            with cluster_at(self.scheduler) as cluster:
                results = cluster.results(shares(cluster.threads()))
        count = len(results)
        return [results[number % count][number // count] for number in range(len(items))]


ALONE = Workers()


def _in_processes(calls: Sequence[Callable[[], R]]) -> list[R]:
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
    from multiprocessing import get_context

    try:
        # A forked child would share the parent's database connection and its locks.
        with ProcessPoolExecutor(len(calls), get_context("spawn")) as pool:
            shares = [pool.submit(call) for call in calls]
            return [share.result() for share in shares]
    except BrokenProcessPool:
        raise Unavailable(
            "A worker process died. Run again with fewer --jobs. (A Python script that "
            'uses jobs needs an `if __name__ == "__main__":` guard.)'
        ) from None


def _work(
    location: str | Path,
    apart: bool,
    basis: Basis,
    task: Callable[[BookView, T], R],
    items: Sequence[T],
) -> list[R]:
    ledger = Ledger(location)
    with ledger.read(apart=apart) as whole, localcontext(ORDINARY):
        reader = whole.at(min(basis.position, whole.size))
        if (found := Basis.of(reader)).release != basis.release:
            raise Unavailable(
                f"A worker has levelbook {found.release}, and this is {basis.release}. "
                "Nothing was recorded. Install one release on all of them, or use --jobs."
            )
        if found != basis:
            which = "another book" if found.origin != basis.origin else "a copy that differs"
            raise Unavailable(
                f"At {ledger.label} a worker found {which}. Nothing was recorded. "
                "Give --book a place that is the same for every worker, or use --jobs."
            )
        view = BookView(reader)
        return [task(view, item) for item in items]
