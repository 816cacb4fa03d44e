"""Twenty years of daily indices of twelve currencies: one beside bt, and many beside NumPy."""

from pathlib import Path

import data
from measure import Book, Cost, in_turn, script
from rows import figure, tenfold, times


def arithmetic(folder: Path) -> None:
    book = _defined(folder, 1, "arithmetic")
    costs = in_turn(3, lambda: _backfill(book, 1), lambda: script("bt_basket", folder / "fx.csv"))
    times("Backfill of one arithmetic index, against bt", *costs, 0.25)


def indices(folder: Path) -> None:
    few, many = (_defined(folder, count, "geometric") for count in (100, 1000))
    filled, files = Book(folder / "filled.db"), sorted(folder.glob("D*.toml"))

    def plain() -> Cost:
        return script("numpy_indices", folder / "fx.csv", folder / "levels.csv", *files)

    def replay(*options: object) -> Cost:
        return filled.run("audit", "replay", *options)

    small_backfill, small_replay, numpy = _backfill(few, 100), replay(), in_turn(3, plain)[0]
    backfilled, replayed = _backfill(many, 1000), replay()
    times("Backfill of 1,000 daily indices, against the NumPy script", backfilled, numpy, 10)
    times("Their replay, against the same", replayed, numpy, 10)
    times("That backfill, against a tenth of it", backfilled, small_backfill, 12)
    tenfold("That replay", replayed, small_replay)
    spread = _backfill(many, 1000, "--jobs", 2), replay("--jobs", 2)
    shown = (f"{each.seconds:.2f} s, {each.seconds / numpy.seconds:.2f}x" for each in spread)
    figure("That backfill, and that replay, with `--jobs 2`", "; ".join(shown))


def _defined(folder: Path, count: int, kind: str) -> Book:
    book = Book(folder / f"{kind}-{count}.db").opened()
    book.run("index", "define", *(data.daily_definition(folder, n, kind) for n in range(count)))
    book.run("rates", "import", data.write(data.daily_rates(), folder / "fx.csv"), "--source", "fx")
    return book


def _backfill(book: Book, count: int, *options: object) -> Cost:
    codes = [f"D{number}" for number in range(count)]
    return book.copy("filled").run("backfill", *codes, "--through", data.DAILY_PERIOD[1], *options)
