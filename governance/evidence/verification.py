"""Verifies a pack with nothing else at hand."""

from collections import Counter
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import partial
from itertools import islice
from pathlib import Path

from ...domain.aggregates.export import EvidenceExported
from ...domain.errors import LevelbookError, NeedsNewerCode, Refused
from ...domain.roles import Role
from ...domain.time.schedule import Period
from ...ledger.crypto.notes import Note
from ...ledger.errors import BadCheckpoint, Tampered
from ...ledger.log.checking import MOST_FAULTS, check_log
from ...ledger.log.entries import Entry
from ...ledger.progress import tracked
from ...projections.view import BookView
from ..audit.authority import Authority, roster_faults
from ..audit.checks import CheckResult, failed, first_failure, passed, unchecked
from ..audit.findings.finding import BREACH, Finding
from ..audit.replay.book import recalculate
from ..audit.replay.mismatch import MALFORMED
from ..audit.replay.packages import with_suspect
from ..audit.timestamps import TimestampAudit, TrustedCertificates
from ..audit.verification import log_checks
from ..manifests import MANIFEST, SIGNATURE
from ..wording import cause_of
from .bag import PAYLOAD, Bag, open_bag
from .comparison import OWN_FILES, file_checks
from .completeness import completeness
from .contents import DerivedFile, derived_files, gaps_in, view_of
from .description import (
    CHECKPOINT,
    DESCRIPTION,
    PackDescription,
    signed_text,
)
from .judgement import findings_in
from .log import checkpoints_in, entries_in, log_in, roots_in
from .originals import true_originals
from .selection import replay_limit


def verify_pack(
    path: Path,
    *,
    since: str | None = None,
    founder: str | None = None,
    render_to: Path | None = None,
    trusted: TrustedCertificates | None = None,
) -> list[CheckResult]:
    """Each stage rests on those before it, so the first that fails ends the list.

    If none fails, `render_to` gets the pack's files, with its pages made again from the events.
    """
    checks: list[CheckResult] = []
    with open_bag(path) as bag, closing(_stages(bag, since, founder, render_to, trusted)) as stages:
        for stage in stages:
            checks += stage
            if first_failure(stage):
                break
    return checks


@contextmanager
def signed_contents(path: Path) -> Iterator[BookView]:
    """The book that a pack holds, if its log is sound. Its levels may yet be wrong."""
    with open_bag(path) as bag:
        with closing(_stages(bag, None, None, None, None)) as stages:
            for stage in stages:
                if failure := first_failure(stage):
                    raise Refused(f"The pack {failure}. Ask for it again.")
                if any(each.check == "signature" for each in stage):
                    break
        pack = PackDescription.parse(bag.read(PAYLOAD + DESCRIPTION))
        with view_of(entries_in(bag), pack.origin) as view:
            yield view.at(replay_limit(view, pack.scope))


def _stages(
    bag: Bag,
    since: str | None,
    founder: str | None,
    render_to: Path | None,
    trusted: TrustedCertificates | None,
) -> Generator[list[CheckResult], None, None]:
    sound = f"{len(bag.payload):,} files match their checksums"
    yield _listed("manifest", bag.payload_faults()) or [passed("manifest", sound)]
    pack = PackDescription.parse(bag.read(PAYLOAD + DESCRIPTION))
    authority, notes = Authority(), list(checkpoints_in(bag))
    stamps = TimestampAudit(trusted)

    def follow(entry: Entry) -> None:
        authority.visit(entry)
        stamps.visit(entry)

    log = tracked(log_in(bag), "Verifying the log", pack.size)
    result = check_log(log, notes, origin=pack.origin, since=since, visit=follow)
    yield log_checks(result, authority, since=since, founder=founder)
    yield _listed("checkpoint", _checkpoint_faults(bag, pack, authority, notes[-1]))
    if pack.format == 1 and any(each.schema_version > 1 for each in entries_in(bag)):
        yield [failed("format", "it claims format 1, and holds events that came later")]
    yield [_about(pack, authority), _signature(bag, pack, authority)]
    yield stamps.checks(pack.origin, pack.size, partial(roots_in, bag))
    try:
        with view_of(entries_in(bag), pack.origin) as view:
            yield [failed("roles", each.message, each.position) for each in roster_faults(view)]
            yield completeness(view, pack)
            yield _replay(view, pack)
            found = findings_in(view, pack)
            derived = derived_files(view, pack, notes[-1], found)
            yield file_checks(bag, pack, derived, true_originals(view, bag))
            yield _rules(found, is_whole=not gaps_in(view, pack))
            yield _listed("bag", bag.tag_faults(pack.bag_info))
            if render_to:
                _render(bag, derived, render_to)
    except NeedsNewerCode:
        raise
    except (LevelbookError, Tampered, *MALFORMED) as error:
        yield [failed("events", f"they do not make up {pack.scope.describe()}: {cause_of(error)}")]


def _render(bag: Bag, derived: Mapping[str, DerivedFile], folder: Path) -> None:
    """Only names that levelbook made are written, never one that the zip supplies."""
    contents = {name: bag.chunks(PAYLOAD + name) for name in OWN_FILES}
    for name, chunks in (
        contents | {name: each.content() for name, each in derived.items()}
    ).items():
        (folder / name).parent.mkdir(exist_ok=True)
        with (folder / name).open("xb") as file:
            file.writelines(chunks)


def _listed(check: str, faults: Iterator[str]) -> list[CheckResult]:
    return [failed(check, fault) for fault in islice(faults, MOST_FAULTS)]


def _checkpoint_faults(
    bag: Bag, pack: PackDescription, authority: Authority, last: str
) -> Iterator[str]:
    note, roster = Note.parse(last), authority.roster
    if authority.opening is None:
        yield "the event that opens the book is withheld"
    if bag.read(PAYLOAD + CHECKPOINT) != last.encode():
        yield f"{CHECKPOINT} is not the last checkpoint of the log"
    if note.text.split("\n")[1] != str(pack.size):
        yield f"{DESCRIPTION} gives a size that is not the log's"
    if note.signer().text not in (each.key for each in (*roster.people, *roster.former_keys)):
        yield f"nobody on the roster signed the last checkpoint, but {note.signer().fingerprint}"


def _about(pack: PackDescription, authority: Authority) -> CheckResult:
    admins = " and ".join(authority.roster.holders(Role.ADMIN))
    age = (datetime.now(UTC).date() - pack.made_on).days
    since = f", {age:,} day{'s' * (age > 1)} ago, so it says nothing of what came since" * (age > 0)
    return passed(
        "pack",
        f"on {pack.scope.describe()}; administered by {admins}; made on {pack.made_on}{since}",
    )


def _signature(bag: Bag, pack: PackDescription, authority: Authority) -> CheckResult:
    if SIGNATURE not in bag.digests:
        return unchecked("signature", "nobody signed this pack, so its scope and date are claims")
    try:
        note = Note.parse(bag.read(SIGNATURE).decode(errors="replace"))
        key = note.signer()
    except BadCheckpoint:
        return failed("signature", f"{SIGNATURE} holds no valid signature")
    if note.text != signed_text(pack.origin, bag.digests[MANIFEST]):
        return failed("signature", "the manifest is not the one that was signed")
    try:
        person = authority.roster.authorised(key.text, EvidenceExported.signed_by, "an export")
    except LevelbookError as error:
        return failed("signature", f"{key.fingerprint}: {cause_of(error)}")
    return passed("signature", f"{person.name} signed the manifest, with {key.fingerprint}")


def _replay(view: BookView, pack: PackDescription) -> list[CheckResult]:
    then = view.at(replay_limit(view, pack.scope))
    result = recalculate(then, pack.scope.indices, Period())
    found = [
        failed("replay", with_suspect(then, each), each.position) for each in result.mismatches
    ]
    return found[:MOST_FAULTS] or [passed("replay", result.describe(), then.position)]


def _rules(found: Sequence[Finding], *, is_whole: bool) -> list[CheckResult]:
    others = Counter(each.kind for each in found if each.kind != BREACH)
    counts = "; ".join(f"{kind}: {count:,}" for kind, count in sorted(others.items()))
    rest = f"the events show other findings ({counts})" if others else "no other finding"
    alone = [
        (abs(move), each)
        for each in found
        if (move := each.touched.largest_bp) and not each.approved_by
    ]
    if alone:
        _, act = max(alone, key=lambda each: each[0])
        rest += (
            f". Of the acts with no second person, {act.actor}'s at position {act.position} "
            f"moved a level most: {act.touched.largest_bp:+,.2f} bp"
        )
    broken = [
        failed("rules", f"{each.subject} breaks {each.rule}: {each.detail}", each.position)
        for each in found
        if each.kind == BREACH
    ]
    if broken:
        return [*broken[:MOST_FAULTS], failed("rules", f"breaches: {len(broken):,}; {rest}")]
    if not is_whole:
        return [unchecked("rules", f"events are withheld. In the rest, no breach; {rest}")]
    return [passed("rules", f"no breach; {rest}")]
