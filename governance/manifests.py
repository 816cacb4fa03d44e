"""A list of files with their SHA-256, as BagIt and `sha256sum --check` read it."""

from collections.abc import Mapping

MANIFEST, SIGNATURE = "manifest-sha256.txt", "signature.txt"


def manifest_of(digests: Mapping[str, str]) -> bytes:
    return "".join(f"{digests[path]}  {path}\n" for path in sorted(digests)).encode()


def digests_in(manifest: bytes) -> dict[str, str]:
    lines = (line.partition("  ") for line in manifest.decode().splitlines())
    return {path: digest for digest, _, path in lines}
