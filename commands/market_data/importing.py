"""Recording market data from files."""

import shlex
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from ...domain.aggregates.calendar import BusinessCalendar, CalendarRecorded
from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.rate_fix import (
    DeliveryCompleted,
    FileReading,
    QuotesRecorded,
    RateFix,
    RatesRecorded,
)
from ...domain.catalogue.calendars import shipped_calendar
from ...domain.errors import BadInput, Refused
from ...domain.market.blocks import quote_blocks, rate_blocks
from ...domain.market.observations import Delivery, Observations
from ...domain.roles import Role
from ...domain.time.moments import instant_of, moment_of
from ...feeds.formats.opening import TableFile
from ...feeds.options import NO_OPTIONS, ReadOptions, as_typed
from ...feeds.problems import ProgressLine
from ...governance.publishing.deliveries import Conflict, compare, new_quote_rows, only
from ...governance.restating.lateness import late_outcomes, late_warnings
from ...governance.restating.what_if import IndexOutcome
from ..runtime.names import plain_name
from ..runtime.receipt import Receipt
from ..runtime.session import Session, reading, writing
from ..runtime.transaction import Transaction
from .source_memory import SourceMemory, recorded_values

_CONFLICTS_LISTED = 10
_LONG_IMPORT = 500_000
_STEPS_SHOWN = 10


def import_rates(
    session: Session,
    *files: TableFile,
    source: str,
    complete: bool = False,
    keep_recorded: bool = False,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Record the rates, trades and quotes in files, whatever their layout: all, or none.

    `complete` says that no more trades or quotes will come for their day, so no fixing waits.
    A file that revises a rate is refused or, with `keep_recorded`, gives only its new ones.
    """
    source = plain_name(source, "--source")
    if not files:
        raise BadInput("Name at least one file.")
    with reading(session) as view:  # Nor should a missing book wait for a long read to be reported.
        memory = SourceMemory.of(view, source)

    recorded = partial(recorded_values, session, source)

    read_files = [memory.read(file, options, recorded, session.progress) for file in files]
    lines, warnings = [], []
    next_step = "levelbook publish CODE, or for history: levelbook backfill CODE --through DATE"
    with writing(session, "rates import", Role.OPERATOR) as book:
        is_new = source not in book.rates.sources()
        for file, (delivery, how, remarks) in zip(files, read_files, strict=True):
            path, settings = _as_typed(source, file, options)
            rates, revised = new_and_revised(book, source, delivery)
            if revised:
                outcome = "which stand" if keep_recorded else "so nothing was imported"
                said = f"{delivery.origin.name} differs from recorded rates, {outcome}:\n"
                said += _revisions_in_words(revised, path, settings)
                if not keep_recorded:
                    raise Refused(f"{said}\nTo import only its new rates, add --keep-recorded.")
                warnings.append(said)
            line, lateness = record_delivery(
                book, source, delivery, rates, len(revised), how, session.progress
            )
            lines.append(line)
            warnings += [f"{delivery.origin.name}: {note}" for note in (*delivery.notes, *remarks)]
            warnings += late_warnings(lateness)
            if lateness:
                next_step = (
                    "published levels stand. To see each change: "
                    f"levelbook restatement what-if {settings} --corrections {path}"
                )
        deliveries = [each.delivery for each in read_files]
        warnings += memory.series_remarks(deliveries)
        if complete:
            record_completion(book, source, deliveries)
        changed = book.has_recorded
        read = {name for each in book.all(IndexDefinition) for name in each.definition.sources}
        if read and source not in read and is_new:
            warnings.append(
                f"No index reads a source '{source}' so far. They read: {', '.join(sorted(read))}."
            )
    return Receipt("\n".join(lines), changed=changed, warnings=tuple(warnings), next_step=next_step)


def _as_typed(source: str, file: TableFile, options: ReadOptions) -> tuple[str, str]:
    """The file and its options, for a command that can be pasted into a shell."""
    path = shlex.quote(str(file)) if isinstance(file, str | Path) else "FILE"
    return path, f"--source {shlex.quote(source)} {as_typed(options)}".strip()


def record_completion(book: Transaction, source: str, deliveries: Sequence[Delivery]) -> None:
    ends = [each.times.item(-1) for delivery in deliveries for each in delivery.quotes]
    if not ends:
        raise BadInput(
            "--complete is for trades and quotes. To go ahead without a rate: levelbook publish "
            "CODE --carry REASON"
        )
    book.record(
        RateFix,
        book.next_name(RateFix),
        DeliveryCompleted(source=source, newest=instant_of(max(ends))),
    )


def record_delivery(
    book: Transaction,
    source: str,
    delivery: Delivery,
    rates: list[Observations],
    revised: int,
    how: FileReading,
    progress: Callable[[str], None],
) -> tuple[str, Sequence[IndexOutcome]]:
    offered = delivery.count - revised
    blocks = list(rate_blocks(rates))
    quotes = [
        block
        for columns in delivery.quotes
        for block in quote_blocks(columns, new_quote_rows(book, source, columns))
    ]
    count = sum(len(each.times) for each in rates) + sum(len(each.providers) for each in quotes)
    if not count:
        said = "no value is new" if revised else f"all {offered:,} values are already recorded"
        return f"{delivery.origin.name}: {said}.", ()
    lateness = late_outcomes(book, source, blocks, quotes, book.today)
    name, origin = book.next_name(RateFix), delivery.origin
    late_for = tuple(each.code for each in lateness)
    events: list[RatesRecorded | QuotesRecorded] = [
        RatesRecorded(
            source=source,
            origin=origin,
            layout=delivery.layout,
            rates=block,
            late_for=late_for,
            reading=how,
        )
        for block in blocks
    ]
    events += [
        QuotesRecorded(source=source, origin=origin, quotes=block, late_for=late_for, reading=how)
        for block in quotes
    ]
    for done, event in enumerate(events):
        if count >= _LONG_IMPORT and done % (len(events) // _STEPS_SHOWN + 1) == 0:
            said = (
                f"Recording {count:,} values from {origin.name}: part {done + 1} of {len(events)}"
            )
            progress(ProgressLine.of(said, done / len(events)))
        book.record(RateFix, name, event)
    if delivery.layout.startswith("ecb") and not book.find(BusinessCalendar, source):
        rests = CalendarRecorded(days=shipped_calendar("target"), reason="the ECB follows TARGET")
        book.record(BusinessCalendar, source, rests)
    what = (
        f"rate{'s' * (count > 1)} in {len({each.series for each in rates})} series"
        if rates
        else "trades and quotes"
    )
    known = f"; {offered - count:,} were already recorded" if offered > count else ""
    ends = [(b.stamps.item(at), b.dated) for b in blocks for at in (0, -1)]
    ends += [(q.stamps.item(at), False) for q in quotes for at in (0, -1)]
    first, last = (moment_of(*end).isoformat() for end in (min(ends), max(ends)))
    period = first if first == last else f"{first} to {last}"
    return (
        f"{origin.name} ({delivery.layout}): recorded {count:,} {what}, {period}{known}, as "
        f"{name}.",
        lateness,
    )


def new_and_revised(
    book: Transaction, source: str, delivery: Delivery
) -> tuple[list[Observations], list[tuple[Observations, Conflict]]]:
    """A value since corrected or disregarded is neither."""
    new, conflicts = [], []
    for delivered in delivery.rates:
        found = compare(book, source, delivered)
        absent = found.absent[~np.isin(found.absent, list(found.superseded))]
        if len(absent):
            new.append(only(delivered, absent))
        conflicts += [
            (delivered, each) for each in found.different if each.row not in found.superseded
        ]
    return new, conflicts


def _revisions_in_words(
    conflicts: Sequence[tuple[Observations, Conflict]], path: str, settings: str
) -> str:
    lines = []
    for delivered, (row, recorded, position) in conflicts[:_CONFLICTS_LISTED]:
        time = moment_of(delivered.times.item(row), delivered.dated).isoformat()
        lines.append(
            f"  {delivered.series} at {time} is {delivered.values[row]} here, "
            f"and {recorded} in the book (position {position})"
        )
    if len(conflicts) > _CONFLICTS_LISTED:
        lines.append(f"  and {len(conflicts) - _CONFLICTS_LISTED:,} more")
    lines += [
        "A recorded rate is never overwritten. If levels have used it, it takes a restatement:",
        f"  levelbook restatement what-if {settings} --corrections {path}",
        f"If none has: levelbook rates correct {path} {settings} --reason TEXT",
    ]
    return "\n".join(lines)
