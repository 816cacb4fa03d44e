"""What a rule can find, and how a rule is tied to its events."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, Literal, NamedTuple, TypeVar

from ...domain.aggregates.base import Event
from ...projections.view import BookView


class Breach(NamedTuple):
    rule: str  # A short, lasting name, such as "weights-notice".
    message: str  # The rule and the dates, as a clause: "weights effective ... need notice by ...".
    way_forward: str = ""
    # An exception needs --exceptional REASON. An override is allowed, and recorded as such.
    remedy: Literal["exception", "override"] | None = None


Rule = Callable[[BookView, Any], Iterable[Breach]]
R = TypeVar("R", bound=Rule)

RULES: dict[type[Event], list[Rule]] = defaultdict(list)


def rule(*events: type[Event]) -> Callable[[R], R]:
    def register(function: R) -> R:
        for event in events:
            RULES[event].append(function)
        return function

    return register
