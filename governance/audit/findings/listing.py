"""The breaches of the rules in a book's history, and all else that was out of the ordinary."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, date
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....domain.aggregates.base import Event
from ....domain.aggregates.calendar import CalendarRecorded
from ....domain.aggregates.cases.case import Case
from ....domain.aggregates.index_definition import IndexDefinition, ZoneRecorded
from ....domain.aggregates.policy_history import PolicyAdopted
from ....domain.aggregates.publication import (
    DisruptionWithdrawn,
    PublicationDelayed,
)
from ....domain.aggregates.rate_fix import FromSource
from ....domain.aggregates.registry import AGGREGATES
from ....domain.aggregates.restatement import RestatementDeclined, is_supersession
from ....domain.errors import LevelbookError
from ....domain.flags import Flag
from ....domain.messages import Message
from ....domain.time.moments import as_moment, day_of
from ....projections.table import Table
from ....projections.timeline import lines
from ....projections.view import BookView
from ...discretion.reach import indices_reached, with_children
from ..replay.restatements import case_behind, unapproved_changes
from .clocks import of_clocks
from .deadlines import late_levels, met_late, still_owed
from .discretion import discretion
from .finding import BREACH, COLUMNS, Finding
from .judging import UNROUTINE, judged_history
from .keys import of_keys

_NOTABLE: dict[type[Event], str] = {
    RestatementDeclined: "declined restatement",
    PublicationDelayed: "delay",
    DisruptionWithdrawn: "withdrawn disruption",
}
_DELIVERIES = ("RatesRecorded", "QuotesRecorded")


class Extent(NamedTuple):
    """The indices and days that findings are wanted for. None is all."""

    codes: Sequence[str] | None = None
    first: date | None = None
    last: date | None = None
    every_breach: bool = False

    def holds(self, finding: Finding) -> bool:
        """By the finding's own day, or by those of the levels that it touched."""
        if self.every_breach and finding.kind == BREACH:
            return True
        first, last = self.first or date.min, self.last or date.max
        since, until = (day_of(each, UTC) if each else finding.day for each in finding.touched[:2])
        in_period = first <= finding.day <= last or (since <= last and first <= until)
        return in_period and (
            self.codes is None
            or not finding.indices
            or bool(set(finding.indices) & set(self.codes))
        )


WHOLE_BOOK = Extent()


def findings(
    view: BookView,
    today: date,
    extent: Extent = WHOLE_BOOK,
    judged: Callable[[Event], bool] = lambda event: True,
) -> list[Finding]:
    """Breaches first. Part of a book can be judged only on the events that `judged` admits."""
    codes = view.names(IndexDefinition) if extent.codes is None else view.with_parents(extent.codes)
    found = [
        *judged_history(view, judged),
        *_notable(view, judged),
        *discretion(view, extent.codes),
        *of_keys(view),
        *of_clocks(view, today),
        *still_owed(view, min(today, extent.last or today)),
    ]
    for code in codes:
        found += [*_long_carries(view, code), *late_levels(view, code), *_new_rules(view, code)]
    for each in unapproved_changes(view):
        event = view.event(each.position or 1)
        cause = Message.of(
            "restatement-approval", event=type(event).__name__, case=case_behind(event)
        )
        found.append(Finding.on(event, BREACH, cause, cause.code))
    reach = _Reach(view)
    found = [each for each in map(reach.added_to, found) if extent.holds(each)]
    return sorted(
        found, key=lambda each: (each.kind != BREACH, each.position is None, each.position or 0)
    )


def findings_table(found: Sequence[Finding]) -> Table:
    """Only breaches make it fail: the rest is on the record, and is for judgement."""
    count = sum(each.kind == BREACH for each in found)
    verdict = (
        f"Rules were broken with no exception or override on record, first at position "
        f"{found[0].position} (breaches: {count:,})."
        if count
        else "No rule was broken without an exception or override on record."
    )
    acts = sum(each.is_discretion for each in found)
    notes = [verdict, *([f"Acts of discretion: {acts:,}."] if acts else [])]
    return Table(COLUMNS, [each.row() for each in found], notes, failed=bool(count))


class _Reach:
    """Finds the indices of a finding that names none. One about the whole book keeps none."""

    def __init__(self, view: BookView) -> None:
        self._view = view
        self._indices = view.definitions()
        self._cases = {
            case.name: case.codes
            for kind in AGGREGATES.values()
            if issubclass(kind, Case)
            for case in view.all(kind)
        }

    def added_to(self, finding: Finding) -> Finding:
        if finding.indices:
            return finding
        own = (
            [finding.subject]
            if finding.subject in self._indices
            else self._cases.get(finding.subject)
        )
        if own is None and finding.position:
            event = self._view.event(finding.position)
            if isinstance(event, FromSource | CalendarRecorded | PolicyAdopted):
                own = indices_reached(self._view, event)
        return finding._replace(indices=with_children(self._indices, own or ()))


def _notable(view: BookView, judged: Callable[[Event], bool]) -> Iterator[Finding]:
    late = [line.position for line in lines(view) if line.event in _DELIVERIES and not line.routine]
    for event in view.events(positions=late):
        yield Finding.on(event, "late input")
    opened = view.event(1).recording_day
    for event in view.events(*UNROUTINE):
        if (kind := _NOTABLE.get(type(event))) and not is_supersession(event):
            yield Finding.on(event, kind)
        if event.occurred_on:
            recorded = event.recording_day
            kind = "late entry" if event.occurred_on <= recorded else BREACH
            code = (
                "recorded-time.before-the-book" if event.occurred_on < opened else "recorded-time"
            )
            cause = Message.of(code, day=recorded, opened=opened, act=event.summary())
            yield Finding.on(event, kind, cause, cause.family)
        if (
            isinstance(event, ZoneRecorded)
            and event.zone
            in view.at(event.position - 1).get(IndexDefinition, event.subject).databases
        ):
            yield Finding.on(event, "zone change")
        if judged(event):
            with suppress(LevelbookError):  # An event that breaks its own steps is a breach.
                yield from met_late(view, event)


def _long_carries(view: BookView, code: str) -> Iterator[Finding]:
    """A rate that was carried for as long as the policy would call an unchanged one stale."""
    schedule, limit = view.definition(code).schedule, view.policy_of(code).checks.stale_days
    last_use: dict[Flag, tuple[int, int]] = {}
    for record in view.levels(code).first_published():
        for stamp, flags in sorted(record.flags.items()):
            last_use |= {flag: (stamp, record.position) for flag in flags if flag.code == "carried"}
    for flag, (stamp, position) in last_use.items():
        day = schedule.day(schedule.moment(stamp))
        observed = schedule.day(as_moment(flag.values["observed"]))
        if (days := int(np.busday_count(observed, day))) >= limit:
            cause = Message.of("long-carry", **flag.values, day=day, days=days)
            actor = view.reader.entry(position).actor
            yield Finding(position, day, "long carry", code, actor, "", cause)


def _new_rules(view: BookView, code: str) -> Iterator[Finding]:
    """Without `use_rules`, whoever installs a package's release changes the rules, with no case."""
    package = view.definition(code).method.package
    for (_, old), (stamp, new) in pairwise(view.publication(code).rule_changes):
        if package and old.method != new.method:
            first = next(each for each in view.levels(code).runs() if each.first >= stamp)
            time = view.definition(code).schedule.moment(first.first)
            cause = Message.of("new-rules", package=package.name, version=new.method, time=time)
            yield Finding.on(view.event(first.position), "new rules", cause)._replace(
                old=str(old.method), new=str(new.method)
            )
