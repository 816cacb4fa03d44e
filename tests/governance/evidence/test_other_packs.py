"""Packs of the demo, of other methods, and of the first release."""

import zipfile

import bagit
import pytest

from tests.desk import Desk
from tests.governance.audit.forgery import files_of, position_of, signed_again, sql
from tests.governance.audit.test_replay import differences
from tests.governance.evidence import independent
from tests.governance.evidence.test_evidence import checks, export
from tests.samples import sample

ADVISERS = "SELECT actor FROM events WHERE name = 'IACFeedbackReceived'"


def test_others_tools_accept_the_demos_pack(demo_folder, tmp_path):
    pack = demo_folder / "evidence.zip"
    assert independent.verify(pack) > 2_000
    with zipfile.ZipFile(pack) as archive:
        archive.extractall(tmp_path)
    bagit.Bag(str(tmp_path)).validate()


def test_weights_that_do_not_follow_from_their_figures_fail_replay(demo_folder, tmp_path):
    demo = Desk(demo_folder)
    position = position_of(demo, "WeightsProposed", -1)

    def edit(entry, state):
        if entry.position == position:
            percent = state["basket"]["percent"]
            percent["EUR"], percent["JPY"] = percent["JPY"], percent["EUR"]

    keys = {"Mei Chan": demo.key("Mei")}
    keys |= {actor: demo.key("Ravi") for (actor,) in sql(demo, ADVISERS)}
    found = differences(signed_again(demo, tmp_path, edit, keys), "--index", "MADE-UP")
    assert [(row["position"], row["what"]) for row in found] == [(position, "derived weights")]


@pytest.mark.parametrize(("kind", "folder"), [("fixing", "quotes"), ("hedged", "rates")])
def test_a_pack_holds_the_parents_and_the_inputs_that_its_index_needs(desk, tmp_path, kind, folder):
    made_up = sample(kind, seed=1)
    desk.run(
        "index define", *(desk.file(f"{n}.toml", t) for n, t in enumerate(made_up.definitions))
    )
    for source, text in made_up.files.items():
        desk.load(text, source)
    codes = [row["code"] for row in desk.rows("index list")]
    desk.run("backfill", *codes, "--through", made_up.through)
    pack = export(desk, tmp_path / "pack.zip", f"--index {made_up.code}")
    assert independent.verify(pack) == sum(len(desk.levels(code)) for code in codes)
    assert any(name.startswith(f"data/{folder}/") for name in files_of(pack))
    checks(pack)
