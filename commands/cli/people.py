"""people."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...domain.roles import Role
from .. import people as roster
from ..receipt import Receipt
from ..session import Session
from .framework import group, writes
from .options import On

people = group()


@writes(people, 'people add "Ravi Rao" --role iac --public-key ravi.key.pub')
def add(
    session: Session,
    name: Annotated[str, Argument(metavar="NAME", help="The person.")],
    role: Annotated[list[Role], Option(help="Repeat it for several.")],
    public_key: Annotated[Path, Option(metavar="FILE", help="Their .pub file.")],
    on: On = None,
) -> Receipt:
    """Put someone on the roster."""
    return roster.add_person(session, name, roles=role, public_key=public_key, on=on)
