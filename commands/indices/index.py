"""Defining indices."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from ...domain.aggregates.index_definition import IndexDefined, IndexDefinition, IndexRedefined
from ...domain.aggregates.policy_history import PolicyAdopted, PolicyHistory
from ...domain.catalogue import indices as shipped
from ...domain.catalogue.upgrade import without_added
from ...domain.definition import Definition, with_parent_schedule
from ...domain.errors import BadInput
from ...domain.lineage import parents_first
from ...domain.market.observations import FileOrigin
from ...domain.roles import Role
from ...domain.time.moments import stamp_of
from ...domain.weights import Basket
from ...feeds.formats.opening import TableFile
from ...feeds.options import NO_OPTIONS, ReadOptions
from ...feeds.toml import TomlFile, read_toml
from ...feeds.weights import read_baskets
from ...governance.policies import SHIPPED_POLICIES, shipped_policy
from ...governance.rules.cycles import cycles
from ...governance.rules.weights import beyond_the_limits
from ...governance.wording import worded
from ..runtime.receipt import Receipt
from ..runtime.session import Session, writing
from ..runtime.transaction import Transaction
from ..runtime.values import ExactNumber, When, as_time
from .calendar import ensure_calendar, foresee, provisional_warning
from .zones import record_zones

_DEEPEST = 100


class _Defined(NamedTuple):
    definition: Definition
    is_new: bool
    warnings: list[str]


def define(
    session: Session,
    *files: str | Path,
    weights: TableFile | None = None,
    replace: bool = False,
    on: When | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Define an index from each TOML file. `weights` is a file, for one that lists none.

    With `replace`, it takes the place of a definition that has no level yet.
    """
    if not files or (weights is not None and len(files) > 1):
        raise BadInput("Give one or more definition files, and only one with --weights.")
    tables = [read_toml(file, options) for file in files]
    if weights is not None:
        tables = [_with_weights_from(tables[0], weights, options)]
    with writing(session, "index define", Role.INDEX_MANAGER, on=on) as book:
        defined = []
        for origin, data in _in_order(tables):
            data = with_parent_schedule(data, lambda code: book.definition(code).schedule)
            defined.append(_record(book, Definition.checked(data, origin.name), origin, replace))
        return _receipt(book, defined)


def define_from_catalogue(
    session: Session,
    *codes: str,
    as_code: str | None = None,
    sources: Mapping[str, str] | str | None = None,
    start: When | None = None,
    level: ExactNumber | None = None,
    weights: TableFile | None = None,
    decimals: int | None = None,
    policy: str | None = None,
    replace: bool = False,
    on: When | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Define catalogue entries as they stand, or under another code, source or starting point."""
    if len(codes) > 1 and (as_code or level is not None):
        raise BadInput("--as and --level suit one index. Define the others separately.")
    history = {} if weights is None else read_baskets(weights, options)
    baskets = [
        Basket.checked({"effective": day, **each}, f"The weights for {day}")
        for day, each in history.items()
        if day
    ]
    undated = history.get(None, {})
    if "amounts" in undated:
        raise BadInput("No catalogue index holds amounts of currency. Give percentages.")
    definitions = [
        shipped.from_catalogue(
            code,
            as_code=as_code,
            sources=sources,
            start=None if start is None else as_time(start, "--from"),
            level=level,
            baskets=baskets,
            undated_weights=undated.get("percent"),
            undated_shares=undated.get("shares"),
            decimals=decimals,
            policy=policy,
        )
        for code in codes
    ]
    with writing(session, "index define", Role.INDEX_MANAGER, on=on) as book:
        return _receipt(
            book, [_record(book, definition, None, replace) for definition in definitions]
        )


def _with_weights_from(table: TomlFile, file: TableFile, options: ReadOptions) -> TomlFile:
    if "weights" in table.data:
        raise BadInput(f"{table.origin.name} has its own [[weights]]. Remove them, or --weights.")
    base = table.data.get("base")
    start = table.data.get("first") or (base.get("at") if isinstance(base, dict) else None)
    first_day = start.date() if isinstance(start, datetime) else start
    history = read_baskets(file, options)
    baskets = [{"effective": day or first_day, **each} for day, each in history.items()]
    return table._replace(data=table.data | {"weights": baskets})


def _in_order(tables: Sequence[TomlFile]) -> list[TomlFile]:
    """Parents first. The files are not checked yet, so any key may hold anything."""
    parents = {
        str(table.data.get("code")): [str(method.get("parent"))]
        for table in tables
        if isinstance(method := table.data.get("method"), dict)
    }
    codes = [str(table.data.get("code")) for table in tables]
    order = parents_first(codes, lambda code: parents.get(code, ()))
    return sorted(tables, key=lambda table: order.index(str(table.data.get("code"))))


def _record(
    book: Transaction, index: Definition, origin: FileOrigin | None, replace: bool
) -> _Defined:
    where = origin.name if origin else index.code
    names = {name.casefold(): name for name in book.names(IndexDefinition)}
    name = names.get(index.code.casefold(), index.code)
    earlier = list(book.events(IndexDefined, IndexRedefined, stream=IndexDefinition.stream(name)))
    if earlier:
        # A script that defines a catalogue entry again is not stopped by what the entry has gained.
        said = without_added if origin is None and not replace else Definition.as_given
        if said(earlier[-1].definition) == said(index):
            return _Defined(index, False, [])
    try:
        for calendar in (index.schedule.calendar, *index.source_calendars):
            ensure_calendar(book, calendar)
        _ensure_policy(book, index.policy)
        for code in index.parents:
            _check_parent(book, index, code)
    except BadInput as error:
        raise BadInput(f"{where}: {worded(error)}") from None
    days = foresee(book, index.schedule.calendar)
    event = IndexRedefined if replace and earlier else IndexDefined
    book.record(
        IndexDefinition,
        name,
        event(definition=index.changed(code=name), origin=origin),
        f"{name} cannot be replaced",
    )
    record_zones(book, name)
    _check_base_is_scheduled(book, index, where)
    if event is IndexRedefined:
        _check_family(book, name)
    warnings = [provisional_warning(index.schedule.calendar, days)] if days else []
    limits = (each for basket in index.weights[-1:] for each in beyond_the_limits(index, basket))
    warnings += [f"{name} departs from its weighting rule: {each.message}." for each in limits]
    return _Defined(index, True, warnings + ([] if origin else _old_weights(book, index)))


def _check_family(book: Transaction, code: str) -> None:
    """A replaced definition must still suit its children, and cannot descend from one."""
    if code in book.with_parents(book.definition(code).parents):
        raise BadInput(f"method.parent: {code} would be calculated from itself.")
    for child in book.definitions().values():
        if code in child.parents:
            try:
                _check_parent(book, child, code)
            except BadInput as error:
                raise BadInput(
                    f"{child.code} is calculated from {code}. Replace it first. {error}"
                ) from None


def _old_weights(book: Transaction, index: Definition) -> list[str]:
    """For a takeover that starts after a regular rebalance which its weights do not show."""
    start, rules = index.schedule.day(index.start), book.policy_of(index.code).weights
    due = [
        each
        for each in cycles(book, index, rules, range(start.year - 1, start.year + 1))
        if each.effective <= start
    ]
    if not due or (effective := index.basket_on(start).effective) >= due[-1].earliest:
        return []
    return [
        f"{index.code} starts on the weights of {effective}, which are older than its rebalance of "
        f"{due[-1].effective}. For the present ones, define it again with --weights FILE --replace."
    ]


def _ensure_policy(book: Transaction, name: str) -> None:
    if book.find(PolicyHistory, name):
        return
    if name not in SHIPPED_POLICIES:
        known = dict.fromkeys([*SHIPPED_POLICIES, *book.names(PolicyHistory)])
        raise BadInput(
            f"policy: there is no '{name}'. Choose from {', '.join(known)}, "
            "or record your own with: levelbook policy adopt FILE"
        )
    book.record(PolicyHistory, name, PolicyAdopted(policy=shipped_policy(name)))


def _check_parent(book: Transaction, index: Definition, code: str) -> None:
    parent = book.find(IndexDefinition, code)
    if parent is None:
        raise BadInput(f"method.parent: the book has no index '{code}'. Define it first.")
    if len(book.with_parents([code])) > _DEEPEST:
        raise BadInput(
            f"method.parent: {code} already stands on {_DEEPEST} other indices, which is the "
            "limit. Derive from one nearer to the basket."
        )
    if parent.definition.schedule.dated != index.schedule.dated:
        raise BadInput(f"schedule: one of {index.code} and {code} is daily and the other hourly.")
    if stamp_of(index.start) < stamp_of(parent.definition.start):
        key = "base.at" if index.base else "first"
        raise BadInput(f"{key}: {code} starts later, at {parent.definition.start.isoformat()}.")
    calendar = parent.definition.schedule.calendar
    if index.method.needs_parents_calendar and index.schedule.calendar != calendar:
        raise BadInput(f"schedule.calendar: it must be that of {code}, {calendar}.")


def _check_base_is_scheduled(book: Transaction, index: Definition, where: str) -> None:
    if index.base and index.schedule.calendar != "source":
        day = index.schedule.day(index.base.at)
        if not book.calculator(index.code).inputs(book.position).calendar.is_open(day):
            raise BadInput(
                f"{where}: base.at: {day} is not a business day in calendar "
                f"{index.schedule.calendar}. Choose one that is."
            )


def _receipt(book: Transaction, defined: Sequence[_Defined]) -> Receipt:
    lines = [
        f"Defined {index.code}: {index.name}." if is_new else f"{index.code} is already defined."
        for index, is_new, _ in defined
    ]
    sources = {source for index, *_ in defined for source in index.sources}
    lacking = sorted(sources - set(book.rates.sources()))
    codes = " ".join(index.code for index, *_ in defined) if len(defined) <= 5 else "CODE..."
    return Receipt(
        "\n".join(lines),
        id=defined[0][0].code,
        changed=book.has_recorded,
        warnings=(
            *(f"{i.code}: {i.method.caveat}" for i, *_ in defined if i.method.caveat),
            *(warning for each in defined for warning in each.warnings),
        ),
        next_step=f"levelbook rates import FILE --source {lacking[0]}"
        if lacking
        else f"levelbook backfill {codes} --through DATE",
    )
