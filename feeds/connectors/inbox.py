"""Takes the new files from a folder, and never one that is still being written."""

import signal
import sys
import time
from collections.abc import Container
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from .stores import LocalStore, Store, StoredFile
from .transfer import too_large

# What browsers, office programs and file transfer tools call a file until it is whole.
_DRAFTS = (".*", "~*", "*~", "*.part", "*.partial", "*.filepart", "*.tmp", "*.crdownload")
_CLUTTER = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class InboxRules:
    pattern: str = "*"
    marker: str | None = None  # A file is whole once its name with this ending is there too.
    settle_seconds: float = 2
    max_bytes: int = 100 * 2**20


@dataclass
class InboxSurvey:
    still_there: set[str] = field(default_factory=set)  # The fingerprints of those taken before.
    whole: list[StoredFile] = field(default_factory=list)  # New or changed, oldest first.
    unfinished: list[str] = field(default_factory=list)


def survey(store: Store, rules: InboxRules, taken: Container[str]) -> InboxSurvey:
    """`taken` has the fingerprint of each file that an earlier pass dealt with."""
    listing = store.listing()
    names = {each.name for each in listing}
    found = InboxSurvey({each.fingerprint for each in listing if each.fingerprint in taken})
    new = [each for each in listing if each.fingerprint not in taken and _is_data(each.name, rules)]
    if new and rules.settle_seconds and not rules.marker:
        time.sleep(rules.settle_seconds)
        listing = store.listing()
    unchanged = set(listing)
    for each in new:
        is_marked = rules.marker is None or each.name + rules.marker in names
        is_open = isinstance(store, LocalStore) and _is_open(store.root / each.name)
        if each.size and is_marked and each in unchanged and not is_open:
            found.whole.append(each)
        else:
            found.unfinished.append(each.name)
    return found


def content_of(store: Store, file: StoredFile, rules: InboxRules) -> bytes | None:
    """None if it has changed or gone since the survey."""
    if file.size > rules.max_bytes:
        raise too_large("It", rules.max_bytes)
    try:
        data = store.read(file.name, file.size + 1)
    except FileNotFoundError:
        return None
    return data if len(data) == file.size else None


def _is_data(name: str, rules: InboxRules) -> bool:
    folded = name.lower()
    if rules.marker and name.endswith(rules.marker):
        return False
    is_junk = any(fnmatchcase(folded, each) for each in (*_DRAFTS, *_CLUTTER))
    return not is_junk and fnmatchcase(folded, rules.pattern.lower())


def _is_open(path: Path) -> bool:
    """Whether a program has the file open for writing, where the system will say."""
    try:
        with path.open("rb") as stream:
            if sys.platform == "linux":
                import fcntl

                # A lease is refused while there is a writer. One who comes during ours causes a
                # signal, which would end this process unless it is one that is ignored.
                fcntl.fcntl(stream, fcntl.F_SETSIG, signal.SIGURG)
                fcntl.fcntl(stream, fcntl.F_SETLEASE, fcntl.F_RDLCK)
    except BlockingIOError:
        return True
    except OSError as error:
        return sys.platform == "win32" and isinstance(error, PermissionError)
    return False
