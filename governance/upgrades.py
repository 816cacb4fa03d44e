"""Which indices could be brought up to today's catalogue."""

from datetime import date

from ..domain.aggregates.index_definition import IndexDefined, IndexDefinition, IndexRedefined
from ..domain.catalogue.upgrade import missing_settings
from ..projections.view import BookView


def is_from_catalogue(view: BookView, code: str) -> bool:
    *_, defined = view.events(IndexDefined, IndexRedefined, stream=IndexDefinition.stream(code))
    return defined.origin is None


def upgradable(view: BookView) -> list[str]:
    """Those for which no upgrade has been approved either."""
    return [
        index.name
        for index in view.all(IndexDefinition)
        if not index.ceased
        and is_from_catalogue(view, index.name)
        and missing_settings(index.definition, date.max)
    ]
