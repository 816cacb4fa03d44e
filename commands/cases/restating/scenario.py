"""A scenario file: several errors of any kind at once. docs/restatements.md has the format."""

from collections import Counter
from datetime import date
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import model_validator
from pydantic_core import to_jsonable_python

from ....domain.aggregates.calendar import BusinessCalendar
from ....domain.corrections import CalendarCorrection, Corrections, DefinitionCorrection
from ....domain.definition import Definition
from ....domain.errors import BadInput
from ....domain.time.calendars import CalendarDays
from ....domain.time.moments import Moment, as_moment
from ....domain.values.records import Number, Record
from ....domain.weights import Basket
from ....feeds.formats.opening import TableFile
from ....feeds.options import ReadOptions
from ....feeds.toml import read_toml
from ....governance.restating.usage import users_of
from ....governance.wording import worded
from ....projections.view import BookView
from ...market_data.corrections import (
    from_rates_file,
    one_rate,
    recorded_quote,
    recorded_rate,
    right_rates,
)
from ...runtime.names import known_source


class _RateTable(Record):
    source: str
    series: str
    time: Moment
    value: Number | None = None
    disregard: bool = False

    @model_validator(mode="after")
    def _says_one_thing(self) -> Self:
        if self.disregard == (self.value is not None):
            raise ValueError("give either value, or disregard = true")
        return self


class _FileTable(Record):
    source: str
    path: str


class _QuoteTable(Record):
    disregard: str


class _WeightsTable(Basket):
    index: str
    planned: bool = False


class _SettingTable(Record):
    index: str
    effective: date | None = None
    method: dict[str, Any] | None = None
    base_level: Number | None = None
    rules: Literal["current"] | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not (self.method or self.rules) and self.base_level is None:
            raise ValueError('give method = { KEY = VALUE }, base_level, or rules = "current"')
        if {"kind", "package", "parent"} & (self.method or {}).keys():
            raise ValueError(
                "another kind, package or parent makes another index. Define a successor"
            )
        if "use_rules" in (self.method or {}):
            raise ValueError('to restate under newer rules, give rules = "current"')
        return self


class _CalendarTable(Record):
    name: str
    closed: tuple[date, ...] = ()
    opened: tuple[date, ...] = ()


class _ScenarioFile(Record):
    rate: tuple[_RateTable, ...] = ()
    file: tuple[_FileTable, ...] = ()
    quote: tuple[_QuoteTable, ...] = ()
    weights: tuple[_WeightsTable, ...] = ()
    setting: tuple[_SettingTable, ...] = ()
    calendar: tuple[_CalendarTable, ...] = ()


def gather(
    view: BookView,
    source: str | None,
    corrections: TableFile | None,
    scenario: str | Path | None,
    options: ReadOptions,
) -> Corrections:
    """From a rates file, a scenario file or both."""
    if (source is None) != (corrections is None) or (corrections is None and scenario is None):
        raise BadInput("Give --source NAME with --corrections FILE, or --scenario FILE.toml.")
    found = Corrections()
    if scenario is not None:
        origin, data = read_toml(scenario, options)
        wanted = _ScenarioFile.checked(data, origin.name)
        try:
            found = _resolved(view, wanted, Path(scenario).parent, options)
        except BadInput as error:
            raise BadInput(f"{origin.name}: {worded(error)}") from None
    if source is not None and corrections is not None:
        found += from_rates_file(
            view, source, corrections, options, late_for=_as_corrected(view, found)
        )
    _refuse_double_corrections(found)
    _refuse_errors_among_revisions(view, found)
    return found


def _resolved(
    view: BookView, scenario: _ScenarioFile, folder: Path, options: ReadOptions
) -> Corrections:
    found = Corrections(
        unusable_quotes=tuple(recorded_quote(view, each.disregard) for each in scenario.quote),
        definitions=(
            *(_right_weights(view, each) for each in scenario.weights),
            *(_right_setting(view, each) for each in scenario.setting),
        ),
        calendars=tuple(_right_calendar(view, each) for each in scenario.calendar),
    )
    indices = _as_corrected(view, found)
    for file in scenario.file:
        found += from_rates_file(view, file.source, folder / file.path, options, late_for=indices)
    for rate in scenario.rate:
        source = known_source(view, rate.source)
        if rate.value is None:
            unusable = recorded_rate(view, source, rate.series, rate.time)
            found += Corrections(unusable_rates=(unusable,))
        else:
            right = one_rate(view, source, rate.series, rate.time, rate.value)
            found += right_rates(view, source, [right], None, late_for=indices)
    return found


def _as_corrected(view: BookView, corrections: Corrections) -> list[Definition]:
    indices = view.definitions()
    corrected = corrections.applied_to(indices)
    return [
        corrected[code].checked_against(index) if code in corrected else index
        for code, index in indices.items()
    ]


def _right_weights(view: BookView, weights: _WeightsTable) -> DefinitionCorrection:
    index = view.definition(weights.index)
    replaced = next((each for each in index.weights if each.effective == weights.effective), None)
    anchor = weights.anchor or (replaced.anchor if replaced else None)
    basket = Basket(**weights.model_dump(include=set(Basket.model_fields)) | {"anchor": anchor})
    return DefinitionCorrection(code=index.code, basket=basket, planned=weights.planned)


def _right_setting(view: BookView, setting: _SettingTable) -> DefinitionCorrection:
    index, settings = view.definition(setting.index), to_jsonable_python(setting.method)
    rules = view.calculator(index.code).newest_rules if setting.rules else None
    if rules and index.chosen_rules:  # So that the definition still says what the levels follow.
        settings = (settings or {}) | {"use_rules": rules.method}
    return DefinitionCorrection(
        code=index.code,
        settings=settings,
        effective=setting.effective,
        base_level=setting.base_level,
        rules=rules,
    )


def _right_calendar(view: BookView, wanted: _CalendarTable) -> CalendarCorrection:
    if not (wanted.closed or wanted.opened) or set(wanted.closed) & set(wanted.opened):
        raise BadInput(f"calendar {wanted.name}: name each day once, as closed or as opened.")
    days = CalendarDays(closed=wanted.closed, opened=wanted.opened)
    return CalendarCorrection(calendar=view.get(BusinessCalendar, wanted.name).name, days=days)


def _refuse_errors_among_revisions(view: BookView, corrections: Corrections) -> None:
    """Its notice speaks of no error, so it may bring only the rates that new currencies need."""
    if any(each.planned for each in corrections.definitions) and (
        not corrections.is_planned or users_of(view, corrections.changed(definitions=()))
    ):
        raise BadInput(
            "A planned revision of weights cannot also correct an error. Give the other "
            "corrections a case of their own, or remove planned = true."
        )


def _refuse_double_corrections(corrections: Corrections) -> None:
    if len(corrections.rates) + len(corrections.unusable_rates) < 2:
        return
    named = [
        (each.source, series, as_moment(time))
        for each in corrections.rates
        for time, series, _ in each.rates.cells()
    ]
    named += [(each.source, each.series, each.time) for each in corrections.unusable_rates]
    for (source, series, time), count in Counter(named).items():
        if count > 1:
            raise BadInput(f"{series} at {time.isoformat()} from '{source}' is corrected twice.")
