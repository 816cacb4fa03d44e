import json
from base64 import b64decode

import pytest

from levelbook.ledger.crypto.keys import PublicKey
from levelbook.ledger.crypto.notes import Checkpoint, Note, key_id, load_checkpoint
from levelbook.ledger.errors import BadCheckpoint
from tests.ledger.books import ANA, BEN, documented

HEAD = Checkpoint("levelbook/abc", 12, bytes(range(32)))
SIGNED = HEAD.sign(ANA)


def test_notes_agree_with_the_published_vectors(reference_data):
    vectors = json.loads((reference_data / "vectors/signed_note.json").read_text(encoding="utf-8"))
    for case in vectors["notes"]:
        name, identity, encoded = case["vkey"].split("+", 2)
        key, note = PublicKey(b64decode(encoded)[1:]), Note.parse(case["note"])
        assert key_id(name, key).hex() == identity
        assert str(note) == case["note"]
        assert note.is_signed_by(key, name)
        assert not Note.parse("x" + case["note"]).is_signed_by(key, name)
    example = Checkpoint.parse(vectors["checkpoint_parse_only"])
    assert (example.origin, example.size) == ("example.com/behind-the-sofa", 20852163)


def test_a_checkpoint_verifies_under_its_signers_key_alone():
    assert Checkpoint.verify(SIGNED, ANA.public) == Checkpoint.verify(SIGNED) == HEAD
    assert Note.parse(SIGNED).signer() == ANA.public
    with pytest.raises(BadCheckpoint, match="not signed by"):
        Checkpoint.verify(SIGNED, BEN.public)


def test_no_character_of_a_checkpoint_can_change_but_the_dash():
    for n, character in enumerate(SIGNED):
        if character != "—":
            with pytest.raises(BadCheckpoint):
                Checkpoint.verify(SIGNED[:n] + chr(ord(character) ^ 1) + SIGNED[n + 1 :])


def test_a_witness_may_add_a_signature():
    assert Checkpoint.verify(SIGNED + HEAD.sign(BEN).split("\n\n")[1], ANA.public) == HEAD


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "ascii"])
def test_a_checkpoint_saved_on_windows_is_read(tmp_path, encoding):
    saved = (SIGNED + "\n").replace("\n", "\r\n").encode(encoding, errors="replace")
    (tmp_path / "kept.txt").write_bytes(saved)
    assert load_checkpoint(tmp_path / "kept.txt") == SIGNED


def test_a_checkpoint_pasted_with_spaces_at_its_line_ends_is_read(tmp_path):
    (tmp_path / "kept.txt").write_text(SIGNED.replace("\n", "  \n"), encoding="utf-8")
    assert load_checkpoint(tmp_path / "kept.txt") == SIGNED


@pytest.mark.parametrize(
    "text", ["", "time,level", SIGNED.split("\n\n")[0], SIGNED.replace("\n12\n", "\n012\n")]
)
def test_other_text_is_not_a_checkpoint(text):
    with pytest.raises(BadCheckpoint, match="not a signed checkpoint"):
        Checkpoint.parse(text)


def test_the_example_in_the_docs_is_a_valid_checkpoint():
    assert Checkpoint.verify(documented("formats.md", "text")).size == 4
