"""Dask on this machine's loopback address."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.tools import library

# With this, the process cannot find levelbook, as on a machine where it was never installed.
WITHOUT_LEVELBOOK = """
import importlib.metadata as metadata, sys
sys.modules["levelbook"] = None
discover = metadata.Distribution.discover
metadata.Distribution.discover = lambda **wanted: (
    each for each in discover(**wanted) if each.name != "levelbook"
)
"""


def local_cluster(size):
    """In threads of this process, which is quick to start."""
    return library("distributed").LocalCluster(
        n_workers=size,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


@contextmanager
def cluster_of_processes(folder, workers, *, before_scheduler=""):
    """Dask's own commands, each in its own process. A worker that dies is not started again."""
    distributed, contact = library("distributed"), folder / "scheduler.json"
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:

        def start(role, *options, first=""):
            code = f"{first}\nfrom distributed.cli.dask_{role} import main\nmain()"
            command = [sys.executable, "-c", code, "--scheduler-file", contact, *loopback, *options]
            root = Path(__file__).parents[1]  # So that tasks in `tests` can be imported.
            process = stack.enter_context(subprocess.Popen(command, cwd=root))
            stack.callback(process.kill)

        start("scheduler", "--port", "0", first=before_scheduler)
        for _ in range(workers):
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", folder)

        deadline = time.monotonic() + 60
        while not (contact.exists() and contact.read_text().endswith("}")):
            assert time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.05)
        address = json.loads(contact.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            if workers:
                client.wait_for_workers(workers, timeout=60)
        yield address
