import os
import shutil
from functools import cache

import pytest

from tests.desk import Desk
from tests.governance.reporting.books import sample_book
from tests.samples import sample
from tests.tools import library, missing


@pytest.fixture(scope="package")
def samples(tmp_path_factory):
    """A book for each method, built once. Tests only read them."""
    return cache(lambda kind: sample_book(tmp_path_factory.mktemp(kind), sample(kind, 1)))


@pytest.fixture(scope="package")
def basket(tmp_path_factory):
    """The basket FX with its six levels, built once. Tests only read it."""
    return Desk(tmp_path_factory.mktemp("basket")).open().with_levels()


@pytest.fixture(scope="package")
def browser():
    sync_playwright = library("playwright.sync_api").sync_playwright
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("LEVELBOOK_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )
    if not path:
        missing("Chromium is not on PATH, and LEVELBOOK_CHROMIUM is not set")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def visit(browser):
    """Opens a file. The test fails if the page logs anything, or asks for anything else."""
    faults = []
    # Far from the indices' own zones, so that a time shown in the reader's zone would be caught.
    context = browser.new_context(timezone_id="America/Los_Angeles", offline=True)
    context.set_default_timeout(20_000)

    def open_page(path, width=1280):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        page.goto(path.as_uri())
        page.wait_for_selector(".chart:not(:has(canvas))", state="detached")
        return page

    yield open_page
    context.close()
    assert faults == []
