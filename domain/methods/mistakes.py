"""The mistakes that another package's method may make, put so that its author can mend them."""

from decimal import Decimal
from pathlib import Path
from traceback import walk_tb

from pydantic import ValidationError

from ..errors import NeedsNewerCode
from ..flags import Flag
from ..inputs.inputs import Reading
from ..values.records import describe_faults
from .base import Method, Step
from .packages import Package

_OUR_FLAGS = (
    "carried",
    "judgement",
    "discretion",
    "published",
    "backfilled",
    "restated",
    "revised",
)
MISTAKES = (
    AssertionError,
    AttributeError,
    LookupError,
    NameError,
    RuntimeError,
    TypeError,
    ValueError,
)


def well_formed(step: Step, method: Method) -> Step:
    if not (isinstance(step.level, Decimal) and step.level.is_finite()):
        raise TypeError(f"its level is {step.level!r}, and must be a finite Decimal")
    if type(step.state) is not method.state_type:
        raise TypeError(f"its state must be of its state_type, {method.state_type.__name__}")
    if not callable(step.workings):
        raise TypeError("its workings must be a function that gives them")
    for reading in step.readings:
        if not isinstance(reading, Reading):
            raise TypeError(
                f"its readings hold a {type(reading).__name__}. Each must come from inputs.rate, "
                "or from the `readings` of a cross"
            )
    for flag in step.flags:
        if not isinstance(flag, Flag):
            raise TypeError(f"its flag {flag!r} must be made with Flag.of")
        if flag.code in _OUR_FLAGS:
            raise ValueError(f"levelbook sets the flag '{flag.code}' itself")
    return step


def place_of(error: Exception) -> str:
    """The innermost line that is not levelbook's own."""
    for frame, line in reversed(list(walk_tb(error.__traceback__))):
        if not frame.f_globals.get("__name__", "").startswith(("levelbook.", "pydantic")):
            return f" ({Path(frame.f_code.co_filename).name}, line {line})"
    return ""


def misfit(package: Package, what: str, error: ValidationError) -> NeedsNewerCode:
    faults = " ".join(describe_faults(error)).rstrip(".")
    return NeedsNewerCode.of("method.misfit", package=package.name, what=what, faults=faults)
