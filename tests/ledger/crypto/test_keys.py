import os
import subprocess

import pytest

from levelbook.ledger.crypto.keys import PublicKey, SigningKey
from levelbook.ledger.errors import BadKey
from tests.ledger.books import ANA, BEN
from tests.tools import program


def ssh_keygen(*arguments):
    command = [program("ssh-keygen"), *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout


@pytest.fixture(autouse=True)
def no_agent(monkeypatch):
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)


@pytest.fixture
def saved(tmp_path):
    ANA.save(tmp_path / "new folder" / "ana.key")
    return tmp_path / "new folder" / "ana.key"


def test_a_saved_key_is_private_and_loads_without_asking_for_a_passphrase(saved):
    assert SigningKey.load(saved, lambda: pytest.fail("asked")).public == ANA.public
    assert PublicKey.load(f"{saved}.pub") == ANA.public
    assert os.name == "nt" or saved.stat().st_mode & 0o777 == 0o600


def test_openssh_reads_our_keys_and_prints_the_same_fingerprint(saved):
    assert ssh_keygen("-y", "-f", saved).strip() == ANA.public.text
    assert ssh_keygen("-l", "-f", f"{saved}.pub").split()[1] == ANA.public.fingerprint


def test_an_encrypted_openssh_key_needs_its_passphrase(tmp_path):
    path = tmp_path / "key"
    ssh_keygen("-t", "ed25519", "-a", 1, "-N", "sesame", "-C", "Ana at work", "-f", path)
    assert SigningKey.load(path, lambda: "sesame").public == PublicKey.load(f"{path}.pub")
    with pytest.raises(BadKey, match="none was given"):
        SigningKey.load(path)
    with pytest.raises(BadKey, match="does not open"):
        SigningKey.load(path, lambda: "barley")


def test_a_key_can_be_saved_under_a_passphrase(tmp_path):
    ANA.save(tmp_path / "key", "芝麻")
    assert SigningKey.load(tmp_path / "key", lambda: "芝麻").public == ANA.public
    with pytest.raises(BadKey, match="passphrase"):
        SigningKey.load(tmp_path / "key")


def test_other_types_of_key_are_refused(tmp_path):
    ssh_keygen("-t", "ecdsa", "-N", "", "-f", tmp_path / "key")
    with pytest.raises(BadKey, match="not an Ed25519"):
        SigningKey.load(tmp_path / "key")
    with pytest.raises(BadKey, match="not an Ed25519"):
        PublicKey.load(tmp_path / "key.pub")


@pytest.mark.parametrize("existing", ["key", "key.pub"])
def test_neither_half_of_a_key_is_ever_overwritten(tmp_path, existing):
    (tmp_path / existing).write_bytes(b"mine")
    with pytest.raises(BadKey, match="never replaced"):
        ANA.save(tmp_path / "key")
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == {existing: b"mine"}


def test_the_wrong_half_of_a_key_is_named_as_such(saved):
    with pytest.raises(BadKey, match="is a private key"):
        PublicKey.load(saved)
    with pytest.raises(BadKey, match="is a public key"):
        SigningKey.load(f"{saved}.pub")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_keys_saved_on_windows_are_read(saved, encoding):
    for path in saved.parent.iterdir():
        path.write_bytes(path.read_text(encoding="ascii").replace("\n", "\r\n").encode(encoding))
    assert SigningKey.load(saved).public == PublicKey.load(f"{saved}.pub") == ANA.public


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\xff\x00\xfe",
        ANA.public.text[:-4].encode(),
        f"{ANA.public.text}\n{BEN.public.text}".encode(),
    ],
    ids=["empty", "binary", "cut short", "two keys"],
)
@pytest.mark.parametrize("kind", [PublicKey, SigningKey])
def test_a_file_that_is_not_one_key_is_refused_by_name(tmp_path, kind, content):
    (tmp_path / "odd").write_bytes(content)
    with pytest.raises(BadKey, match="odd"):
        kind.load(tmp_path / "odd")
    with pytest.raises(BadKey, match="no key at"):
        kind.load(tmp_path / "absent")
