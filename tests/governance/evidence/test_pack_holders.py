"""What someone who holds only the zip can establish, and what a forger cannot claim."""

import re

import pytest

from levelbook.domain.methods.registry import METHODS
from levelbook.ledger.crypto.keys import SigningKey
from tests.desk import Desk
from tests.governance.audit.forgery import (
    append,
    files_of,
    position_of,
    rebagged,
    signed_again,
    zipped,
)
from tests.governance.audit.test_backups import assert_same_book, refusal
from tests.governance.audit.test_findings import rushed_rebalance
from tests.governance.audit.test_verify import DELAY
from tests.governance.evidence.test_evidence import LOG, checks, export, failure, with_terms
from tests.promises import format_1
from tests.promises.release_1 import HERE

REWORDINGS = [
    ("data/report.html", b"Checkpoint", b"Seal"),
    ("data/timeline.csv", b"Book opened", b"Ledger begun"),
    ("data/findings.csv", b"detail", b"remark"),
]


@pytest.fixture(scope="module")
def pack(original, tmp_path_factory):
    return export(original, tmp_path_factory.mktemp("held") / "pack.zip", "--confidential")


def replaced(files, name, old, new):
    assert old in files[name]
    return files | {name: files[name].replace(old, new)}


@pytest.mark.parametrize("edit", REWORDINGS)
def test_other_words_fail_a_pack_that_this_code_worded(pack, tmp_path, edit):
    found = failure(rebagged(tmp_path / "p.zip", replaced(files_of(pack), *edit)))
    assert edit[0].removeprefix("data/") in found["detail"]


@pytest.mark.parametrize(
    "claim",
    [{"release": "0.9.0"}, {"release": "1.0.0"}, {"release": ""}, {"format": 1, "wording": None}],
)
def test_naming_another_release_or_format_excuses_no_page(pack, tmp_path, claim):
    files = with_terms(replaced(files_of(pack), *REWORDINGS[0]), **claim)
    assert failure(rebagged(tmp_path / "p.zip", files))["check"] in ("files", "format")


@pytest.mark.parametrize("made_by", ["1.0.0", "other code"])
def test_a_forged_page_is_called_unchecked_and_can_be_made_again(original, pack, tmp_path, made_by):
    files = (
        files_of(HERE / "unseen.zip")
        if made_by == "1.0.0"
        else with_terms(files_of(pack), wording="0")
    )
    forged = rebagged(
        tmp_path / "p.zip", replaced(files, "data/report.html", b"<body", b"FORGED<body")
    )
    verdict = original.run("evidence verify", forged).stderr.splitlines()[-1]
    for words in (
        "report.html at line",
        "unchecked: neither signed nor compared",
        "evidence render",
    ):
        assert words in verdict
    original.run("evidence render", forged, "--out", tmp_path / "pages")
    assert "FORGED" not in (tmp_path / "pages" / "report.html").read_text(encoding="utf-8")
    for link in re.findall(
        r'href="([^"#:]+)"', (tmp_path / "pages" / "index.html").read_text("utf-8")
    ):
        assert (tmp_path / "pages" / link).exists()


def test_no_page_is_made_from_a_failed_pack_or_over_other_files(original, pack, tmp_path):
    edited = replaced(files_of(pack), "data/levels/FX.csv", b"100.0000", b"100.0001")
    original.refused(
        "evidence render", rebagged(tmp_path / "p.zip", edited), "--out", tmp_path / "pages"
    )
    assert [each.name for each in tmp_path.iterdir()] == ["p.zip"]
    told = original.refused("evidence render", pack, "--out", tmp_path, exit_code=2)
    assert "never overwritten" in told


def test_a_signed_page_that_is_edited_fails_whatever_code_worded_it(tmp_path):
    edited = replaced(files_of(format_1.PACK), *REWORDINGS[0])
    assert failure(rebagged(tmp_path / "p.zip", edited))["check"] == "signature"


def test_other_codes_words_are_not_held_against_a_pack_but_its_data_is(pack, tmp_path):
    older = replaced(replaced(files_of(pack), *REWORDINGS[0]), *REWORDINGS[1])
    older = with_terms(older, wording="0")
    told = checks(rebagged(tmp_path / "older.zip", older))["wording"]
    assert told["result"] == "not checked"
    assert "report.html, timeline.csv" in told["detail"]
    definition = next(name for name in older if "methodology" in name)
    for edit in [
        ("data/timeline.csv", b"Ravi", b"Mei"),
        ("data/levels/FX.csv", b"100.0000", b"100.0001"),
        (definition, b'"decimals": 4', b'"decimals": 5'),
    ]:
        found = failure(rebagged(tmp_path / "edited.zip", replaced(older, *edit)))
        assert edit[0].removeprefix("data/") in found["detail"]


def test_a_pack_counts_its_findings_and_is_not_ok_while_events_are_withheld(book, tmp_path):
    append(book, "publication/FX", "PublicationDelayed", DELAY)
    told = checks(export(book, tmp_path / "whole.zip", "--confidential"))["rules"]
    assert (told["result"], "delay: 1" in told["detail"]) == ("ok", True)
    partial = export(book, tmp_path / "fx.zip", "--index FX")
    assert checks(partial)["rules"]["result"] == "not checked"


def test_short_notice_with_no_reason_on_record_fails_a_pack(book, tmp_path):
    def unexcused(entry, state):
        if entry.name == "WeightsFinalised":
            state.update(exceptional=None, departures=[])

    rushed_rebalance(book)
    desk = signed_again(book, tmp_path / "forged", unexcused)
    found = failure(export(desk, tmp_path / "pack.zip", "--confidential"))
    assert (found["check"], found["position"]) == ("rules", position_of(desk, "WeightsFinalised"))
    assert "weights-notice" in found["detail"]


def test_a_pack_that_withholds_nothing_becomes_a_book(original, pack, tmp_path):
    restored = Desk(tmp_path)
    restored.run("restore", pack)
    assert_same_book(restored, original)
    assert original.levels()["2024-01-08"] in restored.run("explain FX --at 2024-01-08").stdout
    assert "already" in restored.run("restore", pack).stdout


def test_a_pack_that_withholds_or_alters_an_event_makes_no_book(original, pack, tmp_path):
    assert "withholds events (1," in refusal(tmp_path, export(original, tmp_path / "guarded.zip"))
    altered = zipped(tmp_path / "p.zip", replaced(files_of(pack), LOG, b"Mistyped", b"Misspelt"))
    assert f"position {position_of(original, 'ErrorReported')}" in refusal(tmp_path, altered)


def test_an_unpacked_pack_is_asked_for_as_a_zip(original, tmp_path):
    assert "Give the pack's zip" in original.refused("evidence verify", tmp_path, exit_code=2)


def test_the_front_page_shows_who_signs(original, pack):
    page = files_of(pack)["data/index.html"].decode()
    ravi = SigningKey.load(original.key("Ravi")).public.fingerprint
    assert f"<th>Ravi</th><td>iac</td><td><code>{ravi}</code>" in page


def test_a_method_that_is_not_installed_is_not_called_a_forgery(original, pack, monkeypatch):
    monkeypatch.delitem(METHODS, "geometric")
    for command in (["audit replay"], ["levels FX"], ["evidence verify", pack]):
        result = original.attempt(*command)
        assert result.exit_code == 2, result.output
        assert "method 'geometric', which this installation does not have" in result.stderr
