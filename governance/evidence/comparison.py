"""Compares the files in a pack with those that its events give."""

import csv
from collections.abc import Mapping
from io import BytesIO
from itertools import zip_longest

from ...domain.errors import BadInput
from ...ledger.log.checking import MOST_FAULTS
from ...ledger.progress import tracked
from ..audit.checks import CheckResult, failed, passed, unchecked
from ..manifests import SIGNATURE
from .bag import PAYLOAD, Bag, digest_of
from .contents import DerivedFile
from .description import (
    CHECKPOINT,
    CHECKPOINTS,
    DESCRIPTION,
    EVENTS,
    PackDescription,
    wording_fingerprint,
)

OWN_FILES = (DESCRIPTION, EVENTS, CHECKPOINT, CHECKPOINTS)  # The rest are derived from these.
WORDING = "wording"


def file_checks(
    bag: Bag, pack: PackDescription, derived: Mapping[str, DerivedFile], originals: set[str]
) -> list[CheckResult]:
    """Pages can be compared only with the very code that worded them."""
    strangers = set(bag.payload) - set(OWN_FILES) - derived.keys() - originals
    faults = [f"{name} follows from no event" for name in strangers]
    uncompared = {}
    for name, item in tracked(derived.items(), "Comparing the files", len(derived)):
        if name not in bag.payload:
            faults.append(f"{name} is missing")
        elif digest_of(item.content()) != bag.digests[PAYLOAD + name]:
            is_other_code = item.follows_a_package or pack.wording != wording_fingerprint()
            if is_other_code and _facts_agree(bag, name, item):
                if item.is_prose:
                    uncompared[name] = _line(bag, name, item)
            else:
                faults.append(f"{name} differs from the events, at line {_line(bag, name, item)}")
    if faults:
        return [failed("files", fault) for fault in sorted(faults)[:MOST_FAULTS]]
    checks = [
        passed("files", f"{len(derived) - len(uncompared):,} derived files agree with the events")
    ]
    if uncompared:
        standing = (
            "signed, but not compared"
            if SIGNATURE in bag.digests
            else "unchecked: neither signed nor compared"
        )
        lines = ", ".join(f"{name} at line {line}" for name, line in sorted(uncompared.items()))
        detail = (
            f"The words in {', '.join(sorted(uncompared))} are {standing}. They differ from what "
            f"the events give here ({lines}). The pack says that other code worded them, but an "
            "edit would look the same. For pages and findings that you can trust: "
            "levelbook evidence render PACK --out FOLDER"
        )
        checks.append(unchecked(WORDING, detail))
    return checks


def _facts_agree(bag: Bag, name: str, item: DerivedFile) -> bool:
    if item.facts is None:
        return False
    try:
        found = item.facts(b"".join(bag.chunks(PAYLOAD + name)))
    except (ValueError, csv.Error, RecursionError, BadInput):
        return False
    return found == item.facts(b"".join(item.content()))


def _line(bag: Bag, name: str, item: DerivedFile) -> int:
    """The first that differs. Content comes in chunks of whole lines."""
    expected = (line for chunk in item.content() for line in BytesIO(chunk))
    pairs = enumerate(zip_longest(expected, bag.lines(PAYLOAD + name)), 1)
    return next((number for number, (right, found) in pairs if right != found), 1)
