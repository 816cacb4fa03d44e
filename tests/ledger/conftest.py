import pytest

from tests.ledger.books import make_book


@pytest.fixture
def ledger(book_location):
    return make_book(book_location)


@pytest.fixture
def book_file(tmp_path):
    make_book(tmp_path / "book.db")
    return tmp_path / "book.db"
