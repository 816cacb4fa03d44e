"""The roster."""

from collections.abc import Iterable
from pathlib import Path

from ..domain.aggregates.roster import ROSTER, Person, PersonAdded, Roster
from ..domain.roles import Role
from ..ledger.keys import PublicKey
from .receipt import Receipt
from .session import Session, When, writing


def add_person(
    session: Session,
    name: str,
    *,
    roles: Iterable[str],
    public_key: str | Path,
    on: When | None = None,
) -> Receipt:
    """Put someone on the roster."""
    with writing(session, "people add", Role.ADMIN, on=on) as book:
        key = PublicKey.load(public_key).text
        person = Person.checked({"name": name, "key": key, "roles": list(roles)}, name)
        if person in book.roster.people:
            return Receipt(f"{name} is already on the roster.", changed=False)
        book.record(Roster, ROSTER, PersonAdded(person=person))
    return Receipt(f"Added {name} as {', '.join(person.roles)}.")
