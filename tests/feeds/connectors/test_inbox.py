import os
import sys

import pytest

from levelbook.feeds.connectors.transfer import TransferFailed


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "in [1]").mkdir()
    return tmp_path / "in [1]"


def names(haul):
    return [file.path.name for file in haul.files]


def test_whole_files_are_taken_oldest_first_and_once(inbox, haul, pauses):
    for age, name in enumerate(["a.csv", "b.csv", "c.csv.part", ".d.csv", "~$e.xlsx", "F.TMP"]):
        (inbox / name).write_text("rates")
        os.utime(inbox / name, (1000 - age, 1000 - age))
    (inbox / "empty.csv").touch()
    (inbox / "old").mkdir()
    first = haul(folder=inbox.name)
    assert names(first) == ["b.csv", "a.csv"]
    (inbox / "b.csv").write_text("other rates")
    taken = {file.fingerprint for file in first.files}
    assert names(haul(folder=inbox.name, taken=taken)) == ["b.csv"]


@pytest.mark.skipif(sys.platform == "win32", reason="Links need a privilege there")
def test_a_link_to_a_file_elsewhere_is_not_taken(inbox, haul, pauses, tmp_path):
    (tmp_path / "private.csv").write_text("rates")
    (inbox / "link.csv").symlink_to(tmp_path / "private.csv")
    assert names(haul(folder=inbox.name)) == []


def test_a_file_that_grows_while_it_is_watched_waits(inbox, haul, monkeypatch):
    for name in ("still.csv", "growing.csv"):
        (inbox / name).write_text("time,EURUSD\n2024-06-03,1.0")
    grow = (inbox / "growing.csv").write_text
    monkeypatch.setattr("time.sleep", lambda seconds: grow("time,EURUSD\n2024-06-03,1.09"))
    found = haul(folder=inbox.name)
    assert (names(found), found.notes) == (
        ["still.csv"],
        ["growing.csv is not whole yet, so it waits."],
    )


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux says who is writing")
def test_a_file_whose_writer_has_only_paused_waits(inbox, haul, pauses):
    with (inbox / "slow.csv").open("w") as writer:
        print("time,EURUSD\n2024-06-03,1.0", end="", file=writer, flush=True)
        assert names(haul(folder=inbox.name)) == []
    assert names(haul(folder=inbox.name)) == ["slow.csv"]


def test_a_marker_and_a_pattern_choose_the_files(inbox, haul):
    for name in ("a.CSV", "a.CSV.done", "b.csv", "c.pdf", "c.pdf.done"):
        (inbox / name).write_text("rates")
    assert names(haul(folder=inbox.name, marker=".done", pattern="*.csv")) == ["a.CSV"]


def test_a_file_over_the_limit_stops_no_other(inbox, haul, pauses):
    (inbox / "large.csv").write_bytes(bytes(2**20 + 1))
    (inbox / "small.csv").write_text("rates")
    found = haul(folder=inbox.name, max_mib=1)
    assert names(found) == ["small.csv"]
    assert "over the limit of 1 MiB" in found.unreadable["large.csv"]


def test_a_missing_folder_is_a_fault(haul):
    with pytest.raises(TransferFailed, match="No such file or directory"):
        haul(folder="nowhere")


@pytest.mark.parametrize(("module", "extra"), [("paramiko", "sftp"), ("s3fs", "s3")])
def test_a_missing_extra_says_what_to_install(haul, monkeypatch, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(TransferFailed, match=rf'pip install "levelbook\[{extra}\]"'):
        haul(url=f"{extra}://127.0.0.1/in")
