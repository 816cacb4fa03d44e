"""One change of weights."""

from collections.abc import Iterable
from typing import ClassVar, Self

from ..roles import Role
from ..weights import Basket
from .base import Aggregate, Event


class WeightsProposed(Event):
    signed_by: ClassVar = (Role.INDEX_MANAGER,)

    code: str
    basket: Basket

    def summary(self) -> str:
        return f"New weights for {self.code}, effective {self.basket.effective}"

    def concerns(self) -> Iterable[str]:
        return [f"index/{self.code}"]


class Rebalance(Aggregate):
    kind: ClassVar = "rebalance"
    noun: ClassVar = "rebalance"
    listed_by: ClassVar = "rebalance list"
    numbered_as: ClassVar = "RB"
    events: ClassVar = (WeightsProposed,)

    proposal: WeightsProposed

    @classmethod
    def begin(cls, event: WeightsProposed) -> Self:
        return cls(id=event.originator_id, proposal=event)
