"""Who may sign what."""

from typing import ClassVar, Self

from ..errors import Refused
from ..records import Record
from ..roles import Role
from .base import Aggregate, Event, Text

ROSTER = "people"  # A book has one roster, under this name.


class Person(Record):
    name: Text
    key: str
    roles: tuple[Role, ...]


class BookOpened(Event):
    signed_by: ClassVar = (Role.ADMIN,)

    origin: str
    founder: Person

    def summary(self) -> str:
        return f"Book opened by {self.founder.name}"


class PersonAdded(Event):
    signed_by: ClassVar = (Role.ADMIN,)

    person: Person

    def summary(self) -> str:
        return f"{self.person.name} added as {', '.join(self.person.roles)}"


class Roster(Aggregate):
    kind: ClassVar = "roster"
    noun: ClassVar = "roster"
    listed_by: ClassVar = "people list"
    events: ClassVar = (BookOpened, PersonAdded)

    people: tuple[Person, ...] = ()

    def apply(self, event: Event) -> Self:
        match event:
            case BookOpened():
                return self.changed(people=(event.founder,))
            case PersonAdded():
                return self.changed(people=(*self.people, event.person))
        return self

    def admit(self, event: Event) -> None:
        if isinstance(event, BookOpened):
            raise Refused("A book is opened once.")
        if isinstance(event, PersonAdded):
            for person in self.people:
                if person.key == event.person.key:
                    raise Refused(
                        f"That key belongs to {person.name}, and one key belongs to one person. "
                        "Make another with: levelbook key new FILE"
                    )
                if person.name.casefold() == event.person.name.casefold():
                    raise Refused(f"{person.name} is already on the roster, with another key.")

    def authorised(self, key: str, roles: tuple[Role, ...], doing: str) -> Person:
        """The holder of a key, if they have one of the roles."""
        person = next((person for person in self.people if person.key == key), None)
        if person is None:
            raise Refused(
                "This key is not on the book's roster. Use your own with --key, or ask an admin "
                "to add it with: levelbook people add NAME --role ROLE --public-key FILE"
            )
        if not set(roles) & set(person.roles):
            held = ", ".join(person.roles) or "no role"
            raise Refused(
                f"{person.name} may not sign {doing}: it needs the role {' or '.join(roles)}, and "
                f"they hold {held}. Ask someone who has the role, or an admin to grant it."
            )
        return person
