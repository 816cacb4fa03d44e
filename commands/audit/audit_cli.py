"""audit."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...projections.table import Table
from ..cli.command import Invocation, bookless, group, reads, writes
from ..cli.options import Jobs, Out, Scheduler, ShowConfidential, Since, Through
from ..cli.output import emit
from ..runtime.receipt import Receipt
from ..runtime.saving import save
from . import audit as auditing
from . import timestamp as timestamping
from .sample import write_sample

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
Trusted = Annotated[Path | None, Option(metavar="FILE", help="A checkpoint that you kept.")]
TsaCert = Annotated[
    Path | None, Option(metavar="FILE", help="The root certificate of a timestamp authority.")
]


@reads(audit, "audit checkpoint --out 2026-06-30.checkpoint")
def checkpoint(
    ctx: Invocation,
    out: Annotated[Path | None, Option(metavar="FILE", help="A new file to write it to.")] = None,
) -> str | Receipt:
    """Print the newest signed checkpoint, to keep somewhere else."""
    note = auditing.checkpoint(ctx.session)
    return note if out is None else save(out, note.encode())


@reads(audit, "audit verify --since 2026-06-30.checkpoint")
def verify(
    ctx: Invocation, kept: Kept = None, founder: Founder = None, tsa_cert: TsaCert = None
) -> Table:
    """Check every hash, signature and role."""
    return auditing.verify(ctx.session, since=kept, founder=founder, tsa_cert=tsa_cert)


@writes(audit, "audit timestamp --url https://tsa.example/stamp --tsa-cert root.pem")
def timestamp(
    ctx: Invocation,
    url: Annotated[str, Option("--url", metavar="URL", help="An RFC 3161 authority.")],
    tsa_cert: TsaCert = None,
    timeout: Annotated[
        float, Option(metavar="SECONDS", help="How long to wait for it.")
    ] = timestamping.TIMEOUT,
) -> Receipt:
    """Have an outside authority say when the newest checkpoint existed, and record its token."""
    return timestamping.timestamp(ctx.session, url, tsa_cert=tsa_cert, timeout=timeout)


@reads(audit, "audit replay --index RXYH --from 2018-01-01")
def replay(
    ctx: Invocation,
    codes: Indices = None,
    first: Since = None,
    through: Through = None,
    replayed: Annotated[
        Path | None,
        Option(
            "--since", metavar="FILE", help="Start after this checkpoint, which you have replayed."
        ),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> Table:
    """Calculate every number again from the events, and compare every projection."""
    return auditing.replay(
        ctx.session,
        *codes or (),
        start=first,
        through=through,
        since=replayed,
        jobs=jobs,
        scheduler=scheduler,
    )


@reads(audit, "audit findings --index RXYH --from 2025-01-01 --through 2025-12-31")
def findings(
    ctx: Invocation, codes: Indices = None, first: Since = None, through: Through = None
) -> Table:
    """Check the rules again over history, and list all that was out of the ordinary."""
    return auditing.findings(ctx.session, *codes or (), start=first, through=through)


@reads(audit, "audit sample --size 25 --seed 7 --out sample.xlsx")
def sample(
    ctx: Invocation,
    out: Out,
    size: Annotated[int, Option(metavar="N", help="How many levels to draw.")] = 25,
    seed: Annotated[int, Option(metavar="S", help="The same seed draws the same levels.")] = 1,
    codes: Annotated[
        list[str] | None, Option("--index", metavar="CODE", help="Only this index.")
    ] = None,
    first: Since = None,
    through: Through = None,
    notable: Annotated[
        bool,
        Option("--notable", help="Add each rebalance, roll, restatement and act of discretion."),
    ] = False,
    pack: Annotated[
        Path | None, Option(metavar="FILE.zip", help="Draw from an evidence pack, not the book.")
    ] = None,
) -> Receipt:
    """Write a workbook in which live formulas work out a sample of levels."""
    return write_sample(
        ctx.session,
        out,
        size=size,
        seed=seed,
        indices=codes or (),
        start=first,
        through=through,
        notable=notable,
        pack=pack,
    )


@reads(audit, "audit log --subject RS-1 --jsonl")
def log(
    ctx: Invocation,
    events: Annotated[
        list[str] | None, Option("--event", metavar="NAME", help="Such as ErrorCorrected.")
    ] = None,
    subject: Annotated[
        str | None, Option(metavar="NAME", help="A case, an index or a stream.")
    ] = None,
    actor: Annotated[str | None, Option(metavar="NAME", help="Who signed.")] = None,
    after: Annotated[int, Option(min=0, metavar="POSITION", help="Only later events.")] = 0,
    jsonl: Annotated[bool, Option("--jsonl", help="Whole events, as JSON Lines.")] = False,
    confidential: ShowConfidential = False,
) -> Table | None:
    """The events themselves, with their authors and leaf hashes."""
    if not jsonl:
        return auditing.log(
            ctx.session, events=events or (), subject=subject, actor=actor, after=after
        )
    for line in auditing.log_lines(
        ctx.session,
        events=events or (),
        subject=subject,
        actor=actor,
        after=after,
        confidential=confidential,
    ):
        emit(f"{line}\n")
    return None


@reads(audit, "audit prove 42 > proof.json")
def prove(
    ctx: Invocation,
    position: Annotated[int | None, Argument(metavar="POSITION", help="An event.")] = None,
    checkpoint: Trusted = None,
    confidential: ShowConfidential = False,
) -> str:
    """Prove that an event is in the log or, with no position, that the log extends --checkpoint."""
    return auditing.prove(ctx.session, position, checkpoint=checkpoint, confidential=confidential)


@bookless(audit, "audit check-proof proof.json --checkpoint 2026-06-30.checkpoint")
def check_proof(
    file: Annotated[Path, Argument(metavar="FILE", help="The output of `audit prove`.")],
    checkpoint: Trusted = None,
) -> Table:
    """Check a proof, without the book."""
    return auditing.check_proof(file, checkpoint=checkpoint)
