"""The base of everything that is stored in an event."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, Any, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    PlainSerializer,
    ValidationError,
    WrapValidator,
)

from ..errors import BadInput
from .stored import assembled, parse_stored


def _of_a_sane_size(given: Any, parse: Callable[[Any], Decimal]) -> Decimal:
    value = parse(given)
    if abs(value.adjusted()) > 200:
        raise ValueError("the number is too large or too small to be meant")
    return given if isinstance(given, Decimal) else value  # A traced number keeps its history.


# Stored as text without an exponent, so that a number keeps the digits it arrived with.
Number = Annotated[
    Decimal,
    WrapValidator(_of_a_sane_size),
    PlainSerializer(lambda value: f"{value:f}", return_type=str, when_used="json"),
]


class Record(BaseModel):
    """Immutable data that is checked on construction and refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    def changed(self, **changes: Any) -> Self:
        """A copy with some fields replaced. The copy is not checked again."""
        fields, names = vars(self) | changes, self.__pydantic_fields__
        for cached in fields.keys() - names.keys():
            del fields[cached]
        given = self.__pydantic_fields_set__ | changes.keys()
        return assembled(type(self), fields, self.__pydantic_extra__, given)

    @classmethod
    def stored(cls, data: Any) -> Self:
        """Build from what a book holds, which passed the checks of its own day."""
        record: Self = parse_stored(cls, data)
        return record

    @classmethod
    def checked(cls, data: Any, origin: str) -> Self:
        """Build from a user's data, or list every fault with its key under `origin`."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise faults_in(origin, describe_faults(error)) from None


def faults_in(origin: str, faults: Iterable[str]) -> BadInput:
    return BadInput("\n".join(f"{origin}: {fault}" for fault in faults))


def describe_faults(
    error: ValidationError, hint: Callable[[Sequence[str]], str | None] = lambda path: None
) -> list[str]:
    """`hint` may say, from the path to an unknown key, what was meant."""
    return list(dict.fromkeys(_describe(fault, hint) for fault in error.errors()))


def _describe(fault: Any, hint: Callable[[Sequence[str]], str | None]) -> str:
    path = [str(part + 1 if isinstance(part, int) else part) for part in fault["loc"]]
    key = ".".join(path)
    if fault["type"] == "extra_forbidden":
        return f"unknown key '{key}'. {hint(path) or 'Check its spelling.'}"
    if fault["type"] == "missing":
        return f"the key '{key}' is missing."
    reason = str(fault["msg"]).removeprefix("Value error, ")
    return f"{key}: {reason}" if key else reason


def merged(under: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """Settings laid over others. A table that both have is merged in the same way."""
    result = dict(under)
    for key, value in over.items():
        both_tables = isinstance(value, Mapping) and isinstance(under.get(key), Mapping)
        result[key] = merged(under[key], value) if both_tables else value
    return result
