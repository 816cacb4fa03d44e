"""Levels and rates as rows, for the terminal, pandas, reports and evidence."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from ..domain.calculation.history import History
from ..domain.market.series import Series
from ..domain.time.moments import FOREVER, NEVER, instant_of, moment_of
from .table import Cell, Table
from .view import BookView

DISCRETION = "discretion: "  # Begins the note of each act that touched a level.


def level_table(
    view: BookView,
    code: str,
    first: int = NEVER,
    last: int = FOREVER,
    *,
    first_published: bool = False,
    discretion: Mapping[int, Sequence[str]] | None = None,
) -> Table:
    """`discretion` says, by stamp, which acts touched a level."""
    index = view.definition(code)
    levels = view.levels(index.code)
    originals = levels.first_published(first, last)
    restated = [] if first_published else levels.restated(first, last)
    history = History.of([*originals, *restated])
    as_first = {
        at: level for each in originals for at, level in zip(each.times, each.levels, strict=True)
    }
    launch = index.schedule.start_of(index.launch) if index.launch else NEVER
    rows: list[Sequence[Cell]] = []
    shown = history.rows(first, last)
    for stamp, level, position in zip(
        history.times[shown], history.levels[shown], history.positions[shown], strict=True
    ):
        original = as_first.get(stamp)
        notes = history.notes_at(stamp)
        marks = ["restated"] * (level != original) + ["back-tested"] * (stamp < launch)
        acts = discretion.get(stamp, ()) if discretion else ()
        status = dict.fromkeys([*(marks or ["published"]), *(flag.family for flag in notes)])
        value = Decimal(level)
        was = value if level == original else None if original is None else Decimal(original)
        rows.append(
            (
                index.schedule.moment(stamp),
                value,
                ", ".join(status),
                was,
                position,
                "; ".join([*map(str, notes), *(f"{DISCRETION}{each}" for each in acts)]),
            )
        )
    caveat = [f"{index.code}: {index.method.caveat}"] if index.method.caveat else []
    return Table(("time", "level", "status", "first_published", "position", "notes"), rows, caveat)


def rate_table(
    view: BookView,
    source: str,
    names: Sequence[str] | None = None,
    first: int = NEVER,
    last: int = FOREVER,
    *,
    versions: bool = False,
) -> Table:
    """The values that stand or, with `versions`, all that were ever recorded."""
    keys = view.rates.series_keys(source)
    found = []
    for key in (key for name in (keys if names is None else names) for key in keys[name]):
        series = Series(view.rates.columns(key, first, last))
        for row in (
            range(len(series.times)) if versions else series.standing(view.position).tolist()
        ):
            if first <= (stamp := series.times.item(row)) <= last:
                digits, origin = series.value(row)
                value = Decimal(digits) if digits else None
                found.append(
                    (stamp, key.series, origin.position, key.dated, value, origin.basis.value)
                )
    rows = [
        (moment_of(stamp, dated), name, value, basis, position)
        for stamp, name, position, dated, value, basis in sorted(found, key=lambda each: each[:3])
    ]
    return Table(("time", "series", "value", "status", "position"), rows)


def quote_table(view: BookView, source: str, first: int = NEVER, last: int = FOREVER) -> Table:
    def rows() -> Iterator[tuple[int, Sequence[Cell]]]:
        for pair, tenor in view.rates.quoted(source):
            for each in view.rates.quotes(source, pair, tenor, first - 1, last, view.position):
                yield each.time, (instant_of(each.time), pair, tenor, *each[2:], each.id)

    columns = ("time", "pair", "tenor", "side", "kind", "provider", "price", "notional_eur", "id")
    return Table(columns, [row for _, row in sorted(rows(), key=lambda each: each[0])])
