"""Measures each speed and memory target as a ratio within one run, and prints a Markdown table.

Usage: python benchmarks/run.py [large] [live] [arithmetic] [indices] [stoxx]
"""

import json
import sqlite3
import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import data
from measure import Book, Cost, in_turn, python

from levelbook.domain.catalogue.indices import entries, from_catalogue

HERE = Path(__file__).parent


def imports() -> Cost:
    return python("-c", "import typer, pydantic, sqlalchemy, eventsourcing.application")


def ratio(work: str, ours: float, theirs: float, most: float, unit: str = "s") -> None:
    digits = 2 if unit == "s" else 0
    verdict = "met" if ours <= most * theirs else "**missed**"
    figures = f"{ours:.{digits}f} {unit} | {theirs:.{digits}f} {unit} | {ours / theirs:.2f}x"
    print(f"| {work} | {figures} | {most}x | {verdict} |", flush=True)


def figure(work: str, value: str) -> None:
    print(f"| {work} | {value} | | | | |", flush=True)


def catalogue_options(codes: list[str]) -> list[str]:
    return [word for code in codes for word in ("--catalogue", code)]


def weights_for_the_script(path: Path) -> Path:
    def described(code: str) -> dict[str, object]:
        index = from_catalogue(code)
        weights = {
            str(basket.effective): {c: float(p) for c, p in basket.in_percent().items()}
            for basket in index.weights
        }
        return {
            "currency": index.method.currency,
            "base": index.base.at.isoformat(),
            "weights": weights,
        }

    path.write_text(json.dumps({code: described(code) for code in data.RXY}), encoding="utf-8")
    return path


def large(folder: Path) -> None:
    hours = data.rxy_hours("2010-12-31 00:00", "2026-12-01 00:00")
    rates = data.walks(hours, data.PAIRS, 0.0008)
    history, next_hour = rates.iloc[:-1], data.write(rates.iloc[-1:], folder / "next.csv")
    csv = data.write(history, folder / "large.csv")
    empty = Book(folder / "empty.db").opened()
    empty.run("index", "define", *catalogue_options(data.RXY))
    book = Book(folder / "large.db")
    weights = weights_for_the_script(folder / "weights.json")

    def script() -> Cost:
        return python(HERE / "plain_script.py", csv, weights, folder / "levels.csv")

    def build(start: Book = empty, name: str = "large", file: Path = csv) -> Cost:
        fresh = start.copy(name)
        imported = fresh.run("rates", "import", file, "--source", "wmr")
        return imported.then(fresh.run("backfill", *data.RXY, "--through", "2026-11-30"))

    base, ordinary = "2014-12-31T16:00:00+08:00", "2015-03-02T10:00:00+08:00"

    def what_if(time: str) -> Callable[[], Cost]:
        right = data.write(history.loc[[time], ["USDJPY"]] * 1.01, folder / f"{time[:10]}.csv")
        return lambda: book.run("restatement", "what-if", "--source", "wmr", "--corrections", right)

    def replay() -> Cost:
        return book.run("audit", "replay")

    plain, built, replayed, one, every = in_turn(
        5, script, build, replay, what_if(ordinary), what_if(base)
    )
    figure("The large book", f"{len(history):,} times, {history.size:,} rates")
    ratio("Import and backfill, against the script", built.seconds, plain.seconds, 4)
    ratio("Its memory, against 600 MiB", built.mib, 600, 1, "MiB")
    ratio("`audit replay`, against the script", replayed.seconds, plain.seconds, 4)
    ratio("What-if for one old rate, against the script", one.seconds, plain.seconds, 2)
    ratio(
        "The same for a base rate, listing nearly all 411,015 levels",
        every.seconds,
        plain.seconds,
        2,
    )
    sizes = book.path.stat().st_size / 2**20, csv.stat().st_size / 2**20
    figure("Size of the book, and of the CSV", f"{sizes[0]:.1f} MiB, {sizes[1]:.1f} MiB")

    def taken_over(name: str, count: int) -> tuple[Book, Path]:
        """The same indices on only the last `count` times."""
        start = Book(folder / f"{name}-empty.db").opened()
        for code in data.RXY:
            start.run(
                "index",
                "define",
                "--catalogue",
                code,
                "--from",
                history.index[-count],
                "--level",
                100,
            )
        return start, data.write(history.iloc[-count:], folder / f"{name}.csv")

    def publish(source: Book) -> Callable[[], Cost]:
        ready = source.copy(f"{source.path.stem}-ready")
        ready.run("rates", "import", next_hour, "--source", "wmr")
        return lambda: ready.copy("live").run("publish", *data.RXY, "--at", rates.index[-1])

    start, file = taken_over("tiny", 2)
    build(start, "tiny", file)
    jobs = imports, publish(book), publish(Book(folder / "tiny.db")), lambda: book.run("--help")
    imported, on_large, on_tiny, helped = in_turn(11, *jobs)
    ratio(
        "A live `publish` of five indices, against the imports",
        on_large.seconds,
        imported.seconds,
        2.5,
    )
    ratio("The same, against a nearly empty book", on_large.seconds, on_tiny.seconds, 1.3)
    ratio("`--help`, against the imports", helped.seconds, imported.seconds, 1)

    start, file = taken_over("tenth", len(history) // 10)
    tenth = Book(folder / "tenth.db")
    small = in_turn(3, lambda: build(start, "tenth", file), lambda: tenth.run("audit", "replay"))
    scaling("data", [built, replayed], small)


def scaling(what: str, big: list[Cost], small: list[Cost]) -> None:
    ratio(f"Ten times the {what}: backfill", big[0].seconds, small[0].seconds, 12)
    ratio(f"Ten times the {what}: replay", big[1].seconds, small[1].seconds, 12)
    ratio(f"Ten times the {what}: replay's memory", big[1].mib, small[1].mib, 2, "MiB")


def live(folder: Path) -> None:
    rates = data.walks(data.rxy_hours("2007-01-01", "2026-11-30")[:100_001], data.PAIRS[:3], 0.0008)

    def after(count: int) -> Book:
        book = Book(folder / f"after-{count}.db").opened()
        book.run("index", "define", data.hourly_definition(folder / "LIVE.toml", rates.index[0]))
        book.run(
            "rates",
            "import",
            data.write(rates.iloc[: count + 1], folder / "live.csv"),
            "--source",
            "wmr",
        )
        book.run("publish", "LIVE", "--at", rates.index[count - 1])
        return book

    few, many = after(100), after(100_000)
    early, late = in_turn(
        11, *(lambda b=b: b.copy("live").run("publish", "LIVE") for b in (few, many))
    )
    ratio(
        "A publish after 100,000 live levels, against one after 100",
        late.seconds,
        early.seconds,
        1.3,
    )
    with closing(sqlite3.connect(many.path)) as database:
        [(events,)] = database.execute("SELECT count(*) FROM events")
    figure(
        "`audit verify` of that book",
        f"{events / many.run('audit', 'verify').seconds:,.0f} events/s",
    )
    figure(
        "`audit replay` of that book",
        f"{100_000 / many.run('audit', 'replay').seconds:,.0f} live levels/s",
    )


def daily_book(folder: Path, count: int, kind: str) -> Book:
    book = Book(folder / f"{kind}-{count}.db").opened()
    book.run("index", "define", *(data.daily_definition(folder, n, kind) for n in range(count)))
    book.run(
        "rates", "import", data.write(data.daily_rates(), folder / "daily.csv"), "--source", "fx"
    )
    return book


def backfill(book: Book, count: int, *options: object) -> Cost:
    codes = [f"D{number}" for number in range(count)]
    return book.copy("filled").run("backfill", *codes, "--through", data.DAILY_PERIOD[1], *options)


def arithmetic(folder: Path) -> None:
    book = daily_book(folder, 1, "arithmetic")
    ours, theirs = in_turn(
        5, lambda: backfill(book, 1), lambda: python(HERE / "bt_script.py", folder / "daily.csv")
    )
    ratio("Backfill of one arithmetic index, against bt", ours.seconds, theirs.seconds, 0.25)


def indices(folder: Path) -> None:
    filled, costs = Book(folder / "filled.db"), {}
    for count in (100, 1000):
        book = daily_book(folder, count, "geometric")
        costs[count] = [backfill(book, count), filled.run("audit", "replay")]
    scaling("indices (1,000 and 100)", costs[1000], costs[100])
    spread = filled.run("audit", "replay", "--jobs", 2)
    figure("Replay of the 1,000 with `--jobs 2`", f"{spread.seconds:.2f} s")


def stoxx(folder: Path) -> None:
    day = "2025-06-16"
    codes = [entry.code for entry in entries() if entry.policy == "stoxx"]
    pairs = sorted({from_catalogue(code).method.pair for code in codes})
    book = Book(folder / "stoxx.db").opened()
    book.run("index", "define", *catalogue_options(codes), "--from", day)
    file = data.quotes(folder / "quotes.csv", pairs, day, 1_000_000)
    for work, words in (
        (
            f"One STOXX day, {len(pairs)} pairs and a million quotes: import",
            ("rates", "import", file, "--source", "360t"),
        ),
        (f"Publishing its {len(codes)} fixings", ("publish", *codes, "--at", day)),
    ):
        cost = book.run(*words)
        figure(work, f"{cost.seconds:.2f} s, {cost.mib:.0f} MiB")


def main() -> None:
    groups = {each.__name__: each for each in (large, live, arithmetic, indices, stoxx)}
    if not set(sys.argv[1:]) <= groups.keys():
        raise SystemExit(__doc__)
    print("| Work | levelbook | Against | Ratio | At most | |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or groups:
        with TemporaryDirectory(prefix="levelbook-bench-") as folder:
            groups[name](Path(folder))


if __name__ == "__main__":
    main()
