"""`make reference`: adds what is new to released.json, and writes the lists in the reference pages.

It never changes or removes what an earlier release recorded.
"""

import inspect
import json
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.desk import Desk
from tests.promises import surface
from tests.promises.format_1 import BOOK

RELEASED = Path(__file__).with_name("released.json")
DOCS = Path(__file__).parents[2] / "docs"
MARK = "<!-- Written by `make reference` -->\n"


def old_book(folder):
    desk = Desk(folder)
    shutil.copy(BOOK, desk.location)
    return desk


def _first_sentence(text):
    return " ".join(text.split("\n\n")[0].split()).replace("|", "\\|")


def _argument(parameter):
    name = parameter.metavar + "..." * (parameter.nargs == -1)
    return name if parameter.required else f"[{name}]"


def command_list():
    rows = []
    for name, command in surface.commands().items():
        arguments = [_argument(p) for p in command.params if p.param_type_name == "argument"]
        needed = [p.opts[0] for p in command.params if p.param_type_name == "option" and p.required]
        usage = " ".join([name, *arguments, *needed])
        rows.append(f"| `{usage}` | {_first_sentence(command.help)} |\n")
    return "\n| Command, with what it needs | Does |\n|---|---|\n" + "".join(rows)


def method_list():
    rows = []
    for name, method in surface.book_methods().items():
        declared = inspect.signature(method)
        bare = [
            p.replace(annotation=p.empty, default=p.empty) for p in declared.parameters.values()
        ]
        usage = f"{name}{inspect.Signature(bare[1:])}"
        rows.append(f"| `{usage}` | {_first_sentence(inspect.getdoc(method))} |\n")
    return "\n| Method | Does |\n|---|---|\n" + "".join(rows)


def pages():
    return {
        DOCS / name: (DOCS / name).read_text(encoding="utf-8").partition(MARK)[0] + MARK + listing()
        for name, listing in (("cli.md", command_list), ("python.md", method_list))
    }


def _grown(released, now):
    if isinstance(released, dict) and "offers" in released:
        return released | {"offers": list(dict.fromkeys(released["offers"] + now["offers"]))}
    if isinstance(released, list) and now[: len(released)] == released:
        return now
    return released


def main():
    with TemporaryDirectory() as folder:
        desk = old_book(folder)
        now = {
            "command line": surface.command_line(),
            "python": surface.python(),
            "definitions": surface.definitions(),
            "events": surface.event_schemas(),
            "columns": surface.columns(desk),
            "levels": surface.levels(desk),
        }
    released = json.loads(RELEASED.read_text(encoding="utf-8")) if RELEASED.exists() else {}
    parts = []
    for part, entries in now.items():
        kept = {
            name: _grown(old, entries.get(name, old))
            for name, old in released.get(part, {}).items()
        }
        lines = [
            f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in (entries | kept).items()
        ]
        parts.append(f' "{part}": {{\n' + ",\n".join(lines) + "\n }")
    RELEASED.write_text("{\n" + ",\n".join(parts) + "\n}\n", encoding="utf-8", newline="\n")
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
