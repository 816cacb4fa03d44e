"""rebalance."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ....projections.table import Table
from ...cli.command import Invocation, group, reads, writes
from ...cli.options import Code, Exceptional, On, Reason, ShowConfidential
from ...runtime.receipt import Receipt
from ..restating import what_if as what_ifs
from . import derivation as derivations
from . import rebalance as rebalances
from .derivation import Derivation
from .hearings_cli import add_advisory_group_commands

rebalance = group()

Case = Annotated[str, Argument(metavar="RB-n", help="A rebalance case.")]
_EFFECTIVE = Option(metavar="DATE", help="The first day on the new weights.")
Weights = Annotated[Path | None, Option(metavar="FILE", help="currency,percent.")]
Anchor = Annotated[
    str | None, Option(metavar="TIME", help="Link the old and new weights at this level.")
]
AsIfFrom = Annotated[
    str | None, Option("--from", metavar="DATE", help="As if it had applied from this day.")
]
EveryLevel = Annotated[bool, Option("--levels", help="A row for each level, not each index.")]


def _derivation(
    trade: Annotated[
        Path | None, Option(metavar="FILE", help="Derive from a UN Comtrade file.")
    ] = None,
    year: Annotated[
        int | None, Option("--year", metavar="YEAR", help="The year of --trade.")
    ] = None,
    re_exports: Annotated[
        Path | None, Option(metavar="FILE.toml", help="The figures of each major re-exporter.")
    ] = None,
    shares: Annotated[
        Path | None, Option(metavar="FILE", help="Derive from currency,trade,turnover.")
    ] = None,
    reference: Annotated[
        str | None, Option(metavar="CODE", help="Derive by simplifying this index, by correlation.")
    ] = None,
    source: Annotated[
        str | None, Option(metavar="NAME", help="Daily rates, for --reference.")
    ] = None,
    start: Annotated[str | None, Option("--from", metavar="DATE", help="Their first day.")] = None,
    through: Annotated[str | None, Option(metavar="DATE", help="Their last day.")] = None,
    drop: Annotated[
        list[str] | None, Option(metavar="CCY", help="Leave it out of --reference. Repeatable.")
    ] = None,
    currencies: Annotated[
        str | None, Option(metavar="CCY,CCY...", help="Derive for these, not the present basket.")
    ] = None,
) -> Derivation | None:
    derivation = Derivation(
        trade=trade,
        year=year,
        re_exports=re_exports,
        shares=shares,
        reference=reference,
        source=source,
        start=start,
        through=through,
        drop=tuple(drop or ()),
        currencies=tuple((currencies or "").replace(",", " ").split()),
    )
    return None if derivation == Derivation() else derivation


@reads(
    rebalance,
    "rebalance derive RXYH --trade comtrade.csv --year 2017 --re-exports hk.toml",
    takes_files=True,
    takes=_derivation,
)
def derive(
    ctx: Invocation,
    code: Code,
    effective: Annotated[
        str | None, Option(metavar="DATE", help="Use the caps of this day, not today's.")
    ] = None,
    workings: Annotated[bool, Option("--workings", help="Show each step.")] = False,
) -> Table:
    """Work out weights from trade, shares or correlations. It records nothing."""
    return derivations.derive_weights(
        ctx.session,
        code,
        ctx.own_options or Derivation(),
        effective=effective,
        workings=workings,
        options=ctx.file_options,
    )


@writes(
    rebalance,
    "rebalance propose RXYH --effective 2019-10-01 --weights weights.csv",
    takes_files=True,
    takes=_derivation,
)
def propose(
    ctx: Invocation,
    code: Code,
    effective: Annotated[str, _EFFECTIVE],
    weights: Weights = None,
    anchor: Anchor = None,
    reason: Annotated[str | None, Option(metavar="TEXT", help="Why, for the notice.")] = None,
    on: On = None,
) -> Receipt:
    """Propose weights from a file, or derive them and record the figures."""
    return rebalances.propose_rebalance(
        ctx.session,
        code,
        effective=effective,
        weights=weights,
        derivation=ctx.own_options,
        anchor=anchor,
        reason=reason,
        on=on,
        options=ctx.file_options,
    )


add_advisory_group_commands(rebalance, "rebalance", "RB-1")


@writes(
    rebalance,
    'rebalance revise RB-1 --weights weights.csv --reason "After feedback"',
    takes_files=True,
    takes=_derivation,
)
def revise(
    ctx: Invocation,
    case: Case,
    reason: Reason,
    effective: Annotated[str | None, _EFFECTIVE] = None,
    weights: Weights = None,
    anchor: Anchor = None,
    on: On = None,
) -> Receipt:
    """Replace an open proposal's weights or date."""
    return rebalances.revise_rebalance(
        ctx.session,
        case,
        reason=reason,
        effective=effective,
        weights=weights,
        derivation=ctx.own_options,
        anchor=anchor,
        on=on,
        options=ctx.file_options,
    )


@reads(rebalance, "rebalance preview RB-1 --from 2024-01-02")
def preview(
    ctx: Invocation, case: Case, start: AsIfFrom = None, levels: EveryLevel = False
) -> Table:
    """What the weights would have done to published history. It records nothing."""
    result = what_ifs.preview_rebalance(ctx.session, case, start=start)
    return result.changes() if levels else result.summary()


@writes(rebalance, "rebalance finalise RB-1")
def finalise(
    ctx: Invocation, case: Case, exceptional: Exceptional = None, on: On = None
) -> Receipt:
    """Make the weights final. Notice to users runs from this day."""
    return rebalances.finalise_rebalance(ctx.session, case, exceptional=exceptional, on=on)


@writes(rebalance, 'rebalance withdraw RB-1 --reason "The trade figures were revised"')
def withdraw(
    ctx: Invocation, case: Case, reason: Reason, exceptional: Exceptional = None, on: On = None
) -> Receipt:
    """Withdraw a proposal, or take back final weights before they apply."""
    return rebalances.withdraw_rebalance(
        ctx.session, case, reason=reason, exceptional=exceptional, on=on
    )


@reads(rebalance, "rebalance list", "list")
def list_(ctx: Invocation) -> Table:
    """Every rebalance case."""
    return rebalances.rebalances(ctx.session)


@reads(rebalance, "rebalance show RB-1")
def show(ctx: Invocation, case: Case, confidential: ShowConfidential = False) -> Table:
    """One case: its weights against the ones before, and each step."""
    return rebalances.rebalance(ctx.session, case, confidential=confidential)
