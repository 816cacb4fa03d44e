"""The methods that a definition can name as its `kind`."""

from importlib import import_module
from typing import Any

from .base import Method

# Each kind is the name of a module in this folder, and maps to the class in it.
METHODS = {
    "geometric": "Geometric",
    "arithmetic": "Arithmetic",
    "futures": "Futures",
    "ndf": "RollingNdf",
    "fixing": "Fixing",
    "leveraged": "Leveraged",
    "decrement": "Decrement",
    "converted": "Converted",
    "hedged": "Hedged",
    "risk-control": "RiskControl",
}


def method_from(settings: Any) -> Method:
    if isinstance(settings, Method):
        return settings
    kind = settings.get("kind") if isinstance(settings, dict) else None
    if not isinstance(kind, str) or kind not in METHODS:
        raise ValueError(f"kind is {kind!r}, and must be one of: {', '.join(METHODS)}")
    module = import_module(f".{kind.replace('-', '_')}", __package__)
    method: type[Method] = getattr(module, METHODS[kind])
    return method.model_validate(settings)
