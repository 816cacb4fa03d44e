"""Whether the book has changed for users since a delivery. It reads only the events after that."""

from collections.abc import Collection, Iterable
from enum import Enum

from ...domain.aggregates.base import Event
from ...domain.aggregates.calendar import CalendarRecorded
from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.levels import HistoryBackfilled, LevelPublished, LevelsRestated
from ...projections.view import BookView
from ..reporting.announcements.interruptions import INTERRUPTIONS
from .notices import DECIDED_BY


class News(Enum):
    NONE = "none"
    LEVELS = "levels"  # They were only added to.
    MORE = "more"  # What was sent before may have changed.


def news_since(view: BookView, position: int, codes: Collection[str]) -> News:
    def about_them(kinds: Iterable[type[Event]]) -> bool:
        entries = view.reader.entries(position, names=[kind.__name__ for kind in kinds])
        return any(each.stream.partition("/")[2] in codes for each in entries)

    if about_them([LevelsRestated, *INTERRUPTIONS, *IndexDefinition.events]):
        return News.MORE
    for days in view.events(CalendarRecorded, after=position):
        if days.reason and any(
            view.definition(code).schedule.calendar == days.subject for code in codes
        ):
            return News.MORE
    for kind, decision in DECIDED_BY.items():
        for name in {step.subject for step in view.events(*kind.events, after=position)}:
            case = view.get(kind, name)
            if case.latest(decision) and any(code in codes for code in case.codes):
                return News.MORE
    return News.LEVELS if about_them([LevelPublished, HistoryBackfilled]) else News.NONE
