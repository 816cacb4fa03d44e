"""What every command shares: its common options, its session, its output and its exit code.

A command is an ordinary Typer function that takes an `Invocation`, and returns what is to be
printed: a Table, a Receipt or text.
"""

import os
import sys
from collections.abc import Callable
from decimal import localcontext
from functools import cache
from typing import Any, ClassVar, TypeVar, get_args, get_type_hints

import typer
from typer.core import TyperCommand

from ...domain.errors import BadInput, LevelbookError
from ...domain.values.numbers import ORDINARY
from ...feeds.options import NO_OPTIONS, ReadOptions
from ...projections.table import Table
from ..runtime.receipt import Receipt
from ..runtime.session import Session, plain_errors
from . import shared_options
from .options import Format
from .output import say, show_progress, show_receipt, show_table, warn
from .progress import paused, showing_progress

F = TypeVar("F", bound=Callable[..., Any])
Options = Callable[..., Any]  # A function whose parameters declare options, and which reads them.


class Invocation(typer.Context):
    """One run of a command."""

    session: Session
    file_options: ReadOptions
    own_options: Any  # What the function that a command `takes` has made of its options.


class _Command(TyperCommand):
    context_class = Invocation
    shared: ClassVar[tuple[Options, ...]] = ()

    def __init__(self, name: str | None, **settings: Any) -> None:
        takes_files, self._takes = settings.pop("context_settings")["takes"]
        super().__init__(name, **settings)
        returns = get_type_hints(settings["callback"])["return"]
        shared = [*filter(None, [self._takes]), *self.shared]
        if Table in (returns, *get_args(returns)):
            shared.append(shared_options.table_format)
        if takes_files:
            shared.append(shared_options.file_options)
        self._added = {declared: _options_of(declared) for declared in shared}
        self.params += [option for options in self._added.values() for option in options]

    def invoke(self, ctx: Any) -> None:
        given = {
            declared: declared(**{option.name: ctx.params.pop(option.name) for option in options})
            for declared, options in self._added.items()
        }
        book, key, confirm_clock = ctx.obj
        ctx.session = Session(
            book,
            key,
            passphrase=ask_passphrase,
            known_at=given.get(shared_options.known_at),
            dry_run=given.get(shared_options.dry_run, False),
            confirm_clock=confirm_clock,
            progress=show_progress,
        )
        ctx.file_options = given.get(shared_options.file_options, NO_OPTIONS)
        ctx.own_options = given.get(self._takes)
        form = given.get(shared_options.table_format, "table")
        with showing_progress():
            try:
                with plain_errors(), localcontext(ORDINARY):
                    result = super().invoke(ctx)
            except LevelbookError as error:
                warn(str(error))
                raise typer.Exit(2 if isinstance(error, BadInput) else 1) from None
            raise typer.Exit(_show(result, ctx.session, form))


class _Reading(_Command):
    shared = (shared_options.known_at,)


class _Writing(_Command):
    shared = (shared_options.dry_run,)


def group() -> typer.Typer:
    return typer.Typer(no_args_is_help=True, add_completion=False, rich_markup_mode=None)


def reads(
    app: typer.Typer,
    example: str,
    name: str | None = None,
    *,
    takes_files: bool = False,
    takes: Options | None = None,
) -> Callable[[F], F]:
    """A command that changes nothing. It takes --known-at."""
    return _register(app, _Reading, example, name, takes_files, takes)


def writes(
    app: typer.Typer,
    example: str,
    name: str | None = None,
    *,
    takes_files: bool = False,
    takes: Options | None = None,
) -> Callable[[F], F]:
    """A command that changes something. It takes --dry-run."""
    return _register(app, _Writing, example, name, takes_files, takes)


def bookless(app: typer.Typer, example: str, name: str | None = None) -> Callable[[F], F]:
    """A command that opens no book."""
    return _register(app, _Command, example, name, takes_files=False, takes=None)


def _register(
    app: typer.Typer,
    kind: type[_Command],
    example: str,
    name: str | None,
    takes_files: bool,
    takes: Options | None,
) -> Callable[[F], F]:
    epilog = f"\b\nExample:\n  levelbook {example}"
    return app.command(
        name, cls=kind, epilog=epilog, context_settings={"takes": (takes_files, takes)}
    )


@cache
def _options_of(declared: Options) -> list[Any]:
    holder = group()
    holder.command()(declared)
    return typer.main.get_command(holder).params


def _show(result: object, session: Session, form: Format) -> int:
    """Print what a command returned, and give its exit code."""
    if isinstance(result, Table):
        show_table(result, form)
        return int(result.failed)
    if isinstance(result, Receipt):
        show_receipt(result, dry_run=session.dry_run)
        return int(bool(result.held))
    if isinstance(result, str):
        say(result.removesuffix("\n"))
    return 0


def ask_passphrase(*, new: bool = False) -> str | None:
    """From LEVELBOOK_PASSPHRASE, or the terminal if there is one."""
    if passphrase := os.environ.get("LEVELBOOK_PASSPHRASE"):
        return passphrase
    if sys.stdin is None or not sys.stdin.isatty():
        return None
    with paused():
        return str(typer.prompt("Passphrase", hide_input=True, confirmation_prompt=new, err=True))
