"""Every act of discretion in a book."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import NamedTuple

from ...domain.aggregates.base import Decision, Event
from ...domain.aggregates.cases.cessation import CessationApproved
from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.levels import HistoryBackfilled
from ...domain.aggregates.restatement import ErrorCorrected
from ...domain.errors import LevelbookError
from ...domain.messages import Message
from ...domain.policy import ActKind
from ...domain.time.moments import stamp_of
from ...projections.view import BookView
from ..rules.common import case_of
from .decisions import short_cuts
from .effects import Effect, effects
from .kinds import KIND_OF, holds_passed, is_one_persons_choice, reaches_launch
from .reach import indices_reached, with_children
from .undoing import undoing_of

_NAMES: dict[ActKind, str] = {
    "judgement": "expert judgement",
    "disregard": "disregarded input",
    "calendar": "calendar change",
    "carry": "early carry",
    "definition": "redefinition",
    "weights": "weights by short cut",
    "change": "change by short cut",
    "cessation": "cessation by short cut",
    "restatement": "restatement by short cut",
    "policy": "loosened policy",
}
_LISTED = tuple(
    event for event, kind in KIND_OF.items() if kind not in ("backfill", "roster", "clock")
)


class Act(NamedTuple):
    event: Event
    kind: str
    causes: tuple[Message, ...]  # Why it counts as discretion, where the event does not say.
    codes: list[str]

    def effects(self, view: BookView, codes: Collection[str] | None = None) -> list[Effect]:
        wanted = [code for code in self.codes if codes is None or code in codes]
        return effects(view, self.event.position, undoing_of(view, self.event), wanted)


def acts(view: BookView, codes: Collection[str] | None = None) -> list[Act]:
    """Oldest first. With `codes`, those that reach any of these indices."""
    indices = view.names(IndexDefinition) if codes is None else view.with_parents(codes)
    found = [act for code in indices for act in _backfills(view, code)]
    for event in view.events(*_LISTED):
        if getattr(event, "restatement", None):
            continue
        reached = indices_reached(view, event)
        if codes is None or not set(reached).isdisjoint(codes):
            with suppress(LevelbookError):  # An event that breaks its own steps is a breach.
                found += _act(view, event, reached)
    return sorted(found, key=lambda each: each.event.position)


def effects_on(view: BookView, code: str) -> Iterator[tuple[Act, Effect]]:
    for act in acts(view, [code]):
        yield from ((act, effect) for effect in act.effects(view, [code]))


def marks_in_words(view: BookView, code: str) -> dict[int, list[str]]:
    """The acts that touched each level of an index, by its stamp."""
    marked = defaultdict(list)
    for act, effect in effects_on(view, code):
        for stamp in effect.touched:
            marked[stamp].append(
                f"{act.kind} by {act.event.actor}, at position {act.event.position}"
            )
    return dict(marked)


def _act(view: BookView, event: Event, reached: list[str]) -> Iterator[Act]:
    before, kind = view.at(event.position - 1), KIND_OF[type(event)]
    name = _NAMES.get(kind, kind)
    if not isinstance(event, Decision):
        if is_one_persons_choice(before, event):
            yield Act(event, name, (), reached)
    elif _changes_anything(view, before, event) and (causes := tuple(short_cuts(before, event))):
        yield Act(event, name, causes, reached)


def _changes_anything(view: BookView, before: BookView, event: Decision) -> bool:
    """A case may only confirm what a definition already holds."""
    if isinstance(event, CessationApproved | ErrorCorrected):
        return True
    codes, end = case_of(before, event).codes, view.reader.end_of_transaction(event.position)
    after = view.at(min(event.position + len(codes), end))
    return any(
        before.definition(code).model_dump() != after.definition(code).model_dump()
        for code in codes
    )


def _backfills(view: BookView, code: str) -> Iterator[Act]:
    """A backfill applies no hold, so it must not stand in for live publication unseen."""
    blocks = view.levels(code).recordings(live=False)
    launched = [each for each in blocks if reaches_launch(view, code, each.last)]
    # One command may record many blocks, and the first speaks for them all.
    firsts = {each.recorded_at: each.position for each in reversed(launched)}.values()
    for event in view.events(
        HistoryBackfilled,
        positions={*firsts, *(each.position for each in blocks if each.has_doubts)},
    ):
        before, causes = view.at(event.position - 1), []
        if event.position in firsts and reaches_launch(before, code, stamp_of(event.end)):
            causes.append(Message.of("backfill.past-launch", launch=before.definition(code).launch))
        if passed := holds_passed(before, event):
            first = passed[min(passed)].detail
            causes.append(Message.of("backfill.past-hold", count=len(passed), doubt=first))
        if causes:
            yield Act(event, "backfill", tuple(causes), with_children(view.definitions(), [code]))
