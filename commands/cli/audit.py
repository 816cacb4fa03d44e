"""audit."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ...projections.table import Table
from .. import audit as auditing
from ..session import Session
from .framework import group, reads
from .options import Jobs, Scheduler, Since, Through

audit = group()

Kept = Annotated[
    Path | None,
    Option("--since", metavar="CHECKPOINT_FILE", help="A checkpoint that the log must extend."),
]
Founder = Annotated[
    str | None, Option(metavar="FINGERPRINT", help="The key that must have opened the book.")
]
Indices = Annotated[
    list[str] | None, Option("--index", metavar="CODE", help="Only this index and its parents.")
]


@reads(audit, "audit checkpoint > 2026-06-30.checkpoint")
def checkpoint(session: Session) -> str:
    """Print the newest signed checkpoint, to keep somewhere else."""
    return auditing.checkpoint(session)


@reads(audit, "audit verify --since 2026-06-30.checkpoint")
def verify(session: Session, kept: Kept = None, founder: Founder = None) -> Table:
    """Check every hash, signature and role."""
    return auditing.verify(session, since=kept, founder=founder)


@reads(audit, "audit replay --index RXYH --from 2018-01-01")
def replay(
    session: Session,
    codes: Indices = None,
    first: Since = None,
    through: Through = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> Table:
    """Calculate every number again from the events, and compare every projection."""
    return auditing.replay(
        session, *codes or (), first=first, last=through, jobs=jobs, scheduler=scheduler
    )
