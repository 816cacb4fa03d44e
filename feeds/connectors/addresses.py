"""The [[source]] and [[destination]] tables of levelbook.toml."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ...domain.values.records import Record
from ..options import NO_OPTIONS, ReadOptions
from .inbox import InboxRules
from .publishers import PUBLISHERS
from .secrets import PLACEHOLDER, public_address
from .stores import STORE_SCHEMES, StoreAccess
from .web import WebLimits

WEB_SCHEMES = ("http", "https")
_SCHEME = re.compile(r"([A-Za-z][\w+.-]+)://")
_WEB_KEYS = {"headers", "retries", "timeout_seconds"}
_INBOX_KEYS = {"pattern", "marker", "settle_seconds"}
_ACCESS_KEYS = {
    "folder": set(),
    "sftp": {"key_file", "known_hosts", "password", "timeout_seconds"},
    "s3": {"endpoint", "access_key", "secret_key", "timeout_seconds"},
}


def _plain_text(text: str) -> str:
    if not text.strip():
        raise ValueError("it cannot be empty")
    if re.search(r"[\x00-\x1f\x7f]", text):
        raise ValueError("it holds a control character. Put a Windows path in single quotes")
    return text.strip()


def _name(text: str) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9._-]{0,39}", text.lower()):
        raise ValueError("a name is up to 40 letters, digits, dots, dashes or underscores")
    return text.lower()


def _from_the_environment(text: str) -> str:
    if not PLACEHOLDER.fullmatch(text):
        raise ValueError('a secret stays out of this file. Write "${NAME}", and set that variable')
    return text


def _without_a_password(url: str) -> str:
    if login := re.search(r"://[^/:@]*:([^/]*)@", url):
        _from_the_environment(login[1])
    return url


def _one_or_more(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


Line = Annotated[str, AfterValidator(_plain_text)]
Lines = Annotated[tuple[Line, ...], BeforeValidator(_one_or_more)]
Name = Annotated[Line, AfterValidator(_name)]
Secret = Annotated[Line, AfterValidator(_from_the_environment)]
Address = Annotated[Line, AfterValidator(_without_a_password)]
Seconds = Annotated[float, Field(gt=0, le=3600)]


def scheme_of(address: str) -> str | None:
    """None if the environment will say, and "folder" for a path."""
    if found := _SCHEME.match(address):
        return found[1].lower()
    return None if PLACEHOLDER.match(address) else "folder"


def require_scheme(key: str, address: str, schemes: tuple[str, ...]) -> str | None:
    if (scheme := scheme_of(address)) not in (None, *schemes):
        starts = ", ".join(f"{each}://" for each in schemes if each != "folder")
        raise ValueError(f"{key} must start with one of {starts}")
    return scheme


def refuse_other_keys(table: Record, allowed: set[str], kind: str) -> None:
    if others := sorted(table.model_fields_set - allowed):
        raise ValueError(f"'{others[0]}' has no meaning for {kind}. Remove it")


class _StoreSettings(Record):
    key_file: Line | None = None
    known_hosts: Line | None = None
    password: Secret | None = None
    endpoint: Address | None = None
    access_key: Line | None = None
    secret_key: Secret | None = None
    timeout_seconds: Seconds = StoreAccess.timeout_seconds

    def access(self, home: Path) -> StoreAccess:
        key_file, known_hosts = (
            home / Path(each).expanduser() if each else None
            for each in (self.key_file, self.known_hosts)
        )
        login = self.password, self.endpoint, self.access_key, self.secret_key
        return StoreAccess(key_file, known_hosts, *login, self.timeout_seconds)


class SourceSettings(_StoreSettings):
    name: Name
    folder: Line | None = None
    url: Address | None = None
    publisher: Name | None = None
    options: ReadOptions = NO_OPTIONS
    complete: bool = False
    max_mib: float = Field(default=100, gt=0, le=512)

    pattern: Line = InboxRules.pattern
    marker: Line | None = None
    settle_seconds: float = Field(default=InboxRules.settle_seconds, ge=0, le=600)

    headers: dict[Line, Line] = Field(default_factory=dict)
    retries: int = Field(default=WebLimits.retries, ge=0, le=10)

    series: Lines = ()
    since: date | None = Field(default=None, strict=True)
    look_back_days: int = Field(default=10, ge=0, le=36_500)
    api_key: Secret | None = None
    mirror: Address | None = None

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        given = [key for key in ("folder", "url", "publisher") if getattr(self, key)]
        if len(given) != 1:
            raise ValueError("give exactly one of folder, url and publisher")
        if self.options.dated:
            raise ValueError("options.dated would give every file the same day. Leave it out")
        own = {"name", "options", "complete", "max_mib", *given}
        if self.publisher:
            self._check_publisher(self.publisher, own)
        elif self.folder:
            if scheme_of(self.folder) != "folder":
                raise ValueError("folder is a plain path. For a server, use url")
            refuse_other_keys(self, own | _INBOX_KEYS, "a folder")
        elif scheme := require_scheme("url", self.url or "", (*WEB_SCHEMES, *STORE_SCHEMES)):
            keys = _WEB_KEYS if scheme in WEB_SCHEMES else _INBOX_KEYS | _ACCESS_KEYS[scheme]
            refuse_other_keys(self, own | keys, f"{scheme}://")
        return self

    def _check_publisher(self, name: str, own: set[str]) -> None:
        if name not in PUBLISHERS:
            raise ValueError(f"publisher is one of {', '.join(PUBLISHERS)}, not '{name}'")
        keys = {"series", "since", "look_back_days", "mirror"}
        keys |= {"api_key"} if PUBLISHERS[name].key else set()
        refuse_other_keys(self, own | _WEB_KEYS | keys, f"the publisher {name}")
        if not (self.series or PUBLISHERS[name].series):
            raise ValueError(f'name the series to ask {name} for, as series = ["CODE"]')
        for series in self.series:
            if not re.fullmatch(r"(group/)?\w[\w.+,-]*", series, re.ASCII):
                raise ValueError(f"series: '{series}' is not a publisher's code")
        if self.mirror:
            require_scheme("mirror", self.mirror, WEB_SCHEMES)

    @property
    def place(self) -> str:
        preset = PUBLISHERS[self.publisher].address if self.publisher else ""
        return public_address(self.folder or self.url or self.mirror or preset)

    def options_for(self, series: str | None) -> ReadOptions:
        """For a reply of one unnamed series, which `columns` may rename as if it had a header."""
        if series is None:  # A marker vouches for the file's end.
            return replace(self.options, uncut=True) if self.marker else self.options
        renamed = dict(each.partition("=")[::2] for each in self.options.columns)
        return replace(self.options, columns=(f"value={renamed.get(series, series)}",))

    @property
    def identity(self) -> str:
        """One source of the book may be fed from several places."""
        return f"{self.name} {self.place} {self.pattern}"

    @property
    def inbox_rules(self) -> InboxRules:
        return InboxRules(self.pattern, self.marker, self.settle_seconds, int(self.max_mib * 2**20))

    @property
    def web_limits(self) -> WebLimits:
        return WebLimits(self.timeout_seconds, self.retries, int(self.max_mib * 2**20))


class DestinationSettings(_StoreSettings):
    url: Address
    name: Name | None = None
    indices: Lines = ()

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if scheme := require_scheme("url", self.url, ("folder", *STORE_SCHEMES)):
            kind = "a folder" if scheme == "folder" else f"{scheme}://"
            refuse_other_keys(self, {"url", "name", "indices"} | _ACCESS_KEYS[scheme], kind)
        return self

    @property
    def place(self) -> str:
        return public_address(self.url)

    @property
    def label(self) -> str:
        """Its name in the book."""
        made = re.sub(r"[^a-z0-9._]+", "-", self.place.lower())[-40:].strip("-._")
        return self.name or made or "users"

    def address(self, home: Path) -> str | Path:
        return home / Path(self.url).expanduser() if scheme_of(self.url) == "folder" else self.url
