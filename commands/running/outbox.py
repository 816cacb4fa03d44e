"""A local copy of what a destination holds, so that a delivery makes and sends only what is new."""

from hashlib import sha256
from pathlib import Path

from ...feeds.connectors.archive import write_whole
from ...governance.manifests import MANIFEST, digests_in


class Outbox:
    """The book has the hash of the manifest, which has those of the files, so none is trusted."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.digests: dict[str, str] = {}
        self.changed: dict[str, str] = {}

    def resume(self, manifest_sha256: str) -> None:
        """Take up from a delivery, if the last one begun here is that one."""
        if manifest := self._intact(MANIFEST, manifest_sha256):
            self.digests = digests_in(manifest)

    def begin(self) -> None:
        """Until `finish`, the destination may hold anything, so a next delivery sends all."""
        (self._folder / MANIFEST).unlink(missing_ok=True)

    def earlier(self, path: str) -> bytes | None:
        return self._intact(path, self.digests.get(path, ""))

    def add(self, path: str, content: bytes) -> None:
        digest = sha256(content).hexdigest()
        if self.digests.get(path) != digest:
            self.digests[path] = self.changed[path] = digest
        elif self._intact(path, digest) is not None:
            return
        (self._folder / path).parent.mkdir(parents=True, exist_ok=True)
        (self._folder / path).write_bytes(content)

    def content(self, path: str) -> bytes:
        return (self._folder / path).read_bytes()

    def finish(self, manifest: bytes) -> None:
        write_whole(self._folder / MANIFEST, manifest)

    def _intact(self, path: str, digest: str) -> bytes | None:
        try:
            content = self.content(path)
        except FileNotFoundError:
            return None
        return content if sha256(content).hexdigest() == digest else None
