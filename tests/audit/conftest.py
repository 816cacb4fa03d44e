import shutil

import pytest

from tests.audit.forgery import restated_book
from tests.desk import Desk


@pytest.fixture(scope="package")
def original(tmp_path_factory):
    """Not to be changed."""
    return restated_book(tmp_path_factory.mktemp("original"))


@pytest.fixture
def book(original, tmp_path):
    return Desk(shutil.copytree(original.folder, tmp_path / "book"))
