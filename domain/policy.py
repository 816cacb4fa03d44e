"""An administrator's rules, as data. A book records each policy whole, as it applied."""

from typing import Annotated, Literal

from pydantic import Field

from .currencies import Currency
from .records import Number, Record

BusinessDayLimit = Annotated[int, Field(ge=0, strict=True)] | Literal["none"]


class InputChecks(Record):
    jump_percent: Number = Field(gt=0)
    stale_days: int = Field(ge=1)
    pegged: tuple[Currency, ...]  # Their rates may stand still without being stale.


class MissingData(Record):
    carry_limit: BusinessDayLimit


class RestatementRules(Record):
    material_bp: Number = Field(ge=0)
    look_back_days: Annotated[int, Field(ge=0, strict=True)] | Literal["none"]
    only_if_material: bool
    objection_binds: bool
    notice_first: bool
    factors: tuple[str, ...]  # Each must be weighed in writing before a decision.


class Policy(Record):
    name: str = Field(pattern=r"^[a-z0-9][a-z0-9._-]{0,39}$")
    checks: InputChecks
    missing_data: MissingData
    restatement: RestatementRules
