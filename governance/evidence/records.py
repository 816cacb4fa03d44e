"""The data files of a pack. They repeat what events hold, and use no word of levelbook's own.

Packs that were handed over are compared with these byte for byte, so only a new format changes one.
"""

import csv
import io
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import islice

import numpy as np

from ...domain.aggregates.levels import LevelBlock, LevelPublished
from ...domain.aggregates.publication import Publication
from ...domain.aggregates.rate_fix import (
    DeliverySetAside,
    FromSource,
    QuoteDisregarded,
    QuotesCorrected,
    QuotesRecorded,
    RateDisregarded,
    RatesRecorded,
    WithRates,
    source_stream,
)
from ...domain.time.moments import DAY, FOREVER, NEVER, as_moment, instant_of, stamp_of
from ...domain.time.schedule import Period
from ...ledger.log.entries import Entry
from ...projections.application import decode
from ...projections.table import Cell
from ...projections.timeline import positions_linked_to
from ...projections.view import BookView
from ..audit.replay.restatements import case_behind
from ..reporting.writers.plain_text import csv_cell

_Rows = Iterable[Sequence[Cell]]
_ROWS_PER_CHUNK = 4_096


def safe_name(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9._-]|^\.|\.$", "_", text[-80:]) or "_"


def as_csv(columns: Sequence[str], rows: _Rows) -> Iterator[bytes]:
    remaining, chunk = iter(rows), [list(columns)]
    while chunk:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(chunk)
        yield text.getvalue().encode()
        chunk = [list(map(csv_cell, row)) for row in islice(remaining, _ROWS_PER_CHUNK)]


def levels_csv(view: BookView, code: str, period: Period, pack_format: int) -> Iterator[bytes]:
    """Every version of every level, in the order of recording."""
    schedule = view.definition(code).schedule
    first, last = period.stamps(schedule)
    launch = view.definition(code).launch
    launched = NEVER if launch is None else schedule.start_of(launch)
    restated = view.levels(code).restated()

    def status(stamp: int, position: int) -> list[str]:
        is_old = any(
            each.position > position and each.first <= stamp <= each.last for each in restated
        )
        marks = ["superseded"] * is_old + ["back-tested"] * (stamp < launched)
        return [" ".join(marks)] * (pack_format > 1)

    def rows() -> _Rows:
        for entry in view.reader.entries(stream=Publication.stream(code)):
            event = decode(entry)
            if isinstance(event, LevelPublished):
                stamps, levels = [stamp_of(event.time)], [event.level]
            elif isinstance(event, LevelBlock):
                stamps, levels = event.stamps.tolist(), event.levels.split(",")
            else:
                continue
            origin = (event.position, type(event).__name__, case_behind(event))
            notes = _stored_sentences(entry) if pack_format == 1 else _codes(event)
            for at, (stamp, level) in enumerate(zip(stamps, levels, strict=False)):
                if first <= stamp <= last:
                    yield (
                        schedule.moment(stamp),
                        Decimal(level),
                        *origin,
                        "; ".join(notes.get(at, ())),
                        *status(stamp, event.position),
                    )

    columns = ["time", "level", "position", "event", "restatement", "notes"]
    return as_csv(columns + ["status"] * (pack_format > 1), rows())


def _codes(event: LevelPublished | LevelBlock) -> dict[int, list[str]]:
    if isinstance(event, LevelPublished):
        notes = {0: (*event.flags, *event.alerts)}
    else:
        notes = {at: event.notes_at(at) for at in event.flags.keys() | event.alerts.keys()}
    return {
        at: [f"{each.code}: {each.listed()}".rstrip(": ") for each in notes[at]] for at in notes
    }


def _stored_sentences(entry: Entry) -> dict[int, list[str]]:
    state = json.loads(entry.state)
    notes: dict[int, list[str]] = defaultdict(list)
    for held in (state.get("flags", []), state.get("alerts", [])):
        for at, sentences in held.items() if isinstance(held, dict) else [(0, held)]:
            notes[int(at)] += sentences
    return notes


def rates_csv(view: BookView, source: str, period: Period) -> Iterator[bytes]:
    """Every value that was recorded. There may be millions, so rows are joined directly."""
    first, last = _input_stamps(period)
    yield b"time,series,value,position,event\n"
    for event in _events_of(view, source):
        origin = f"{event.position},{type(event).__name__}\n"
        if isinstance(event, RateDisregarded) and first <= stamp_of(event.time) <= last:
            yield f"{event.time.isoformat()},{_field(event.series)},,{origin}".encode()
        elif isinstance(event, DeliverySetAside):
            for each in view.events(RatesRecorded, positions=event.positions):
                for time, series, _ in each.rates.cells():
                    if first <= stamp_of(as_moment(time)) <= last:
                        yield f"{_field(time)},{_field(series)},,{origin}".encode()
        elif isinstance(event, WithRates):
            stamps, times = event.rates.stamps, _fields(event.rates.times)
            columns = [(_field(name), _fields(text)) for name, text in event.rates.values.items()]
            yield "".join(
                f"{times[at]},{series},{values[at]},{origin}"
                for at in np.flatnonzero((stamps >= first) & (stamps <= last)).tolist()
                for series, values in columns
                if values[at]
            ).encode()


def quotes_csv(view: BookView, source: str, period: Period) -> Iterator[bytes]:
    first, last = _input_stamps(period)

    def rows() -> _Rows:
        for event in _events_of(view, source):
            origin = (event.position, type(event).__name__)
            if isinstance(event, QuoteDisregarded) and first <= stamp_of(event.time) <= last:
                yield event.time, event.pair, event.tenor, *[None] * 5, event.quote, *origin
            elif isinstance(event, QuotesRecorded | QuotesCorrected):
                block = event.quotes
                for each in block.quotes(event.position, first - 1, last):
                    time = instant_of(each.time)
                    yield time, block.pair, block.tenor, *each[2:], each.id, *origin

    columns = ("time", "pair", "tenor", "side", "kind", "provider", "price", "notional_eur", "id")
    return as_csv((*columns, "position", "event"), rows())


def case_json(view: BookView, stream: str) -> Iterator[bytes]:
    shown = ("position", "name", "actor", "recorded_at")
    steps = [
        {column: row[column] for column in shown} | {"state": json.loads(row["state"])}
        for row in (entry.to_row() for entry in view.reader.entries(stream=stream))
    ]
    yield f"{json.dumps(steps, indent=2)}\n".encode()


def _field(text: str) -> str:
    cell = csv_cell(text)
    return '"' + cell.replace('"', '""') + '"' if re.search('[",\n]', cell) else cell


def _fields(column: str) -> list[str]:
    """Numbers and times need no guarding, and a minus sign must stay one."""
    cells = column.split(",")
    return cells if re.fullmatch("[-0-9.,:TZ]*", column) else list(map(_field, cells))


def _events_of(view: BookView, source: str) -> Iterator[FromSource]:
    for event in view.events(positions=positions_linked_to(view, source_stream(source))):
        if isinstance(event, FromSource) and event.source == source:
            yield event


def _input_stamps(period: Period) -> tuple[int, int]:
    """A day's margin on each side covers a period in any time zone."""

    def near(moment: date | None, margin: int, otherwise: int) -> int:
        return otherwise if moment is None else stamp_of(moment) + margin

    return near(period.first, -DAY, NEVER), near(period.last, 2 * DAY - 1, FOREVER)
