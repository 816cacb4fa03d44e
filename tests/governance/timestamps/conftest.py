import pytest

from tests.governance.timestamps.authority import LocalAuthority
from tests.tools import program


@pytest.fixture
def start_authority(tmp_path, monkeypatch):
    program("openssl")
    monkeypatch.setenv("no_proxy", "*")
    started = []

    def start(**settings):
        started.append(LocalAuthority(tmp_path / f"tsa{len(started)}", **settings).start())
        return started[-1]

    yield start
    for each in started:
        each.stop()


@pytest.fixture
def tsa(start_authority):
    return start_authority()
