"""Signed notes and checkpoints, as in c2sp.org/signed-note and c2sp.org/tlog-checkpoint."""

import base64
import re
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from ..errors import BadCheckpoint
from ..text import decode_text, from_base64, tidy, to_base64
from .keys import PublicKey, SigningKey
from .merkle import HASH_LENGTH

# A console that is not UTF-8 mangles the em dash. It is not signed, so any stand-in will do.
_SIGNATURE_LINE = re.compile(r"\S{1,3} ([^\s+]+) (\S+)")
_KEY_IN_NAME = re.compile(r"ed25519:([A-Za-z0-9_-]{43})")
_CHECKPOINT = re.compile(r"(.+)\n(0|[1-9][0-9]{0,18})\n(.+)\n(?:.+\n)*")
_KEY_ID_LENGTH = 4


def signer_name(key: PublicKey) -> str:
    """The name spells out the key, so that a kept checkpoint can be checked without the book."""
    return "ed25519:" + base64.urlsafe_b64encode(key.raw).decode("ascii").rstrip("=")


def key_id(name: str, key: PublicKey) -> bytes:
    return sha256(name.encode() + b"\n\x01" + key.raw).digest()[:_KEY_ID_LENGTH]


@dataclass(frozen=True)
class Note:
    """A text that ends in a newline, and its signatures: each a name, then key id and signature."""

    text: str
    signatures: tuple[tuple[str, bytes], ...]

    def __str__(self) -> str:
        lines = (f"\u2014 {name} {to_base64(signature)}\n" for name, signature in self.signatures)
        return f"{self.text}\n{''.join(lines)}"

    @classmethod
    def sign(cls, text: str, key: SigningKey) -> "Note":
        name = signer_name(key.public)
        return cls(text, ((name, key_id(name, key.public) + key.sign(text.encode())),))

    @classmethod
    def parse(cls, note: str) -> "Note":
        text, blank_line, lines = tidy(note).rpartition("\n\n")
        if not blank_line:
            raise _malformed("it has no signature after a blank line")
        if re.search(r"[\x00-\x09\x0b-\x1f\ud800-\udfff]", text + lines):
            raise _malformed("it holds characters that are not text")
        return cls(text + "\n", tuple(map(_parse_signature, lines.splitlines())))

    def is_signed_by(self, key: PublicKey, name: str | None = None) -> bool:
        name = name or signer_name(key)
        identity = (name, key_id(name, key))
        claims = [
            signature[_KEY_ID_LENGTH:]
            for signer, signature in self.signatures
            if (signer, signature[:_KEY_ID_LENGTH]) == identity
        ]
        return bool(claims) and all(key.verifies(claim, self.text.encode()) for claim in claims)

    def signer(self) -> PublicKey:
        """The key that signed, as its name spells it. Whose key that is, only a roster can say."""
        for name, _ in self.signatures:
            if spelled := _KEY_IN_NAME.fullmatch(name):
                key = PublicKey(base64.urlsafe_b64decode(spelled[1] + "="))
                if self.is_signed_by(key):
                    return key
        raise BadCheckpoint(
            "The signature does not match the text above it", "Get an unaltered copy."
        )


@dataclass(frozen=True)
class Checkpoint:
    """A statement that the book `origin` had this Merkle root when it held `size` events."""

    origin: str
    size: int
    root: bytes

    def sign(self, key: SigningKey) -> str:
        return str(Note.sign(f"{self.origin}\n{self.size}\n{to_base64(self.root)}\n", key))

    @classmethod
    def parse(cls, note: str) -> "Checkpoint":
        """Read a signed checkpoint without checking its signature."""
        return cls.stated_in(Note.parse(note))

    @classmethod
    def verify(cls, note: str, key: PublicKey | None = None) -> "Checkpoint":
        """Read a checkpoint that must be signed by `key` or, without one, by the key it names."""
        parsed = Note.parse(note)
        checkpoint = cls.stated_in(parsed)
        if key is None:
            parsed.signer()
        elif not parsed.is_signed_by(key):
            raise BadCheckpoint(
                f"The checkpoint is not signed by {key.fingerprint}", "Check where both came from."
            )
        return checkpoint

    @classmethod
    def stated_in(cls, note: Note) -> "Checkpoint":
        lines = _CHECKPOINT.fullmatch(note.text)
        if not lines:
            raise _malformed("it does not begin with an origin, a size and a root, a line each")
        root = _decode(lines[3], "root")
        if len(root) != HASH_LENGTH:
            raise _malformed("its root is not a SHA-256 hash")
        return cls(lines[1], int(lines[2]), root)


def load_checkpoint(path: str | Path) -> str:
    """The signed checkpoint in a file, however an editor or a shell saved it."""
    try:
        with Path(path).open("rb") as stream:
            lines = decode_text(stream.read(65536)).split("\n")
        note = Note.parse("\n".join(line.rstrip(" \t") for line in lines))
        Checkpoint.stated_in(note)
    except OSError as error:
        raise BadCheckpoint(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    except BadCheckpoint as error:
        raise BadCheckpoint(f"{path}: {error}") from None
    return str(note)


def _parse_signature(line: str) -> tuple[str, bytes]:
    parts = _SIGNATURE_LINE.fullmatch(line)
    if not parts:
        raise _malformed("a signature line is not a dash, a name and a signature")
    return parts[1], _decode(parts[2], "signature")


def _decode(text: str, what: str) -> bytes:
    try:
        return from_base64(text)
    except ValueError:
        raise _malformed(f"its {what} is not base64") from None


def _malformed(reason: str) -> BadCheckpoint:
    return BadCheckpoint(
        f"This is not a signed checkpoint: {reason}",
        "Use the whole output of `levelbook audit checkpoint`.",
    )
