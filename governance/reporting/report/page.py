"""The report of a book."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from ....domain.aggregates.base import Statement
from ....domain.aggregates.index_definition import IndexDefinition
from ....domain.aggregates.rate_fix import source_stream
from ....domain.aggregates.restatement import Restatement
from ....domain.time.moments import stamp_of
from ....projections.timeline import TimelineLine, folded, lines, linked_to
from ....projections.view import BookView
from ...audit.findings.discretion import discretion
from ...audit.findings.listing import Extent
from ...obligations.due import obligations
from ..corrections import case_in_words
from ..timeline import in_words
from ..writers.plain_text import event_title
from .indices import index_section
from .rendering import render


class SourceQuality(NamedTuple):
    name: str
    newest: date | None
    deliveries: int
    late: int
    events: Counter[str]


class TimelineRow(NamedTuple):
    line: TimelineLine
    title: str
    kind: str
    codes: list[str]
    summary: str

    @property
    def departs_from_policy(self) -> bool:
        return "exception" in self.line.marks or "override" in self.line.marks


def report_html(
    view: BookView,
    codes: Sequence[str] | None = None,
    *,
    first: date | None = None,
    last: date | None = None,
    confidential: bool = False,
    today: date,
    checkpoint: str | None = None,
) -> str:
    """The same view and day always give the same page.

    `first` and `last` bound the levels and the timeline. `checkpoint` is for a partial copy of a
    book, which holds none of its own.
    """
    named = [view.definition(code).code for code in codes or ()]
    chosen = list(dict.fromkeys(named)) or view.names(IndexDefinition)
    every_line = lines(view)
    belonging: dict[int, list[str]] = {}
    for code in chosen:
        for line in lines(view, IndexDefinition.stream(code)):
            belonging.setdefault(line.position, []).append(code)
    relevant = [line for line in every_line if not codes or line.position in belonging]
    in_period = [
        line for line in relevant if (first or date.min) <= line.occurred_on <= (last or date.max)
    ]
    acts = list(
        filter(Extent(None, first, last).holds, discretion(view, chosen if codes else None))
    )
    sections = [index_section(view, code, first, last, acts) for code in chosen]
    sources = {source for each in sections for source in each.definition.sources}
    streams = {line.stream for line in relevant}
    subjects = {*chosen, *(line.subject for line in relevant)}
    return render(
        "report.html.j2",
        position=view.position,
        recorded_at=every_line[-1].recorded_at.replace(microsecond=0),
        checkpoint=checkpoint or view.reader.checkpoint(),
        today=today,
        first=first,
        last=last,
        named=chosen if codes else [],
        confidential=confidential,
        corrections_of=partial(case_in_words, view),
        words=partial(view.words, confidential=confidential),
        indices=sections,
        cases=[
            view.get(Restatement, name)
            for name in reversed(view.names(Restatement))
            if Restatement.stream(name) in streams
        ],
        acts=acts,
        sources=[_quality(view, source, in_period) for source in sorted(sources)],
        due=[each for each in obligations(view, today) if not codes or each.subject in subjects],
        timeline=[
            TimelineRow(
                line,
                event_title(line.event),
                line.stream.partition("/")[0],
                belonging.get(line.position, []),
                _disclosed(view, line, summary) if confidential else summary,
            )
            for line, summary in reversed(in_words(view, folded(in_period)))
        ],
    )


def _quality(view: BookView, source: str, timeline: Iterable[TimelineLine]) -> SourceQuality:
    streams = set(linked_to(view, [source_stream(source)]))
    own = [line for line in timeline if line.stream in streams]
    delivered = [line for line in own if line.event in ("RatesRecorded", "QuotesRecorded")]
    return SourceQuality(
        source,
        max(view.rates.newest(source), key=stamp_of, default=None),
        len({line.stream for line in delivered}),
        len({line.stream for line in delivered if not line.routine}),
        Counter(line.event for line in own),
    )


def _disclosed(view: BookView, line: TimelineLine, summary: str) -> str:
    """A line's summary, followed by the words that it leaves out."""
    if line.routine:
        return summary
    hidden = [
        view.words(value, confidential=True)
        for _, value in view.event(line.position)
        if isinstance(value, Statement) and value.document
    ]
    return " ".join([summary, *hidden])
