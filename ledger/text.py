"""Text as people hand it to us, and the one spelling of binary values that we accept."""

import base64
import codecs


def decode_text(data: bytes) -> str:
    """Decode UTF-8, or the UTF-16 that `>` writes in Windows PowerShell, with plain newlines."""
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return tidy(data.decode("utf-16" if wide else "utf-8", errors="replace"))


def tidy(text: str) -> str:
    """Undo what editors add: a byte order mark, carriage returns and blank ends."""
    return text.removeprefix("\ufeff").replace("\r", "").strip(" \t\n") + "\n"


def to_base64(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")


def from_base64(text: str) -> bytes:
    """Decode, refusing spare bits, so that no two texts stand for the same bytes."""
    data = base64.b64decode(text, validate=True)
    if to_base64(data) != text:
        raise ValueError("not canonical base64")
    return data


def from_hex(text: object, length: int) -> bytes:
    """Decode exactly `length` bytes of lower-case hexadecimal."""
    if isinstance(text, str) and len(text) == 2 * length:
        data = bytes.fromhex(text)
        if data.hex() == text:
            return data
    raise ValueError(f"not {2 * length} lower-case hexadecimal digits")
