"""Every file of a delivery, in an order in which none points to one that is yet to come."""

import json
from collections.abc import Callable, Iterator, Sequence

from ...domain.aggregates.index_definition import IndexDefinition
from ...ledger.files import portable_name
from ...projections.view import BookView
from ..reporting.announcements.notice import rendered
from ..reporting.writers.plain_text import write_csv
from .data_files import LevelFiles, as_bytes, constituents, level_files, pro_forma
from .notices import public_notices
from .site import CHARTED, IndexPage, front_page, index_page

Earlier = Callable[[str], bytes | None]


def edition(view: BookView, codes: Sequence[str], earlier: Earlier) -> Iterator[tuple[str, bytes]]:
    """`earlier` gives a file of the last delivery, if only levels have been added since.

    Those files are then built upon, and the notices that they list are not made again.
    """
    pages = []
    for code in codes:
        folder = portable_name(code)
        if (listing := earlier(f"{folder}/notices.json")) is None:
            notices = public_notices(view, code)
            listed = []
            for name, notice in notices.items():
                path = f"notices/{name}.html"
                listed.append({"date": str(notice.day), "title": notice.title, "file": path})
                yield f"{folder}/{path}", rendered(notice, "html").encode()
            listing = f"{json.dumps(listed, indent=1)}\n".encode()
            yield f"{folder}/notices.json", listing
        old_csv, old_json = earlier(f"{folder}/levels.csv"), earlier(f"{folder}/levels.json")
        levels = level_files(
            view, code, LevelFiles(old_csv, old_json) if old_csv and old_json else None
        )
        yield f"{folder}/levels.csv", levels.csv
        yield f"{folder}/levels.json", levels.json
        page = IndexPage.of(view.get(IndexDefinition, code), levels.latest(CHARTED), listing)
        if page.index.weights:
            for name, table in (("constituents", constituents), ("pro-forma", pro_forma)):
                yield f"{folder}/{name}.csv", as_bytes(write_csv, table(page.index, page.day))
        yield f"{folder}/index.html", index_page(view, page).encode()
        pages.append(page.in_brief())
    yield "index.html", front_page(pages).encode()
    yield "checkpoint.txt", view.reader.checkpoint().encode()


def statement_to_sign(origin: str, manifest_sha256: str) -> str:
    return f"levelbook delivery\n{origin}\n{manifest_sha256}\n"
