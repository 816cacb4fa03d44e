"""Fetches from every source, and records what is new."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from ...domain.errors import BadInput, Refused
from ...domain.messages import Message
from ...domain.roles import Role
from ...domain.time.moments import day_of
from ...feeds.connectors.addresses import SourceSettings
from ...feeds.connectors.archive import Archive
from ...feeds.connectors.sources import Haul, fetch
from ...feeds.connectors.transfer import FetchedFile, TransferFailed
from ...feeds.options import ReadOptions
from ...governance.restating.lateness import late_warnings
from ...governance.wording import worded
from ...projections.view import BookView
from ..market_data.importing import new_and_revised, record_completion, record_delivery
from ..market_data.source_memory import ReadFile, SourceMemory, recorded_values
from ..runtime.session import reading, writing
from .current import CurrentPass
from .extracts import RatesFile
from .memory import PendingRevision
from .revisions import report_late, unheard_of
from .timing import launched, next_moment

_AT_ONCE = 8


def collect(run: CurrentPass) -> None:
    began, before = datetime.now(UTC), len(run.problems)
    _visit_sources(run)
    with reading(run.session) as view:
        passed = next_moment(view, launched(view, run.settings.indices), began, datetime.now(UTC))
    # A slow source may have held us past a deadline, and what others had sent by then counts.
    if passed:
        del run.problems[before:]
        _visit_sources(run)


def _visit_sources(run: CurrentPass) -> None:
    sources = run.settings.sources
    with reading(run.session) as view:
        firsts = [_first_day(view, each) for each in sources]
    with TemporaryDirectory(prefix="levelbook-") as scratch, ThreadPoolExecutor(_AT_ONCE) as pool:
        visits = [
            pool.submit(_fetch, run, source, Path(scratch), first)
            for source, first in zip(sources, firsts, strict=True)
        ]
        for source, visit in zip(sources, visits, strict=True):
            try:
                haul = visit.result()
            except TransferFailed as error:
                if error.not_before:
                    run.memory.resting[source.identity] = error.not_before
                down = Message.of("run.source-down", source=source.name, place=source.place)
                run.report(down, error)
            else:
                run.memory.resting.pop(source.identity, None)
                _take_in(run, source, haul)


def _first_day(view: BookView, source: SourceSettings) -> date:
    """A publisher is asked for some days that the book has, so that its revisions are seen."""
    held = (day_of(each, UTC) for each in view.rates.newest(source.name))
    newest = max(held, default=datetime.now(UTC).date())
    return source.since or newest - timedelta(days=source.look_back_days)


def _fetch(run: CurrentPass, source: SourceSettings, scratch: Path, first: date) -> Haul:
    if (until := run.memory.resting.get(source.identity)) and datetime.now(UTC) < until:
        raise TransferFailed(f"It asked to be left until {until.isoformat(timespec='seconds')}.")
    taken = run.memory.taken.get(source.identity, set())
    return fetch(source, run.settings.home, scratch, first, taken)


def _take_in(run: CurrentPass, source: SourceSettings, haul: Haul) -> None:
    taken = run.memory.taken[source.identity] = haul.still_there
    run.warnings += [f"{source.name}: {note}" for note in haul.notes]
    for file in haul.files:
        try:
            _import(run, source, file)
        except (BadInput, Refused) as error:
            haul.unreadable[file.path.name] = haul.secrets.hidden(str(worded(error)))
        else:
            taken.update([file.fingerprint] if file.fingerprint else [])
    for name, reason in haul.unreadable.items():
        run.report(Message.of("run.unreadable", source=source.name, file=name), reason)


def _import(run: CurrentPass, source: SourceSettings, file: FetchedFile) -> None:
    options = source.options_for(file.series)
    delivery, how, remarks = _read(run, source.name, file, options)
    with writing(run.session, "run", Role.OPERATOR) as book:
        new, conflicts = new_and_revised(book, source.name, delivery)
        revised = unheard_of(book, run, source.name, conflicts)
        line, lateness = record_delivery(
            book, source.name, delivery, new, len(conflicts), how, run.session.progress
        )
        if source.complete and book.has_recorded and delivery.quotes:
            record_completion(book, source.name, [delivery])
        # Before the commit, so that the book never names a file that the archive lacks.
        keeps = (book.has_recorded or revised) and not run.session.dry_run
        kept = Archive(run.settings.archive).keep(file) if keeps else file.path
        if revised:
            revision = PendingRevision(
                source=source.name, sha256=file.sha256, file=kept, options=options, rates=revised
            )
            run.memory.revisions.append(revision)
            run.remember()  # A server may never send it again, so a kill must not lose it.
    if book.has_recorded:
        run.memory.position = book.position
        run.did(f"{source.name}: {line}")
        notes = (*file.notes, *delivery.notes, *remarks)
        run.warnings += [*(f"{file.path.name}: {note}" for note in notes), *late_warnings(lateness)]
        report_late(run, RatesFile(source.name, kept, options), new, lateness)


def _read(run: CurrentPass, source: str, file: FetchedFile, options: ReadOptions) -> ReadFile:
    recorded = partial(recorded_values, run.session, source)

    with reading(run.session) as view:
        known = SourceMemory.of(view, source)
    delivery, how, remarks = known.read(
        file.path, options, recorded, run.session.progress, unattended=True
    )
    if file.series:  # The name of this reply's series must not be remembered for another's.
        how, remarks = how.changed(options={}), ()
    fetched_at = file.at.replace(microsecond=0)
    origin = delivery.origin.changed(fetched_from=file.place, fetched_at=fetched_at)
    return ReadFile(replace(delivery, origin=origin), how, remarks)
