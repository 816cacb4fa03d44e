"""One index: its definition as it has been revised, and where it is in its life."""

from datetime import date
from typing import ClassVar, Self

from ..corrections import RightDefinition
from ..definition import Definition
from ..errors import Refused
from ..observations import FileOrigin
from ..roles import Role
from ..weights import Basket
from .base import Aggregate, Event


class IndexDefined(Event):
    signed_by: ClassVar = (Role.INDEX_MANAGER,)

    definition: Definition
    origin: FileOrigin | None = None  # None for an entry of the catalogue.

    def summary(self) -> str:
        index = self.definition
        caveat = f"; {index.method.caveat}" if index.method.caveat else ""
        return f"{index.name}: {index.method.kind} method, {index.policy} policy{caveat}"


class WeightsApplied(Event):
    """The final weights of a rebalance become part of the definition."""

    signed_by: ClassVar = (Role.INDEX_MANAGER,)

    rebalance: str
    basket: Basket

    def summary(self) -> str:
        return f"Weights of {self.rebalance} apply from {self.basket.effective}"


class DefinitionCorrected(Event):
    signed_by: ClassVar = (Role.INDEX_MANAGER,)

    restatement: str
    correction: RightDefinition

    def summary(self) -> str:
        return f"Corrected under {self.restatement}: {self.correction.describe()}"


class IndexDefinition(Aggregate):
    kind: ClassVar = "index"
    noun: ClassVar = "index"
    listed_by: ClassVar = "index list"
    events: ClassVar = (IndexDefined, WeightsApplied, DefinitionCorrected)

    definition: Definition
    last_day: date | None = None  # Once a cessation is announced, no level follows this day.

    @classmethod
    def begin(cls, event: IndexDefined) -> Self:
        return cls(id=event.originator_id, definition=event.definition)

    def apply(self, event: Event) -> Self:
        match event:
            case WeightsApplied():
                return self.changed(definition=self.definition.with_basket(event.basket))
            case DefinitionCorrected():
                return self.changed(definition=event.correction.applied_to(self.definition))
        return self

    def admit(self, event: Event) -> None:
        if isinstance(event, IndexDefined):
            raise Refused(
                f"{self.name} is already defined, differently. Change its weights with "
                "`levelbook rebalance propose` and its method with `levelbook change propose`, "
                "or define this one under another code."
            )
