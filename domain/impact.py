"""What corrections would do to the published levels of an index."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, NamedTuple, Self

from .policy import RestatementRules
from .time.moments import Moment
from .values.numbers import EXACT, basis_points, round_half_up
from .values.records import Number, Record

Verdict = Literal["material", "immaterial", "beyond look-back"]


class LevelChange(NamedTuple):
    time: date
    published: Decimal | None  # None where a level is added,
    corrected: Decimal | None  # and here where one is withdrawn.

    @property
    def bp(self) -> Decimal | None:
        return rounded_move(self.published, self.corrected)


@lru_cache(maxsize=65_536)  # A long history has far fewer values than levels.
def rounded_move(published: Decimal | None, corrected: Decimal | None) -> Decimal | None:
    move = None if published is None or corrected is None else basis_points(published, corrected)
    return None if move is None else round_half_up(move, 4)


def _relative_move(pair: tuple[Any, ...]) -> Decimal:
    published, corrected = pair
    return EXACT.divide(EXACT.subtract(corrected, published), published).copy_abs()


class Impact(Record):
    code: str
    levels_changed: int
    first: Moment
    last: Moment
    largest_bp: Number | None  # None if levels are only added or withdrawn.
    latest_bp: Number  # On the latest published level.
    persists: bool
    verdict: Verdict

    @classmethod
    def of(
        cls,
        code: str,
        changes: Sequence[LevelChange],
        *,
        reaches_latest: bool,
        lingers: bool,
        rules: RestatementRules,
        age_days: int,
    ) -> Self:
        pairs = dict.fromkeys(each[1:] for each in changes)
        moved = [pair for pair in pairs if pair[0] and pair[1] is not None]
        largest = rounded_move(*max(moved, key=_relative_move)) if moved else None
        verdict: Verdict = "material"
        if largest is not None and len(moved) == len(pairs) and abs(largest) < rules.material_bp:
            verdict = "immaterial"
        elif rules.look_back_days != "none" and age_days > rules.look_back_days:
            verdict = "beyond look-back"
        return cls(
            code=code,
            levels_changed=len(changes),
            first=changes[0].time,
            last=changes[-1].time,
            largest_bp=largest,
            latest_bp=(changes[-1].bp if reaches_latest else None) or Decimal(0),
            persists=reaches_latest and lingers,
            verdict=verdict,
        )

    def differs_materially(self, advised: "Impact", rules: RestatementRules) -> bool:
        """More levels of an error that persists do not count: the committee expected those."""
        drift = abs(Decimal(self.largest_bp or 0) - Decimal(advised.largest_bp or 0))
        moved = drift > 0 and drift >= rules.material_bp
        return moved or self.verdict != advised.verdict

    def describe(self) -> str:
        first, last = self.first.isoformat(), self.last.isoformat()
        levels = f"{self.levels_changed:,} levels, {first} to {last}"
        if self.levels_changed == 1:
            levels = f"1 level, at {first}"
        size = "" if self.largest_bp is None else f"; largest {self.largest_bp:+.2f} bp"
        course = f"persists, now {self.latest_bp:+.2f} bp" if self.persists else "washes out"
        return f"{self.code}: {levels}{size}; {course}; {self.verdict}"
