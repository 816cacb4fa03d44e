"""A BagIt bag (RFC 8493) in a zip. It is read in place, and never unpacked."""

import re
import stat
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from hashlib import sha256
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from ...domain.errors import BadInput
from ..audit.log import LONGEST_LINE
from ..manifests import MANIFEST, SIGNATURE, manifest_of

PAYLOAD = "data/"
_TAG_MANIFEST = "tagmanifest-sha256.txt"
_DECLARATION = b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"

_MOST_FILES = 200_000
_LARGEST_PACK = 32 * 2**30
_LARGEST_TAG_FILE = 64 * 2**20
# Text shrinks some tenfold. A large pack that shrank much more was built to exhaust its reader.
_HARMLESS_SIZE, _GREATEST_RATIO = 64 * 2**20, 100
_CHUNK = 2**20


def write_bag(
    path: Path, payload: Iterable[tuple[str, Iterable[bytes]]], info: Mapping[str, str]
) -> str:
    """The same content always gives the same bytes. Returns the manifest's SHA-256."""
    with ZipFile(path, "w") as archive:
        digests = {PAYLOAD + name: _add(archive, PAYLOAD + name, data) for name, data in payload}
        size = sum(each.file_size for each in archive.infolist())
        tags = _tag_files(manifest_of(digests), size, len(digests), info)
        for name, content in tags.items():
            _add(archive, name, [content])
    return digest_of([tags[MANIFEST]])


def add_signature(path: Path, note: str) -> None:
    with ZipFile(path, "a") as archive:
        _add(archive, SIGNATURE, [note.encode()])


def digest_of(chunks: Iterable[bytes]) -> str:
    digest = sha256()
    for chunk in chunks:
        digest.update(chunk)
    return digest.hexdigest()


def _add(archive: ZipFile, name: str, chunks: Iterable[bytes]) -> str:
    member, digest = ZipInfo(name), sha256()
    member.compress_type, member.create_system = ZIP_DEFLATED, 3
    member.external_attr = (stat.S_IFREG | 0o644) << 16
    with archive.open(member, "w", force_zip64=True) as file:
        for chunk in chunks:
            digest.update(chunk)
            file.write(chunk)
    return digest.hexdigest()


def _tag_files(manifest: bytes, size: int, count: int, info: Mapping[str, str]) -> dict[str, bytes]:
    fields = {**info, "Payload-Oxum": f"{size}.{count}"}
    described = "".join(f"{label}: {value}\n" for label, value in fields.items()).encode()
    tags = {"bagit.txt": _DECLARATION, "bag-info.txt": described, MANIFEST: manifest}
    return tags | {_TAG_MANIFEST: manifest_of({name: digest_of([tags[name]]) for name in tags})}


class Bag:
    def __init__(self, archive: ZipFile, path: Path) -> None:
        self._archive = archive
        self._path = path
        members = self._safe_members()
        # Someone may have unpacked it and zipped the folder.
        roots = [name.removesuffix("bagit.txt") for name in members if name.endswith("bagit.txt")]
        root = min(roots, key=len, default=None)
        if root is None or not all(name.startswith(root) for name in members):
            raise self._refusal("is not an evidence pack: it does not hold one bag")
        self._members = {name.removeprefix(root): each for name, each in members.items()}
        self.digests = {name: digest_of(self.chunks(name)) for name in self._members}
        self.payload = [name[len(PAYLOAD) :] for name in self._members if name.startswith(PAYLOAD)]

    def chunks(self, name: str) -> Iterator[bytes]:
        with self._archive.open(self._member(name)) as file:
            yield from iter(partial(file.read, _CHUNK), b"")

    def lines(self, name: str) -> Iterator[bytes]:
        with self._archive.open(self._member(name)) as file:
            yield from iter(partial(file.readline, LONGEST_LINE), b"")

    def read(self, name: str) -> bytes:
        if self._member(name).file_size > _LARGEST_TAG_FILE:
            raise self._refusal(f"is too large: {name} cannot be that long")
        return b"".join(self.chunks(name))

    def payload_faults(self) -> Iterator[str]:
        text = self.read(MANIFEST).decode(errors="replace")
        rows = [re.split(r"[ \t]+", line, maxsplit=1) for line in text.splitlines() if line]
        listed = {row[-1]: row[0].lower() for row in rows}
        if len(listed) < len(rows):
            yield f"{MANIFEST} names a file twice"
        for name in sorted(listed.keys() | {PAYLOAD + each for each in self.payload}):
            if name not in self.digests:
                yield f"{name} is missing"
            elif name not in listed:
                yield f"{name} is not in the manifest"
            elif listed[name] != self.digests[name]:
                yield f"{name} does not match its checksum"

    def tag_faults(self, info: Mapping[str, str]) -> Iterator[str]:
        size = sum(self._members[PAYLOAD + name].file_size for name in self.payload)
        tags = _tag_files(self.read(MANIFEST), size, len(self.payload), info)
        for name, content in tags.items():
            if self.digests.get(name) != digest_of([content]):
                yield f"{name} is missing or was altered"
        for name in self._members:
            if not name.startswith(PAYLOAD) and name not in (*tags, SIGNATURE):
                yield f"{name} is no part of a pack"

    def _member(self, name: str) -> ZipInfo:
        if name not in self._members:
            raise self._refusal(f"is not a whole evidence pack: it has no {name}")
        return self._members[name]

    def _safe_members(self) -> dict[str, ZipInfo]:
        members = self._archive.infolist()
        size = sum(each.file_size for each in members)
        plausible = max(_HARMLESS_SIZE, _GREATEST_RATIO * self._path.stat().st_size)
        if len(members) > _MOST_FILES or size > min(plausible, _LARGEST_PACK):
            raise self._refusal(f"is too large: {len(members):,} files of {size:,} bytes in all")
        seen = set()
        for member in members:
            name = member.orig_filename
            parts = name.removesuffix("/").split("/")
            is_link = stat.S_ISLNK(member.external_attr >> 16)
            if is_link or {"", ".", ".."} & set(parts) or re.search(r"[\\:\x00-\x1f]", name):
                raise self._refusal(f"has a path that could leave its folder, {name!r}")
            if name.casefold() in seen:
                raise self._refusal(f"holds {name!r} twice")
            if member.flag_bits & 1 or member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                raise self._refusal(f"is encrypted or oddly compressed, at {name!r}")
            seen.add(name.casefold())
        return {member.filename: member for member in members if not member.is_dir()}

    def _refusal(self, problem: str) -> BadInput:
        return BadInput(f"{self._path} {problem}. Do not unpack it. Ask for the pack again.")


@contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    """Every file is read once on opening, so any damage to the zip itself shows here."""
    if path.is_dir():
        raise BadInput(f"{path} is a folder. Give the pack's zip file, as you received it.")
    try:
        file = path.open("rb")
    except OSError as error:
        raise BadInput(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    with file:
        try:
            bag = Bag(ZipFile(file), path)
        except (
            BadZipFile,
            zlib.error,
            EOFError,
            OSError,
            ValueError,
            NotImplementedError,
        ) as error:
            raise BadInput(
                f"{path} is damaged, or is not a zip ({error}). Ask for the pack again."
            ) from None
        yield bag
