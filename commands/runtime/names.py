"""Indices, cases, sources and series, as users name them."""

import re
from difflib import get_close_matches

from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.registry import AGGREGATES
from ...domain.definition import Definition
from ...domain.errors import BadInput, Refused
from ...domain.market.currencies import is_pair
from ...projections.view import BookView


def weighted_index(view: BookView, code: str) -> Definition:
    index = view.definition(code)
    if not index.weights:
        raise Refused(f"{index.code} has no weights: it uses the {index.method.kind} method.")
    return index


def stream_of(view: BookView, subject: str) -> str:
    """The stream of an index's code, or of a case's number."""
    prefix = subject.upper().rpartition("-")[0]
    cases = [
        kind for kind in AGGREGATES.values() if kind.numbered_as and kind.numbered_as == prefix
    ]
    kind = cases[0] if cases and not view.find(IndexDefinition, subject) else IndexDefinition
    return view.get(kind, subject).id


def plain_name(text: str, what: str) -> str:
    name = text.strip().lower()
    if not re.fullmatch(r"[a-z0-9][a-z0-9._-]{0,39}", name):
        raise BadInput(
            f"{what} is up to 40 letters, digits, dots, dashes or underscores: '{text}'."
        )
    return name


def known_source(view: BookView, text: str) -> str:
    source, sources = plain_name(text, "--source"), view.rates.sources()
    if source not in sources:
        held = (
            f"It has: {', '.join(sources)}."
            if sources
            else "Import some with: levelbook rates import FILE --source NAME"
        )
        raise BadInput(f"The book has nothing from a source '{source}'. {held}")
    return source


def known_series(view: BookView, source: str, text: str) -> str:
    name = text.strip().upper()
    if is_pair(name.replace("/", "", 1)):
        name = name.replace("/", "", 1)
    held = view.rates.series_keys(source)
    if name not in held:
        turned = name[3:] + name[:3]
        close = [turned] if turned in held else get_close_matches(name, held, n=3)
        guess = f" Did you mean {' or '.join(close)}?" if close else ""
        raise BadInput(f"Source '{source}' has no series {name}.{guess}")
    return name
