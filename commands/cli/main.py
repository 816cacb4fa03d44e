"""The `levelbook` command. A subcommand's module is loaded only when it is run."""

import gc
import io
import os
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from .menu import MENU, SECTIONS


@cache
def _command_named(name: str) -> Any:
    module = import_module(f"..{MENU[name].module}", __package__)
    holder = getattr(module, name, None)
    if not isinstance(holder, typer.Typer):
        return typer.main.get_group(module.top).commands[name]
    command = typer.main.get_group(holder)
    command.name, command.help = name, MENU[name].help
    return command


class _LazyGroup(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(MENU)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return _command_named(cmd_name) if cmd_name in MENU else None

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        # Stand-ins give Typer the names from which it suggests one for a mistyped command.
        self.commands = {name: TyperCommand(name) for name in MENU}
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:  # Typer does not export its error for an unknown option.
            if (option := getattr(error, "option_name", None)) in (
                "--book",
                "--key",
                "--confirm-clock",
            ):
                ctx.fail(
                    f"{option} goes before the command: "
                    f"levelbook {option} {'REASON' if 'clock' in option else 'FILE'} "
                    f"{ctx.invoked_subcommand} ..."
                )
            raise

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, items in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name, item.help) for name, item in items.items()])


app = typer.Typer(
    cls=_LazyGroup, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"levelbook {version('levelbook')}")
        raise typer.Exit


@app.callback(epilog="New here? Run: levelbook demo")
def _global_options(
    ctx: typer.Context,
    book: Annotated[
        str,
        typer.Option(
            envvar="LEVELBOOK_BOOK", metavar="PATH_OR_URL", help="A file, or a postgresql:// URL."
        ),
    ] = "levelbook.db",
    key: Annotated[
        Path | None,
        typer.Option(
            envvar="LEVELBOOK_KEY",
            metavar="FILE",
            help="Your private key. By default, the one in your config folder.",
        ),
    ] = None,
    confirm_clock: Annotated[
        str | None,
        typer.Option(metavar="REASON", help="Go ahead, on the record, if the clock is in doubt."),
    ] = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Administer financial benchmarks in a signed log that auditors can replay."""
    ctx.obj = (book, key, confirm_clock)


def main() -> None:
    # Checkpoints are verified byte for byte, so output cannot follow the locale.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    # Nothing here multiplies matrices, and starting NumPy's threads slows every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Looking for pydantic's plug-ins reads the metadata of every installed package.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    # A command makes many objects and few cycles, so the collector can run less often.
    gc.set_threshold(250_000)
    try:
        # On Windows, Typer would otherwise expand * and %NAME% inside a user's words.
        app(prog_name="levelbook", windows_expand_args=False)
    finally:
        gc.freeze()  # Or leaving would walk every object once more.
