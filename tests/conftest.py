import gc
import os
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pytest
import time_machine
from hypothesis import HealthCheck, settings

from tests.cluster import local_cluster
from tests.desk import Desk
from tests.packages import collar, release  # noqa: F401
from tests.postgres import book_location, postgres_server, postgres_url  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
gc.set_threshold(250_000)  # As the command line does.
_IN_MEMORY = Path("/dev/shm")
_ROOM_NEEDED = 2**31


def pytest_configure():
    """Every command waits for the disk, so outside CI the books are kept in memory if they fit."""
    has_room = os.access(_IN_MEMORY, os.W_OK) and shutil.disk_usage(_IN_MEMORY).free > _ROOM_NEEDED
    if has_room and os.environ.get("CI") != "true":
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", str(_IN_MEMORY))


@pytest.fixture(scope="session")
def reference_data():
    """A folder of third-party files (cases/, files/, vectors/) that the project cannot ship."""
    folder = os.environ.get("LEVELBOOK_REFERENCE_DATA")
    if not folder:
        pytest.skip("LEVELBOOK_REFERENCE_DATA is not set")
    return Path(folder).resolve()


@pytest.fixture
def desk(tmp_path):
    """A new book, opened by Mei."""
    return Desk(tmp_path).open()


@pytest.fixture
def clock():
    """Sets the time, which then stands still. It starts in the small hours of 2024."""
    with time_machine.travel(datetime(2024, 1, 1, tzinfo=UTC), tick=False) as traveller:
        yield lambda time: traveller.move_to(datetime.fromisoformat(time).astimezone(UTC))


@pytest.fixture(scope="session")
def demo_folder(tmp_path_factory):
    """What `levelbook demo` leaves behind. It is made once, so copy it before changing it."""
    desk = Desk(tmp_path_factory.mktemp("demo"))
    desk.run("demo", desk.folder / "levelbook-demo")
    return desk.folder / "levelbook-demo"


@pytest.fixture
def scheduler():
    """The address of a Dask cluster on this machine."""
    with local_cluster(2) as cluster:
        yield cluster.scheduler_address
