"""Kills, races and full disks, with real processes, on both databases.

LEVELBOOK_KILLS sets how many processes are killed on each database.
"""

import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from datetime import date
from pathlib import Path
from random import Random

import pytest

from levelbook.commands.cli.menu import MENU
from levelbook.domain.time.calendars import each_day, is_weekday
from levelbook.ledger.storage.postgres import PostgresDatabase
from levelbook.ledger.storage.sqlite import SqliteFile
from tests.desk import RATES, Desk
from tests.postgres import empty_database, run_on_server

KILLS = int(os.environ.get("LEVELBOOK_KILLS", "9"))
DAYS = list(filter(is_weekday, each_day(date(2024, 1, 10), date(2026, 6, 30))))
HEADER = "time,USDEUR,USDJPY\n"

# A fork server has the product imported already, so kills land in the command, not in start-up.
processes = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
if sys.platform != "win32":
    modules = [MENU[name].module for name in ("rates", "publish", "restatement")]
    processes.set_forkserver_preload(
        [__name__, "psycopg", *(f"levelbook.commands.{name}" for name in modules)]
    )


def rates_of(days):
    rows = (f"{day},0.9{day.toordinal() % 17:03},143.{day.toordinal() % 89:02}" for day in days)
    return HEADER + "\n".join(rows)


def _report_on(desk, words, pipe, from_commit):
    def announced(commit):
        def announcing(database, connection):
            pipe.send("started")
            commit(database, connection)
            time.sleep(0.05)  # Or the command would end before a kill could follow its commit.

        return announcing

    desk.position()  # Loads the database driver.
    if from_commit:
        for database in (SqliteFile, PostgresDatabase):
            database.commit = announced(database.commit)
    else:
        pipe.send("started")
    pipe.send(desk.attempt(*words).exit_code)


def run_apart(desk, words, kill_after=None, from_commit=False):
    """Whether the command was acknowledged, and how long it ran."""
    ours, theirs = processes.Pipe(duplex=False)
    process = processes.Process(target=_report_on, args=(desk, words, theirs, from_commit))
    process.start()
    theirs.close()
    assert ours.recv() == "started"
    started = time.perf_counter()
    if from_commit:
        time.sleep(kill_after)
    if from_commit or not ours.poll(kill_after or 120):
        process.kill()
    elapsed = time.perf_counter() - started
    process.join()
    try:
        assert ours.recv() == 0
    except EOFError:
        return False, elapsed
    return True, elapsed


def steps(desk):
    """Day after day: import, publish, restate. Each is given once its preparations are made."""
    for number, day in enumerate(DAYS, 1):
        file = desk.file("day.csv", rates_of([day]))
        yield "rates import --source fx", file
        yield "publish FX --at", day
        right = desk.file("right.csv", f"time,USDJPY\n{day},144.{number % 100:02}")
        desk.run("restatement open --reason Wrong --source fx --corrections", right)
        desk.run(f"restatement feedback RS-{number} --support --text Yes", by="Ravi")
        yield "restatement approve --reason Advised", f"RS-{number}"


def staffed(folder, location=None):
    desk = Desk(folder, location).open().with_levels(kind="arithmetic")
    desk.hire("Ravi", "iac")
    return desk


def events(desk):
    return [(row["event"], row["subject"], row["summary"]) for row in desk.rows("timeline --all")]


def test_a_killed_command_is_there_whole_or_not_at_all(tmp_path, book_location):
    desk, calm = staffed(tmp_path / "killed", book_location), staffed(tmp_path / "calm")
    random, durations, outcomes = Random(20240110), {}, Counter()
    for words, calm_words in zip(steps(desk), steps(calm), strict=True):
        before = calm.position()
        calm.run(*calm_words)
        if words[0] not in durations:
            durations[words[0]] = run_apart(desk, words)[1]
            continue
        if at_commit := outcomes.total() % 2 == 1:
            delay = 10 ** random.uniform(-5, -1.5)  # A commit takes from microseconds up.
        else:
            delay = random.uniform(0.01, 1.2) * durations[words[0]]
        acknowledged, _ = run_apart(desk, words, delay, at_commit)
        position = desk.position()
        assert position in ([calm.position()] if acknowledged else [before, calm.position()])
        if not acknowledged:
            aim = "at the commit" if at_commit else "anywhere"
            outcomes[aim, "absent" if position == before else "whole"] += 1
            desk.run("audit verify")
        desk.run(*words)
        if outcomes.total() == KILLS:
            break
    print(dict(outcomes))
    assert outcomes.total() == KILLS
    assert [event[:2] for event in events(desk)] == [event[:2] for event in events(calm)]
    assert desk.levels() == calm.levels()
    desk.run("audit verify")
    desk.run("audit replay")


def _race(desk, number, barrier, results):
    own = desk.file(f"own-{number}.csv", rates_of(DAYS[:8]))
    rival = desk.file(f"rival-{number}.csv", f"time,USDGBP\n{DAYS[0]},0.80{number}")
    barrier.wait()
    commands = [
        ("rates import --source fx", rival),
        ("rates import --source fx", own),
        ("publish FX --at", DAYS[number]),
        (f"disruption FX --from 2023-01-0{number + 1} --reason Writer",),
    ]
    results.put([desk.attempt(*words).exit_code for words in commands])


def test_eight_racing_writers_take_turns(tmp_path, book_location):
    desk, calm = staffed(tmp_path / "raced", book_location), staffed(tmp_path / "calm")
    barrier, results = processes.Barrier(8), processes.Queue()
    writers = [processes.Process(target=_race, args=(desk, n, barrier, results)) for n in range(8)]
    for writer in writers:
        writer.start()
    exit_codes = sorted(results.get(timeout=240) for _ in writers)
    for writer in writers:
        writer.join()
    # Eight values for one rate: the first to commit stands, and the rest are refused.
    assert exit_codes == [[0, 0, 0, 0]] + [[1, 0, 0, 0]] * 7
    recorded = Counter(event for event, _, _ in events(desk)) - Counter(e[0] for e in events(calm))
    assert recorded == {"RatesRecorded": 2, "LevelPublished": 8, "DisruptionDeclared": 8}
    calm.load(rates_of(DAYS[:8]))
    calm.run("publish FX")
    assert desk.levels() == calm.levels()
    desk.run("audit verify")
    desk.run("audit replay")


@pytest.fixture
def small_disk():
    folder = Path(tempfile.mkdtemp(prefix="levelbook-disk-"))
    mount = ["mount", "-t", "tmpfs", "-o", "size=24m,mode=777", "tmpfs", folder]
    if not shutil.which("mount") or subprocess.run(mount, capture_output=True).returncode:
        folder.rmdir()
        pytest.skip("a small disk cannot be mounted here")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)
    folder.rmdir()


def survives_a_full_disk(desk, disk):
    levels = desk.levels()
    filler = disk / "filler"
    filler.write_bytes(bytes(shutil.disk_usage(disk).free))
    random = Random(1)
    old = each_day(date(1990, 1, 1), date(2023, 12, 31))
    rows = "".join(f"{day},{random.uniform(1, 2):.12f}\n" for day in old)
    file = desk.file("long.csv", f"time,USDCHF\n{rows}")
    assert "space" in desk.refused("rates import --source fx", file)
    desk.run("audit verify")
    filler.unlink()
    desk.run("rates import --source fx", file)
    assert desk.levels() == levels
    desk.run("audit replay")


def test_a_full_disk_under_sqlite_loses_nothing(tmp_path, small_disk):
    survives_a_full_disk(Desk(tmp_path, small_disk / "book.db").open().with_levels(), small_disk)


def test_a_full_disk_under_postgresql_loses_nothing(tmp_path, small_disk, postgres_server):
    space = small_disk / "space"
    space.mkdir(mode=0o700)
    os.chown(space, postgres_server.pgdata.stat().st_uid, -1)
    run_on_server(postgres_server.get_uri(), f"CREATE TABLESPACE small LOCATION '{space}'")
    try:
        with empty_database(postgres_server, "TABLESPACE small") as url:
            survives_a_full_disk(Desk(tmp_path, url).open().with_levels(RATES), small_disk)
    finally:
        run_on_server(postgres_server.get_uri(), "DROP TABLESPACE small")
