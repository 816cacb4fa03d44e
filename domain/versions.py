"""The versions of the rules. Each event records those that it was made under.

To change a rule, raise its version here, or `rules_version` in a method, and keep the old rule as
a small named variant beside the new. docs/architecture.md lists what each version changed.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence

from .values.records import Record

GOVERNANCE_VERSION = 2  # Who may decide what, and when.
INPUTS_VERSION = 2  # What all methods share: how inputs are chosen, screened and waited for.


class LevelRules(Record):
    """The versions that a level was calculated under."""

    inputs: int = 1
    method: int = 1

    def precedes(self, other: "LevelRules") -> bool:
        return self.inputs < other.inputs or self.method < other.method


FIRST_RULES = LevelRules.model_construct()
RuleChanges = Sequence[tuple[int, LevelRules]]  # Oldest first, each from the level at that stamp.


def rules_at(changes: RuleChanges, stamp: int) -> LevelRules:
    found = bisect_right(changes, stamp, key=lambda change: change[0])
    return changes[found - 1][1] if found else FIRST_RULES


def raised_to(rules: LevelRules, since: int, changes: RuleChanges, through: int) -> RuleChanges:
    """The changes, with no level from the stamp `since` on under versions older than `rules`."""
    if since > through:
        return changes
    return _altered_from(since, changes, lambda own: rules if own.precedes(rules) else own)


def with_method_from(since: int, version: int, changes: RuleChanges) -> RuleChanges:
    """Likewise for the method's version alone, and for levels still to come too."""
    return _altered_from(since, changes, lambda own: own.changed(method=max(own.method, version)))


def _altered_from(
    since: int, changes: RuleChanges, alter: Callable[[LevelRules], LevelRules]
) -> RuleChanges:
    later = [(since, rules_at(changes, since)), *(each for each in changes if each[0] > since)]
    return [
        *(each for each in changes if each[0] < since),
        *((stamp, alter(own)) for stamp, own in later),
    ]
