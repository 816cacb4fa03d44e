"""One day of all the STOXX fixings, from a million quotes."""

from pathlib import Path

import data
from measure import Book
from rows import figure

from levelbook.domain.catalogue.indices import entries, from_catalogue

DAY = "2025-06-16"


def fixings(folder: Path) -> None:
    codes = [entry.code for entry in entries() if entry.policy == "stoxx"]
    pairs = sorted({from_catalogue(code).method.pair for code in codes})
    book = Book(folder / "stoxx.db").opened()
    book.run("index", "define", *data.catalogue_options(codes), "--from", DAY)
    file = data.quotes(folder / "quotes.csv", pairs, DAY, 1_000_000)
    imported = book.run("rates", "import", file, "--source", "360t", "--complete")
    published = book.run("publish", *codes, "--at", DAY)
    for work, cost in (
        (f"Importing one STOXX day: {len(pairs)} pairs, a million quotes", imported),
        (f"Publishing its {len(codes)} fixings", published),
    ):
        figure(work, f"{cost.seconds:.2f} s, {cost.mib:.0f} MiB")
