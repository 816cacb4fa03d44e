"""A folder on this machine, on an SFTP server or in an S3 bucket."""

import mimetypes
import posixpath
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from importlib import import_module
from pathlib import Path
from stat import S_ISREG
from types import ModuleType
from typing import Any, NamedTuple, Protocol
from urllib.parse import SplitResult, unquote, urlsplit

from ...domain.errors import LevelbookError
from .archive import write_whole
from .secrets import Secrets
from .transfer import TransferFailed

STORE_SCHEMES = ("sftp", "s3")
_S3_TRIES = 3


@dataclass(frozen=True)
class StoreAccess:
    """Texts are as the user wrote them, with `${NAME}` in place of each secret."""

    key_file: Path | None = None
    known_hosts: Path | None = None
    password: str | None = None
    endpoint: str | None = None
    access_key: str | None = None
    secret_key: str | None = None
    timeout_seconds: float = 20


class StoredFile(NamedTuple):
    modified: float
    name: str
    size: int

    @property
    def fingerprint(self) -> str:
        """It changes with the file, and is plain text whatever bytes the name has."""
        return f"{self.name!a} {self.size} {self.modified}"


class Store(Protocol):
    """Names are relative to the root, with forward slashes."""

    def listing(self) -> list[StoredFile]:
        """The files at the top, oldest first."""

    def read(self, name: str, most: int) -> bytes: ...

    def put(self, name: str, data: bytes, draft_name: str) -> None:
        """A reader sees the old file or the new one, and never a part of either."""


@dataclass(frozen=True)
class LocalStore:
    root: Path

    def listing(self) -> list[StoredFile]:
        found = []
        for path in self.root.iterdir():
            with suppress(FileNotFoundError):  # A sender's draft may be renamed meanwhile.
                status = path.lstat()  # A link could point at any file of this machine.
                if S_ISREG(status.st_mode):
                    found.append(StoredFile(status.st_mtime, path.name, status.st_size))
        return sorted(found)

    def read(self, name: str, most: int) -> bytes:
        with (self.root / name).open("rb") as stream:
            return stream.read(most)

    def put(self, name: str, data: bytes, draft_name: str) -> None:
        write_whole(self.root / name, data, draft_name)


class _RemoteStore:
    """Over one of fsspec's file systems."""

    def __init__(self, files: Any, root: str) -> None:
        self._files = files
        self._root = root

    def path_of(self, name: str) -> str:
        return posixpath.join(self._root, name)

    def listing(self) -> list[StoredFile]:
        found = []
        for each in self._files.ls(self._root, detail=True):
            if each["type"] == "file":
                time = each.get("mtime") or each.get("LastModified") or 0
                modified = time.timestamp() if isinstance(time, datetime) else time
                found.append(StoredFile(modified, posixpath.basename(each["name"]), each["size"]))
        return sorted(found)

    def read(self, name: str, most: int) -> bytes:
        with self._files.open(self.path_of(name), "rb") as stream:
            return bytes(stream.read(most))


class _SftpStore(_RemoteStore):
    def put(self, name: str, data: bytes, draft_name: str) -> None:
        path = self.path_of(name)
        draft = posixpath.join(posixpath.dirname(path), draft_name)
        if not self._files.exists(posixpath.dirname(path)):
            self._files.makedirs(posixpath.dirname(path), exist_ok=True)
        with self._files.open(draft, "wb") as stream:
            stream.set_pipelined(True)
            stream.write(data)
        # Pipelined writes are not acknowledged one by one, so a full disk shows only here.
        if self._files.size(draft) != len(data):
            raise OSError(f"the server kept only a part of {name}")
        self._files.mv(draft, path)


class _S3Store(_RemoteStore):
    def listing(self) -> list[StoredFile]:
        bucket = self._root.partition("/")[0]
        try:
            return [each for each in super().listing() if each.name]
        except FileNotFoundError:  # S3 has no empty folders.
            self._files.call_s3("head_bucket", Bucket=bucket)
            return []

    def put(self, name: str, data: bytes, draft_name: str) -> None:
        kind = mimetypes.MimeTypes().guess_type(name)[0] or "application/octet-stream"
        kind += "; charset=utf-8" * kind.startswith("text/")
        self._files.pipe_file(self.path_of(name), data, ContentType=kind)


@contextmanager
def open_store(address: str | Path, access: StoreAccess, secrets: Secrets) -> Iterator[Store]:
    """Whatever fails within is raised as TransferFailed."""
    try:
        with ExitStack() as stack:
            if isinstance(address, Path):
                yield LocalStore(address)
            elif (url := urlsplit(secrets.fill_url(address))).scheme == "sftp":
                stack.enter_context(secrets.kept_out_of("paramiko.transport", "fsspec.sftp"))
                yield _over_sftp(_extra("paramiko", "sftp"), url, access, secrets, stack)
            elif url.scheme == "s3":
                yield _over_s3(_extra("s3fs", "s3"), url, access, secrets)
            else:
                raise TransferFailed("The address is of no known kind", "Use sftp:// or s3://.")
    except LevelbookError:
        raise
    except Exception as error:  # The libraries' errors have no common base.
        reason = getattr(error, "strerror", None) or str(error) or type(error).__name__
        raise TransferFailed(
            secrets.hidden(reason).rstrip("."), "Check the address, the login and the permissions."
        ) from None


def _over_sftp(
    paramiko: ModuleType, url: SplitResult, access: StoreAccess, secrets: Secrets, stack: ExitStack
) -> Store:
    fsspec_sftp = _extra("fsspec.implementations.sftp", "sftp")
    client = stack.enter_context(paramiko.SSHClient())
    known_hosts = access.known_hosts or Path("~/.ssh/known_hosts").expanduser()
    if known_hosts.exists():
        client.load_system_host_keys(str(known_hosts))
    password = secrets.fill(access.password) if access.password else unquote(url.password or "")
    finds_a_key = not (access.key_file or password)
    seconds = access.timeout_seconds
    try:
        client.connect(
            url.hostname,
            url.port or 22,
            unquote(url.username) if url.username else None,
            password or None,
            key_filename=str(access.key_file) if access.key_file else None,
            allow_agent=finds_a_key,
            look_for_keys=finds_a_key,
            **dict.fromkeys(
                ("timeout", "banner_timeout", "auth_timeout", "channel_timeout"), seconds
            ),
        )
    except paramiko.SSHException as error:
        if not isinstance(error, paramiko.BadHostKeyException) and "known_hosts" not in str(error):
            raise
        raise TransferFailed(
            f"The server's key is not one that {known_hosts} has for it",
            "Ask the server's owner for the key, and put it in that file.",
        ) from None

    class Verified(fsspec_sftp.SFTPFileSystem):  # type: ignore[misc, name-defined]
        """fsspec's own connection would trust any server, and wait for it for ever."""

        cachable = False

        def _connect(self) -> None:
            channel = client.get_transport().open_session(timeout=seconds)
            channel.settimeout(seconds)
            channel.invoke_subsystem("sftp")
            self.client, self.ftp = client, paramiko.SFTPClient(channel)

    files, path = Verified(url.hostname), unquote(url.path)
    if path in ("", "/~") or path.startswith("/~/"):
        path = posixpath.join(files.ftp.normalize("."), path[3:])
    return _SftpStore(files, path)


def _over_s3(s3fs: ModuleType, url: SplitResult, access: StoreAccess, secrets: Secrets) -> Store:
    key, secret, endpoint = (
        secrets.fill(each) if each else None
        for each in (access.access_key, access.secret_key, access.endpoint)
    )
    seconds = access.timeout_seconds
    files = s3fs.S3FileSystem(
        key=key,
        secret=secret,
        endpoint_url=endpoint,
        use_listings_cache=False,
        skip_instance_cache=True,
        config_kwargs={
            "connect_timeout": seconds,
            "read_timeout": seconds,
            "retries": {"total_max_attempts": 1},  # s3fs has its own, and the two would multiply.
        },
    )
    files.retries = _S3_TRIES
    return _S3Store(files, f"{url.netloc}{unquote(url.path)}".rstrip("/"))


def _extra(module: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError:
        raise TransferFailed(
            f"{extra}:// needs a library that is not installed",
            f'Run: pip install "levelbook[{extra}]"',
        ) from None
