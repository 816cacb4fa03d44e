"""The data files in this folder."""

import tomllib
from decimal import Decimal
from importlib.resources import files
from typing import Any


def shipped_text(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def shipped_toml(name: str) -> dict[str, Any]:
    return tomllib.loads(shipped_text(name), parse_float=Decimal)
