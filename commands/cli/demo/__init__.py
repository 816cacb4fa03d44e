"""demo."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from ..command import bookless, group
from .walk import walk

top = group()


@bookless(top, "demo")
def demo(
    folder: Annotated[Path, Argument(metavar="FOLDER", help="Where to build it.")] = Path(
        "levelbook-demo"
    ),
) -> None:
    """Build FOLDER/levelbook.db on real ECB rates, and walk through the job.

    Running it again replaces the demo's own book, and never any other.
    """
    walk(folder)
