"""A Dask cluster, checked before it is given work and watched while it has some."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, wait
from contextlib import contextmanager
from importlib.metadata import version
from time import monotonic
from typing import Any, TypeVar

from ..domain.errors import BadInput, Unavailable

R = TypeVar("R")

CONNECT_SECONDS = 10
SECONDS_WITHOUT_WORKERS = 20.0


class Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def threads(self) -> int:
        """How many there are, once there is one. A backfill waits with the write lock held."""
        try:
            self._client.wait_for_workers(1, timeout=SECONDS_WITHOUT_WORKERS)
        except TimeoutError:
            raise self._deserted() from None
        return max(int(sum(self._client.nthreads().values())), 1)

    def results(self, calls: Sequence[Callable[[], R]]) -> list[R]:
        executor = self._client.get_executor(pure=False)
        shares = [executor.submit(call) for call in calls]
        last_staffed = monotonic()
        while wait(shares, timeout=min(1, SECONDS_WITHOUT_WORKERS)).not_done:
            if self._client.nthreads():
                last_staffed = monotonic()
            elif monotonic() - last_staffed > SECONDS_WITHOUT_WORKERS:
                raise self._deserted()
        return [share.result() for share in shares]

    def require_package(self) -> None:
        """The scheduler unpacks each task too. Only the standard library is needed to answer."""
        try:
            self._client.run_on_scheduler(version, "levelbook")
            self._client.run(version, "levelbook")
        except ImportError:
            raise Unavailable(
                f"levelbook is missing from the Dask scheduler at {self._address}, or from one of "
                "its workers. Install this release on all of them, or use --jobs."
            ) from None

    def _deserted(self) -> Unavailable:
        return Unavailable(
            f"The Dask scheduler at {self._address} had no worker for {SECONDS_WITHOUT_WORKERS:g} "
            "seconds. Nothing was recorded. Start a worker, or use --jobs."
        )


@contextmanager
def cluster_at(address: str) -> Iterator[Cluster]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise BadInput("--scheduler needs Dask. Install levelbook's `dask` extra.") from None

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Unavailable(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            cluster = Cluster(client, address)
            cluster.require_package()
            yield cluster
        except (KilledWorker, CancelledError, OSError) as error:
            raise Unavailable(
                f"The Dask cluster at {address} could not finish ({type(error).__name__}). "
                "Nothing was recorded. Check its logs and its workers' memory, or use --jobs."
            ) from None
