"""A year of the five RXY indices, made hour by hour."""

from collections.abc import Callable
from pathlib import Path

import data
from measure import HERE, Book, Cost, in_turn, python, script
from rows import figure, ratio, tenfold, times


def live(folder: Path) -> None:
    rates = data.walks(data.rxy_hours("2018-01-02 06:00", "2019-01-01"), data.PAIRS, 0.0008)
    hours, year = len(rates) - 1, Book(folder / "year.db")

    def live_through(first: int, last: int) -> None:
        file = data.write(rates.iloc[first:last], folder / "hours.csv")
        python(HERE / "live_book.py", year.path, file)

    live_through(0, hours // 10)
    tenth = year.copy("tenth")
    live_through(hours // 10, hours - 24)
    year.run("audit", "checkpoint", "--out", kept := folder / "kept.txt")
    live_through(hours - 24, hours)
    packs = {book: book.path.with_suffix(".zip") for book in (year, tenth)}
    for book, pack in packs.items():
        book.run("evidence", "export", "--out", pack)

    def audits(book: Book) -> list[Callable[[], Cost]]:
        return [
            lambda: book.run("audit", "replay"),
            lambda: book.run("evidence", "verify", packs[book]),
        ]

    replay, verify, small_replay, small_verify, read_book, read_pack, last_day, log = in_turn(
        3,
        *audits(year),
        *audits(tenth),
        lambda: script("reading_events", year.path),
        lambda: script("reading_events", packs[year]),
        lambda: year.run("audit", "replay", "--since", kept),
        lambda: year.run("audit", "verify"),
    )
    levels = hours * len(data.RXY)
    figure("The live year", f"{hours:,} hours, {levels:,} levels")
    ratio("Its size for each level, against a limit", year.size / levels / 1000, 2, 1, "KB")
    times("Its replay, against reading its events", replay, read_book, 6)
    times("Verifying its pack, against reading the pack's events", verify, read_pack, 6)
    tenfold("Replay of the year", replay, small_replay)
    tenfold("Verifying its pack", verify, small_verify)
    figure("`audit replay --since` a checkpoint of the day before", f"{last_day.seconds:.2f} s")
    figure("`audit verify`", f"{log.seconds:.2f} s")

    def publish(book: Book, hour: int) -> Callable[[], Cost]:
        ready, file = book.copy(f"{hour}"), data.write(rates.iloc[[hour]], folder / "next.csv")
        clock = ("--confirm-clock", "The book was made with its clock set back")
        ready.run(*clock, "rates", "import", file, "--source", "wmr")
        return lambda: ready.copy("next").run("publish", *data.RXY, "--at", rates.index[hour])

    late, early = in_turn(11, publish(year, hours), publish(tenth, hours // 10))
    times("A `publish` after the year, against one after a tenth of it", late, early, 1.3)
