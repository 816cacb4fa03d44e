"""A package's code is outside the book, so a rule in it may have changed with no new version."""

from collections.abc import Iterable
from datetime import date

from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.errors import Refused
from ....domain.time.schedule import Period
from ....projections.view import BookView
from .levels import rate_decisions, replay_levels
from .mismatch import Mismatch


def require_same_rules(view: BookView, codes: Iterable[str], since: date | None = None) -> None:
    """The installed code must give the published levels again before it makes any others."""
    for code in codes:
        if package := view.definition(code).method.package:
            _, found = replay_levels(view, code, Period(since), rate_decisions(view), 0)
            if found:
                first = next((each for each in found if each.what == "level"), found[0])
                raise Refused.of(
                    "method.changed",
                    package=package.name,
                    index=code,
                    time=first.time,
                    what=first.what,
                    given=first.expected,
                    recorded=first.found,
                )


def with_suspect(view: BookView, mismatch: Mismatch) -> str:
    index = view.find(IndexDefinition, mismatch.subject)
    if not (index and (package := index.definition.method.package)):
        return mismatch.describe()
    return (
        f"{mismatch.describe()}. Its method is from {package.name}, whose installed release may "
        "have changed a rule with no new rules_version. Try the release that published this level"
    )
