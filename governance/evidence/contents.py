"""Every file that a pack derives from its events. Export writes them, and verification compares."""

import csv
import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import select

from ...domain.aggregates.document import DocumentStored
from ...domain.aggregates.index_definition import IndexDefinition
from ...domain.aggregates.policy_history import PolicyAdopted
from ...domain.definition import Definition
from ...ledger.files import portable_name
from ...ledger.log.entries import Entry
from ...ledger.store import Ledger
from ...projections import schema
from ...projections.table import Table
from ...projections.timeline import lines
from ...projections.view import BookView
from ..audit.findings.finding import Finding
from ..audit.findings.listing import findings_table
from ..audit.rebuilt import rebuilt_view
from ..reporting.timeline import timeline_table
from . import pages, records
from .description import PackDescription
from .pages import Gap
from .records import as_csv, safe_name
from .selection import codes_in

_CASE_KINDS = (
    *("rebalance", "restatement", "change", "cessation"),
    *("complaint", "review", "minutes", "challenge", "approval"),
)
_CHANGES_OF_METHOD = (
    *("IndexDefined", "IndexRedefined", "IndexLaunched", "WeightsApplied", "WeightsRescinded"),
    *("MethodologyRevised", "DefinitionCorrected"),
)
_TIMELINE_FACTS = ("position", "recorded_at", "occurred_on", "actor", "event", "subject")


class DerivedFile(NamedTuple):
    content: Callable[[], Iterable[bytes]]
    # For a file that another release may word differently: the part of it that must still agree.
    facts: Callable[[bytes], object] | None = None
    is_prose: bool = False
    follows_a_package: bool = False  # Its code has no fingerprint in the pack.


@contextmanager
def view_of(entries: Iterable[Entry], origin: str) -> Iterator[BookView]:
    """A book of these events alone, so that nothing else can find its way into a pack."""
    with (
        Ledger.scratch(entries, schema.TABLES, origin=origin) as reader,
        rebuilt_view(reader, with_gaps=True) as view,
    ):
        yield view


def gaps_in(view: BookView, pack: PackDescription) -> list[Gap]:
    held = list(view.tables.scalars(select(schema.timeline.c.position).order_by("position")))
    secret = set(pack.withheld_as_confidential)
    gaps = []
    for before, after in zip([0, *held], [*held, pack.size + 1], strict=True):
        for confidential, run in groupby(range(before + 1, after), secret.__contains__):
            positions = list(run)
            gaps.append(Gap(positions[0], positions[-1], confidential))
    return gaps


def derived_files(
    view: BookView, pack: PackDescription, checkpoint: str, found: Sequence[Finding]
) -> dict[str, DerivedFile]:
    gaps = gaps_in(view, pack)
    items = dict(_data(view, pack))
    items["withheld.csv"] = DerivedFile(
        lambda: as_csv(
            ("first", "last", "reason"),
            ((g.first, g.last, "confidential" if g.confidential else "out of scope") for g in gaps),
        )
    )
    items["timeline.csv"] = DerivedFile(
        lambda: _table(timeline_table(view, lines(view))), _timeline_facts, is_prose=True
    )
    if pack.format > 1 or pack.scope.holds_every_stream:
        items["findings.csv"] = _prose(lambda: _table(findings_table(found)))
    items["report.html"] = _prose(lambda: [pages.report_page(view, pack, checkpoint).encode()])
    items["statement.html"] = _prose(
        lambda: [pages.statement_page(view, pack, checkpoint, found).encode()]
    )
    names = sorted(items)
    items["index.html"] = _prose(
        lambda: [pages.front_page(view, pack, checkpoint, gaps, names, found).encode()]
    )
    return items


def _prose(make: Callable[[], Iterable[bytes]]) -> DerivedFile:
    """Made once, though one that differs is asked for again."""
    return DerivedFile(cache(lambda: list(make())), lambda content: None, is_prose=True)


def _data(view: BookView, pack: PackDescription) -> Iterator[tuple[str, DerivedFile]]:
    for path, file in _records(view, pack):
        folder, name = path.split("/")
        yield f"{folder}/{portable_name(name)}" if pack.format > 1 else path, file


def _records(view: BookView, pack: PackDescription) -> Iterator[tuple[str, DerivedFile]]:
    period = pack.scope.period
    for code in codes_in(view, pack.scope):
        name = safe_name(f"{code}_")[:-1]  # A code may end in a dot.
        package = view.definition(code).method.package
        yield (
            f"levels/{name}.csv",
            DerivedFile(partial(records.levels_csv, view, code, period, pack.format)),
        )
        for entry in view.reader.entries(
            names=_CHANGES_OF_METHOD, stream=IndexDefinition.stream(code)
        ):
            version = partial(_definition_json, view, code, entry.position)
            yield (
                f"methodology/{name}.{entry.position}.json",
                DerivedFile(version, _definition_facts, follows_a_package=bool(package)),
            )
    for adopted in view.events(PolicyAdopted) if pack.format > 1 else ():
        name = f"policies/{safe_name(adopted.subject)}.{adopted.position}.json"
        yield name, DerivedFile(partial(_policy_json, view, adopted.position))
    for source in view.rates.sources():
        name = safe_name(source)
        if view.rates.series_keys(source):
            yield f"rates/{name}.csv", DerivedFile(partial(records.rates_csv, view, source, period))
        if view.rates.quoted(source):
            yield (
                f"quotes/{name}.csv",
                DerivedFile(partial(records.quotes_csv, view, source, period)),
            )
    for kind in _CASE_KINDS:
        for stream in view.reader.streams(f"{kind}/"):
            name = safe_name(stream.partition("/")[2])
            yield f"cases/{name}.json", DerivedFile(partial(records.case_json, view, stream))
    for event in view.events(DocumentStored):
        name = f"{safe_name(event.subject)}.{safe_name(event.file_name)}"
        yield f"attachments/{name}", DerivedFile(partial(_attachment, view, event.position))


def _table(table: Table) -> Iterator[bytes]:
    return as_csv(table.columns, table.rows)


def _timeline_facts(content: bytes) -> list[list[str | None]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    rows = csv.DictReader(io.StringIO(content.decode(), newline=""))
    return [[row.get(column) for column in _TIMELINE_FACTS] for row in rows]


def _definition_json(view: BookView, code: str, position: int) -> Iterator[bytes]:
    definition = view.at(position).definition(code).model_dump(mode="json")
    yield f"{json.dumps(definition, indent=2)}\n".encode()


def _definition_facts(content: bytes) -> str:
    """Read and written again, since a later release may have further settings with defaults."""
    return Definition.stored(json.loads(content)).model_dump_json()


def _policy_json(view: BookView, position: int) -> Iterator[bytes]:
    policy = json.loads(view.reader.entry(position).state)["policy"]
    yield f"{json.dumps(policy, indent=2)}\n".encode()


def _attachment(view: BookView, position: int) -> Iterator[bytes]:
    event = view.event(position)
    assert isinstance(event, DocumentStored)
    yield event.content
