"""index."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ...domain.catalogue import indices as shipped
from ...domain.errors import BadInput
from ...projections.table import Table
from ..cli.command import Invocation, bookless, group, reads, writes
from ..cli.options import Code, Exceptional, On, named_values, number
from ..runtime.receipt import Receipt
from . import index as indices
from . import launch as launching
from . import listing
from . import upgrade as upgrading
from . import weights as baskets

index = group()
_AFTER_EDITING = """
# For live use, write policy = "strict" at the top before the first backfill.
# Edit this file, then:
#   levelbook index define FILE.toml
#   levelbook rates import RATES.xlsx --source my-rates
#   levelbook backfill CODE --through DATE
"""


@bookless(index, "index catalogue")
def catalogue() -> Table:
    """The indices that ship with levelbook."""
    return listing.catalogue()


@bookless(index, "index starter geometric > MYINDEX.toml")
def starter(
    kind: Annotated[str, Argument(metavar="METHOD", help="The method.")] = "geometric",
) -> str:
    """Print a definition to start your own from."""
    return shipped.starter(kind) + _AFTER_EDITING


@writes(index, "index define --catalogue RXYH --from 2024-12-31 --level 97.50", takes_files=True)
def define(
    ctx: Invocation,
    files: Annotated[list[Path] | None, Argument(metavar="FILE.toml", help="Definitions.")] = None,
    catalogue: Annotated[
        list[str] | None, Option(metavar="CODE", help="A catalogue entry. Repeat it for several.")
    ] = None,
    weights: Annotated[
        Path | None, Option(metavar="FILE", help="currency,percent or effective,currency,percent.")
    ] = None,
    as_code: Annotated[
        str | None, Option("--as", metavar="CODE", help="Give it your own code.")
    ] = None,
    source: Annotated[
        list[str] | None,
        Option(metavar="[OLD=]NAME", help="Read its main source, or source OLD, from NAME."),
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="TIME", help="Take it over from this date or time.")
    ] = None,
    level: Annotated[str | None, Option(metavar="N", help="Its level at --from.")] = None,
    decimals: Annotated[int | None, Option(metavar="N", help="Publish to N decimals.")] = None,
    policy: Annotated[str | None, Option(metavar="NAME", help="Govern it by this policy.")] = None,
    replace: Annotated[
        bool, Option("--replace", help="In place of a definition that has no level yet.")
    ] = False,
    on: On = None,
) -> Receipt:
    """Define indices from TOML files, or from the catalogue.

    --as, --source, --from, --level, --decimals and --policy adapt a catalogue entry.
    """
    if bool(files) == bool(catalogue):
        raise BadInput("Give either definition files or --catalogue CODE.")
    if files:
        if any(
            each is not None for each in (as_code, start, level, decimals, policy, source or None)
        ):
            raise BadInput(
                "Those options adapt a catalogue entry. Edit the definition file instead."
            )
        return indices.define(
            ctx.session, *files, weights=weights, replace=replace, on=on, options=ctx.file_options
        )
    only_main = source and len(source) == 1 and "=" not in source[0]
    return indices.define_from_catalogue(
        ctx.session,
        *catalogue or (),
        as_code=as_code,
        sources=source[0] if source and only_main else named_values(source, "--source"),
        start=start,
        level=None if level is None else number(level, "--level"),
        weights=weights,
        decimals=decimals,
        policy=policy,
        replace=replace,
        on=on,
        options=ctx.file_options,
    )


@writes(index, "index upgrade RXYH --dry-run")
def upgrade(
    ctx: Invocation,
    code: Code,
    effective: Annotated[
        str | None, Option(metavar="DATE", help="By default, as soon as the policy allows.")
    ] = None,
) -> Receipt:
    """Show what today's catalogue adds to a definition, and open the methodology change."""
    return upgrading.upgrade(ctx.session, code, effective=effective)


@reads(index, "index list", "list")
def list_(ctx: Invocation) -> Table:
    """The indices in the book."""
    return listing.indices(ctx.session)


@reads(index, "index show RXYH")
def show(ctx: Invocation, code: Code) -> str:
    """Print a definition as TOML, with every rebalance and revision so far."""
    return listing.definition(ctx.session, code)


@reads(index, "index weights RXYH --on 2018-10-01")
def weights(
    ctx: Invocation,
    code: Code,
    on: Annotated[str | None, Option(metavar="DATE", help="By default, today.")] = None,
    history: Annotated[bool, Option("--history", help="Every set of weights.")] = False,
) -> Table:
    """The weights in force on a day."""
    return baskets.weights(ctx.session, code, on=on, history=history)


@reads(index, "index rolls SPTRTFUP --from 2017-12-01 --through 2017-12-31")
def rolls(
    ctx: Invocation,
    code: Code,
    start: Annotated[str, Option("--from", metavar="DATE", help="The first day.")],
    through: Annotated[str, Option(metavar="DATE", help="The last day.")],
) -> Table:
    """The roll schedule of a futures index."""
    return listing.rolls(ctx.session, code, start=start, through=through)


@writes(index, "index launch MYINDEX --from 2025-01-02")
def launch(
    ctx: Invocation,
    code: Code,
    start: Annotated[
        str | None,
        Option("--from", metavar="DATE", help="By default its first live level, or today."),
    ] = None,
    exceptional: Exceptional = None,
    on: On = None,
) -> Receipt:
    """Record the launch. Earlier levels show as back-tested."""
    return launching.launch(ctx.session, code, start=start, exceptional=exceptional, on=on)


@reads(index, "index constituents --format csv > constituents.csv")
def constituents(
    ctx: Invocation,
    codes: Annotated[
        list[str] | None, Argument(metavar="CODE", help="By default, every basket.")
    ] = None,
    on: Annotated[str | None, Option(metavar="DATE", help="By default, today.")] = None,
) -> Table:
    """The constituents-and-weights file: current weights, and those announced."""
    return baskets.constituents(ctx.session, *codes or (), on=on)
