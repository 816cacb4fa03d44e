"""Keys that are lost, stolen or kept in reserve."""

import shlex
from datetime import UTC, datetime, time
from pathlib import Path

from ...domain.aggregates.roster import (
    ROSTER,
    KeyCompromised,
    KeyRecovered,
    KeyReplaced,
    RecoveryKeyRegistered,
    Roster,
)
from ...domain.errors import BadInput, Refused
from ...domain.roles import Role
from ...ledger.crypto.keys import PublicKey
from ..runtime.receipt import Receipt
from ..runtime.session import Session, reading, signing_key, writing
from ..runtime.values import When, as_time
from .people import change_roster, known_person


def replace_key(
    session: Session,
    name: str,
    *,
    public_key: str | Path,
    reason: str,
    exceptional: str | None = None,
    on: When | None = None,
) -> Receipt:
    """Give someone a new key. The old one signs nothing from then on.

    An admin signs this, or the person themselves with their recovery key.
    """
    with reading(session) as view:
        spare = view.roster.recovery_keys
        recovering = bool(spare) and signing_key(session).public.text in [
            each.key for each in spare
        ]
    roles = Role if recovering else [Role.ADMIN]
    with writing(
        session, "people replace-key", *roles, on=on, any_clock=recovering, recovering=recovering
    ) as book:
        person, key = known_person(book, name), PublicKey.load(public_key).text
        if person.key == key:
            return Receipt(f"That is already {person.name}'s key.", changed=False)
        if not recovering:
            change = KeyReplaced(name=person.name, key=key, reason=reason, exceptional=exceptional)
            return change_roster(book, change)
        if person.name != book.actor:
            raise Refused.of("key.recovery", name=book.actor)
        book.record(Roster, ROSTER, KeyRecovered(key=key, reason=reason))
    return Receipt(
        f"{person.name} has a new key, and the recovery key is spent.",
        next_step="register another with: levelbook people recovery-key --public-key FILE",
    )


def register_recovery_key(session: Session, *, public_key: str | Path) -> Receipt:
    """Register your spare key. Keep it offline: it can give you a new key with nobody's help."""
    with writing(session, "people recovery-key", *Role) as book:
        key = PublicKey.load(public_key)
        if book.roster.recovery_key(book.actor) != key.text:
            book.record(Roster, ROSTER, RecoveryKeyRegistered(key=key.text))
        return Receipt(
            f"The recovery key of {book.actor} is {key.fingerprint}.", changed=book.has_recorded
        )


def declare_compromised(session: Session, name: str, *, since: When, reason: str) -> Receipt:
    """Declare that someone else may have held, from a time, the key that a person had then.

    It signs nothing more, and `audit findings` lists what it has signed since.
    """
    moment = as_time(since, "--since")
    start = moment if isinstance(moment, datetime) else datetime.combine(moment, time.min, UTC)
    with writing(session, "people compromised", *Role) as book:
        if start > book.now:
            raise BadInput("--since is in the future.")
        person = known_person(book, name)
        at = max(book.reader.position_at(start), 1)
        later = (each.position for each in book.events(stream=book.roster.id, after=at))
        rosters = (book.at(position).roster for position in (at, *later))
        key = next(then.key for roster in rosters if (then := roster.find(person.name)))
        event = KeyCompromised(name=person.name, key=key, since=start, reason=reason)
        if not any(each.key == key and each.since <= start for each in book.events(KeyCompromised)):
            book.record(Roster, ROSTER, event, "The declaration is refused")
        replace = (
            f"levelbook people replace-key {shlex.quote(person.name)} --public-key FILE "
            "--reason TEXT, and "
        )
        return Receipt(
            f"The key {PublicKey.parse(key).fingerprint} of {person.name} is compromised.",
            changed=book.has_recorded,
            next_step=(
                f"{replace * (key == person.key)}see what it signed with: levelbook audit findings"
            ),
        )
