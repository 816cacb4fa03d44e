"""Work that is spread out is done on the same book, ends, and keeps no writer waiting."""

import os
import shutil
import signal
import tempfile
from functools import partial

import pytest

from levelbook.commands.runtime.session import reading
from levelbook.domain.errors import Unavailable
from levelbook.projections import cluster, workers
from levelbook.projections.workers import Basis, Workers
from tests.cluster import WITHOUT_LEVELBOOK, cluster_of_processes, local_cluster
from tests.desk import RATES, Desk

CODES = ["A", "B", "C"]


def unpublished(folder, location=None):
    desk = Desk(folder, location).open()
    for code in CODES:
        desk.define(code)
    desk.load(RATES)
    return desk


@pytest.fixture
def desk(tmp_path):
    return unpublished(tmp_path / "ours")


def code_of(view, code):
    return view.definition(code).code


def test_a_worker_with_another_book_or_a_fork_or_a_stale_copy_is_refused(desk, tmp_path, scheduler):
    stale, fork = (Desk(shutil.copytree(desk.folder, tmp_path / name)) for name in "sf")
    desk.load("time,USDEUR\n2024-01-10,0.91\n")
    fork.load("time,USDEUR\n2024-01-10,0.92\n")
    places = {unpublished(tmp_path / "other"): "another book", fork: "differs", stale: "differs"}
    with reading(desk.session()) as view:
        assert Workers(desk.location, scheduler=scheduler).map(view, code_of, CODES) == CODES
        for place, fault in places.items():
            with pytest.raises(Unavailable, match=fault):
                Workers(place.location, scheduler=scheduler).map(view, code_of, CODES)


def test_a_worker_with_another_release_is_refused(desk):
    with reading(desk.session()) as view:
        asked = Basis.of(view.reader)._replace(release="0.9")
    with pytest.raises(Unavailable, match=r"and this is 0\.9"):
        workers._work(desk.location, False, asked, code_of, CODES)


def test_a_cluster_with_no_worker_is_given_up_and_the_book_is_free(desk, monkeypatch):
    monkeypatch.setattr(cluster, "SECONDS_WITHOUT_WORKERS", 0.2)
    with local_cluster(0) as empty:
        assert "no worker" in desk.refused(
            "backfill A --through 2024-01-09 --scheduler", empty.scheduler_address
        )
    desk.run("backfill A --through 2024-01-09")


def test_a_scheduler_without_the_package_is_told_to_install_it(desk):
    with cluster_of_processes(desk.folder, 0, before_scheduler=WITHOUT_LEVELBOOK) as address:
        assert "Install this release" in desk.refused("audit replay --scheduler", address)


def test_workers_find_a_book_under_the_home_folder(desk, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(desk.folder))
    with reading(desk.session()) as view:
        assert Workers("~/levelbook.db", 2, apart=True).map(view, code_of, CODES) == CODES


def die_once(mark, view, code):
    if code == "B" and not mark.exists():
        mark.write_text(str(os.getpid()))
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    return code_of(view, code), os.getpid()


def test_a_cluster_of_processes_outlives_a_killed_worker(tmp_path, postgres_url):
    desk, calm = unpublished(tmp_path / "spread", postgres_url), unpublished(tmp_path / "calm")
    mark = tmp_path / "killed"
    with cluster_of_processes(tmp_path, 2) as address, reading(desk.session()) as view:
        done = Workers(postgres_url, scheduler=address).map(view, partial(die_once, mark), CODES)
        desk.run("backfill A B C --through 2024-01-09 --scheduler", address)
        desk.run("audit replay --scheduler", address)
    assert [code for code, _ in done] == CODES
    assert done[1][1] not in (os.getpid(), int(mark.read_text()))
    calm.run("backfill A B C --through 2024-01-09")
    assert desk.levels("B") == calm.levels("B")


def publish_meanwhile(desk, view, code):
    return desk.attempt("publish", code).exit_code


def test_a_level_is_published_while_an_audit_and_its_workers_read(desk, scheduler, monkeypatch):
    monkeypatch.setenv("LEVELBOOK_LOCK_WAIT", "0")
    desk.run("backfill A B C --through 2024-01-04")
    with reading(desk.session(), apart=True) as view:
        spread = Workers(desk.location, scheduler=scheduler, apart=True)
        assert spread.map(view, partial(publish_meanwhile, desk), ["A"]) == [0]
        assert view.position < desk.position()
    with reading(desk.session()):
        assert "busy" in desk.refused("publish B")


def test_an_audit_with_no_room_for_a_copy_reads_the_book_itself(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    with reading(desk.session(), apart=True) as view:
        assert view.position == desk.position()


def file_of(view, code):
    return view.reader.file


def test_local_workers_read_the_copy_that_their_audit_made(desk):
    with reading(desk.session(), apart=True) as view:
        read = Workers(desk.location, 2, apart=True).map(view, file_of, CODES)
        assert set(read) == {view.reader.file}
        assert not view.reader.file.samefile(desk.location)
