"""Brings each destination up to date with the book, and records what it was sent."""

import socket
from hashlib import sha256
from pathlib import Path

from ...domain.aggregates.base import Event
from ...domain.aggregates.distribution import (
    DeliveryAbandoned,
    DeliveryFailed,
    Distribution,
    FilesDelivered,
    LastDelivery,
)
from ...domain.messages import Message
from ...domain.roles import Role
from ...feeds.connectors.addresses import DestinationSettings
from ...feeds.connectors.secrets import Secrets
from ...feeds.connectors.stores import LocalStore, Store, open_store
from ...feeds.connectors.transfer import TransferFailed
from ...governance.distribution.edition import edition, statement_to_sign
from ...governance.distribution.news import News, news_since
from ...governance.manifests import MANIFEST, SIGNATURE, manifest_of
from ...governance.wording import sentence, way_forward
from ...ledger.crypto.notes import Note
from ...projections.view import BookView
from ..runtime.session import reading, signing_key, writing
from .current import CurrentPass
from .outbox import Outbox
from .timing import launched

_LONGEST_MANIFEST = 2**26


def deliver(run: CurrentPass) -> None:
    for destination in run.settings.destinations:
        with reading(run.session) as view:
            record = view.find(Distribution, destination.label)
            codes = _codes_for(view, run, destination)
            if not codes or not _is_behind(view, run, destination, record, codes):
                continue
        if run.session.dry_run:
            run.did(f"Would deliver to {destination.place}.")
            continue
        try:
            _deliver_to(run, destination, codes, record.last if record else None)
        except TransferFailed as error:
            run.report(Message.of("run.undelivered", place=destination.place), error)
            if not (record and record.owed and record.owed.place == destination.place):
                failed = DeliveryFailed(place=destination.place, listed_in=run.settings.file.name)
                _record(run, destination.label, failed)
    _give_up_unlisted(run)


def _codes_for(view: BookView, run: CurrentPass, to: DestinationSettings) -> tuple[str, ...]:
    chosen = launched(view, to.indices or run.settings.indices)
    return tuple(code for code in chosen if view.publication(code).last is not None)


def _is_behind(
    view: BookView,
    run: CurrentPass,
    destination: DestinationSettings,
    record: Distribution | None,
    codes: tuple[str, ...],
) -> bool:
    if record is None or record.last is None or record.owed:
        return True
    address = destination.address(run.settings.home)
    return (
        (record.last.place, record.last.codes) != (destination.place, codes)
        or news_since(view, record.last.size, codes) is not News.NONE
        or (isinstance(address, Path) and _has_lost(address, record.last))
    )


def _has_lost(folder: Path, last: LastDelivery) -> bool:
    """As when it was emptied, or a share that was away at the last delivery is back."""
    if not (folder / MANIFEST).is_file():
        return True
    return _manifest_at(LocalStore(folder)) not in (None, last.manifest_sha256)


def _deliver_to(
    run: CurrentPass, to: DestinationSettings, codes: tuple[str, ...], last: LastDelivery | None
) -> None:
    home, outbox = run.settings.home, Outbox(run.settings.state / "outbox" / to.label)
    # Passes that share no lock, as on two machines, must not share a draft either.
    writer = sha256(f"{socket.gethostname()}{run.settings.state}".encode()).hexdigest()[:12]
    address = to.address(home)
    had_gone = (
        last and last.place == to.place and isinstance(address, Path) and not address.exists()
    )
    with open_store(address, to.access(home), Secrets()) as store:
        if last and last.codes == codes and _manifest_at(store) == last.manifest_sha256:
            outbox.resume(last.manifest_sha256)
        outbox.begin()
        with reading(run.session) as view:  # Ended before sending, or it would hold up writers.
            builds_on = last and news_since(view, last.size, codes) is not News.MORE
            earlier = outbox.earlier if builds_on else lambda path: None
            for path, content in edition(view, codes, earlier):
                outbox.add(path, content)
            size, origin = view.position, view.reader.origin
        manifest = manifest_of(outbox.digests)
        digest = sha256(manifest).hexdigest()
        note = Note.sign(statement_to_sign(origin, digest), signing_key(run.session))
        for path in outbox.changed:
            store.put(path, outbox.content(path), f".{writer}.part")
        store.put(MANIFEST, manifest, f".{writer}.part")
        store.put(SIGNATURE, str(note).encode(), f".{writer}.part")
    delivered = FilesDelivered(
        place=to.place, codes=codes, size=size, manifest_sha256=digest, files=outbox.changed
    )
    _record(run, to.label, delivered)
    outbox.finish(manifest)
    if had_gone:
        message = Message.of("run.made-anew", place=to.place)
        run.warnings.append(f"{sentence(message)}. {way_forward(message)}")
        run.report(message, needs_a_person=False)


def _manifest_at(store: Store) -> str | None:
    try:
        return sha256(store.read(MANIFEST, _LONGEST_MANIFEST)).hexdigest()
    except OSError:  # It is not there, or the destination lets us write and not read.
        return None


def _give_up_unlisted(run: CurrentPass) -> None:
    listed = {each.label for each in run.settings.destinations}
    with reading(run.session) as view:
        owed = {each.name: each.owed for each in view.all(Distribution) if each.owed}
    for name, delivery in owed.items():
        if delivery.listed_in == run.settings.file.name and name not in listed:
            _record(run, name, DeliveryAbandoned())


def _record(run: CurrentPass, name: str, event: Event) -> None:
    with writing(run.session, "run", Role.OPERATOR) as book:
        book.record(Distribution, name, event)
    run.did(f"{event.changed(originator_id=Distribution.stream(name)).summary()}.")
