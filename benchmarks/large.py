"""Sixteen years of the five RXY indices, imported and backfilled in one go."""

import json
from collections.abc import Callable
from pathlib import Path

import data
import pandas as pd
from measure import Book, Cost, bare_imports, in_turn, script
from rows import figure, ratio, tenfold, times

from levelbook.domain.catalogue.indices import from_catalogue

BASE_TIME, ORDINARY_TIME = "2014-12-31T16:00:00+08:00", "2015-03-02T10:00:00+08:00"
WORKBOOK_ROWS = 80_000
OTHER_LIBRARIES = "import numpy, cryptography.hazmat.primitives.serialization; pydantic.BaseModel"


def large(folder: Path) -> None:
    hours = data.rxy_hours("2010-12-31 00:00", "2026-12-01 00:00")
    rates = data.walks(hours, data.PAIRS, 0.0008)
    history = rates.iloc[:-1]
    csv, weights = data.write(history, folder / "large.csv"), _weights(folder / "weights.json")
    empty, book = Book(folder / "empty.db").opened(), Book(folder / "large.db")
    empty.run("index", "define", *data.catalogue_options(data.RXY))

    def what_if(time: str) -> Callable[[], Cost]:
        right = data.write(history.loc[[time], ["USDJPY"]] * 1.01, folder / f"{time[:10]}.csv")
        return lambda: book.run("restatement", "what-if", "--source", "wmr", "--corrections", right)

    plain, built, replayed, one, every = in_turn(
        5,
        lambda: script("pandas_indices", csv, weights, folder / "levels.csv"),
        lambda: _built(empty, "large", csv),
        lambda: book.run("audit", "replay"),
        what_if(ORDINARY_TIME),
        what_if(BASE_TIME),
    )
    sizes = [f"{each.stat().st_size / 2**20:.1f} MiB" for each in (book.path, csv)]
    figure("The large book", f"{len(history):,} times, {history.size:,} rates")
    figure("Its size, and that of its CSV", ", ".join(sizes))
    times("Import and backfill, against the pandas script", built, plain, 2)
    ratio("Its memory, against a limit", built.mib, 600, 1, "MiB")
    times("Its replay, against the same", replayed, plain, 1.5)
    times("A what-if on one old rate", one, plain, 2)
    times("A what-if on a base-date rate, listed in full", every, plain, 3)

    start, file = _taken_over(folder, "tenth", history.iloc[-len(history) // 10 :])
    tenth = Book(folder / "tenth.db")
    small = in_turn(3, lambda: _built(start, "tenth", file), lambda: tenth.run("audit", "replay"))
    times("Import and backfill, against a tenth of it", built, small[0], 12)
    tenfold("Replay", replayed, small[1])
    _publishing(folder, book, rates)
    _workbook(folder, book, history.index[-WORKBOOK_ROWS])


def _built(start: Book, name: str, rates: Path) -> Cost:
    fresh = start.copy(name)
    imported = fresh.run("rates", "import", rates, "--source", "wmr")
    return imported.then(fresh.run("backfill", *data.RXY, "--through", "2026-11-30"))


def _taken_over(folder: Path, name: str, rates: pd.DataFrame) -> tuple[Book, Path]:
    """The same indices, from the first of these times."""
    start = Book(folder / f"{name}-empty.db").opened()
    for code in data.RXY:
        start.run("index", "define", "--catalogue", code, "--from", rates.index[0], "--level", 100)
    return start, data.write(rates, folder / f"{name}.csv")


def _publishing(folder: Path, book: Book, rates: pd.DataFrame) -> None:
    next_hour = data.write(rates.iloc[-1:], folder / "next.csv")

    def publish(source: Book) -> Callable[[], Cost]:
        ready = source.copy(f"{source.path.stem}-ready")
        ready.run("rates", "import", next_hour, "--source", "wmr")
        return lambda: ready.copy("live").run("publish", *data.RXY, "--at", rates.index[-1])

    start, file = _taken_over(folder, "tiny", rates.iloc[-3:-1])
    _built(start, "tiny", file)
    imported, needed, on_large, on_tiny, helped = in_turn(
        11,
        bare_imports,
        lambda: bare_imports(OTHER_LIBRARIES),
        publish(book),
        publish(Book(folder / "tiny.db")),
        lambda: book.run("--help"),
    )
    times("One live `publish` of five indices, against the bare imports", on_large, imported, 1.4)
    floor = f"{needed.seconds:.2f} s, {needed.seconds / imported.seconds:.2f}x"
    figure("Only importing the libraries that `publish` needs", floor)
    times("That `publish`, against one on a nearly empty book", on_large, on_tiny, 1.3)
    times("`--help`, against the bare imports", helped, imported, 1)


def _workbook(folder: Path, book: Book, first: str) -> None:
    csv, listing = folder / "listed.csv", ("levels", "RXYH", "--from", first, "--out")
    book.run(*listing, csv)

    def ours() -> Cost:
        (folder / "ours.xlsx").unlink(missing_ok=True)
        return book.run(*listing, folder / "ours.xlsx")

    costs = in_turn(3, ours, lambda: script("pandas_workbook", csv, folder / "theirs.xlsx"))
    times(f"An xlsx of {WORKBOOK_ROWS:,} levels, against pandas with XlsxWriter", *costs, 1.5)


def _weights(path: Path) -> Path:
    def described(code: str) -> dict[str, object]:
        index = from_catalogue(code)
        weights = {
            str(basket.effective): {c: float(p) for c, p in basket.in_percent().items()}
            for basket in index.weights
        }
        base = index.base.at.isoformat()
        return {"currency": index.method.currency, "base": base, "weights": weights}

    path.write_text(json.dumps({code: described(code) for code in data.RXY}), encoding="utf-8")
    return path
