"""The book and packs of release 2.0.0 go on working."""

import json
import shutil
from datetime import datetime

import pytest
import time_machine

from tests.commands.running.plant import euros
from tests.desk import Desk
from tests.promises.release_1 import write_keys
from tests.promises.release_2 import BOOK, LEVELS, PACK, PART, TSA_ROOT


def results(rows):
    return {row["check"]: row["result"] for row in rows}


def test_the_book_opens_whole_passes_its_audits_and_takes_a_new_level(tmp_path):
    desk = Desk(tmp_path)
    shutil.copy(BOOK, desk.location)
    write_keys(tmp_path, ["Mei"])
    listed = json.loads(LEVELS.read_text(encoding="utf-8"))
    assert {code: desk.levels(code) for code in listed} == listed
    assert results(desk.rows("audit verify --tsa-cert", TSA_ROOT))["timestamps"] == "ok"
    desk.run("audit findings")

    with time_machine.travel(datetime.fromisoformat(desk.rows("timeline")[-1]["recorded_at"])):
        desk.load(euros("2024-01-09,0.9450"), "desk")
        desk.run("publish EURO")
    # The rate over 0.009. The second was restated, and the third corrected.
    assert list(desk.levels("EURO").values()) == [
        "100.00",
        "101.20",
        "102.00",
        "103.00",
        "104.00",
        "105.00",
    ]
    desk.run("audit replay")


@pytest.mark.parametrize("pack", [PACK, PART], ids=lambda pack: pack.stem)
def test_a_pack_verifies(pack, tmp_path):
    checks = results(Desk(tmp_path).rows("evidence verify", pack))
    assert (checks["files"], checks["replay"]) == ("ok", "ok")
