import subprocess

import pytest

from levelbook.ledger.crypto.keys import PublicKey, SigningKey
from levelbook.ledger.errors import BadKey
from tests.desk import Desk
from tests.ledger.books import ANA, BEN
from tests.servers import new_ssh_key
from tests.tools import program


@pytest.fixture
def saved(tmp_path):
    ANA.save(tmp_path / "ana.key")
    BEN.save(tmp_path / "ben.key")
    return tmp_path / "ana.key"


def test_the_agent_signs_with_the_same_bytes_as_the_key_itself(agent, saved):
    agent(saved.with_name("ben.key"), saved)
    saved.unlink()
    assert SigningKey.load(f"{saved}.pub").sign(b"A level") == ANA.sign(b"A level")


def test_a_book_is_written_with_no_private_key_on_disk(agent, tmp_path):
    desk = Desk(tmp_path).open()
    agent(desk.key("Mei"))
    desk.key("Mei").unlink()
    desk.key = lambda name: tmp_path / "mei.key.pub"
    desk.with_levels().run("audit verify")
    assert len(desk.levels()) == 6


def test_each_way_of_lacking_the_agent_is_named(agent, saved, monkeypatch):
    agent(saved.with_name("ben.key"))
    with pytest.raises(BadKey, match=f"does not hold it.*ssh-add {saved}$"):
        SigningKey.load(f"{saved}.pub")
    agent(saved)
    key = SigningKey.load(f"{saved}.pub")
    agent("-D")
    with pytest.raises(BadKey, match="Nothing was signed, because ssh-agent refused"):
        key.sign(b"A level")
    monkeypatch.setenv("SSH_AUTH_SOCK", str(saved.with_name("gone")))
    with pytest.raises(BadKey, match="no ssh-agent answers"):
        SigningKey.load(f"{saved}.pub")
    monkeypatch.delenv("SSH_AUTH_SOCK")
    with pytest.raises(BadKey, match="SSH_AUTH_SOCK is not set"):
        SigningKey.load(f"{saved}.pub")


def test_a_key_under_any_cipher_opens_or_is_told_a_way_that_works(tmp_path):
    listed = subprocess.run([program("ssh"), "-Q", "cipher"], capture_output=True, text=True)
    opened, refused = [], []
    for cipher in listed.stdout.split():
        path = new_ssh_key(tmp_path / cipher, "-a", "1", "-N", "sesame", "-Z", cipher)
        try:
            key = SigningKey.load(path, lambda: "sesame")
        except BadKey as error:
            assert f"encrypted with '{cipher}'" in str(error)
            advice = str(error).split("`")[1].split()
            subprocess.run([*advice, "-a", "1", "-P", "sesame", "-N", "sesame"], check=True)
            key = SigningKey.load(path, lambda: "sesame")
            refused.append(cipher)
        else:
            with pytest.raises(BadKey, match="passphrase does not open"):
                SigningKey.load(path, lambda: "barley")
            opened.append(cipher)
        assert key.public == PublicKey.load(f"{path}.pub")
    assert "aes256-gcm@openssh.com" in opened
    assert "chacha20-poly1305@openssh.com" in refused
