"""What the book knows of a source's files, used to read the next one and to check it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from ...domain.aggregates.rate_fix import FileReading, QuotesRecorded, RatesRecorded
from ...domain.errors import BadInput
from ...domain.market.kinds import SeriesKind, kind_named
from ...domain.market.observations import Delivery
from ...domain.market.series import Series
from ...domain.time.moments import DAY, FOREVER, NEVER
from ...feeds.formats.opening import TableFile, load, names_by_number
from ...feeds.options import NO_OPTIONS, ReadOptions, as_typed
from ...feeds.problems import listed
from ...feeds.rates import FileDelivery, read_rates
from ...projections.view import BookView
from ..runtime.session import Session, reading

_OF_ONE_FILE = ("dated", "uncut", "large", "fresh", "weights_as")
_LASTING = [each.name for each in fields(ReadOptions) if each.name not in _OF_ONE_FILE]
_VALUES_COMPARED = 20


class ReadFile(NamedTuple):
    delivery: FileDelivery
    reading: FileReading
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class SourceMemory:
    source: str
    layout: str | None  # Of its first import, as are the form and the options.
    form: str | None
    options: ReadOptions
    midnight: Literal["date", "instant"] | None  # If all that it holds is of one of the two.
    series: frozenset[str]
    current: frozenset[str]  # Those with a value at its newest time.

    @classmethod
    def of(cls, view: BookView, source: str) -> Self:
        first = view.rates.first_delivery(source)
        reading = first.reading if isinstance(first, RatesRecorded | QuotesRecorded) else None
        keys = [key for keys in view.rates.series_keys(source).values() for key in keys]
        ends = {key: view.rates.column_end_before(key, FOREVER) or NEVER for key in keys}
        newest, dated = max(ends.values(), default=NEVER), {key.dated for key in keys}
        given = reading.options if reading else {}
        return cls(
            source,
            first.layout if isinstance(first, RatesRecorded) else "quotes" if first else None,
            reading.form if reading else None,
            _with(NO_OPTIONS, {name: given[name] for name in _LASTING if name in given}),
            "date" if dated == {True} else "instant" if dated == {False} else None,
            frozenset(_family(key.series) for key in keys),
            frozenset(_family(key.series) for key, end in ends.items() if end == newest),
        )

    def read(
        self,
        file: TableFile,
        given: ReadOptions,
        recorded: Callable[[str], Sequence[str]],
        progress: Callable[[str], None] | None = None,
        *,
        may_be_typed: bool = False,
        unattended: bool = False,
    ) -> ReadFile:
        """With the options of the first import, unless others are given or it is unlike that.

        A file that `may_be_typed`, as corrections often are, need not follow the source's habits.
        """
        remembered = _lasting(self.options)
        recalls = bool(remembered) and not given.fresh and not _lasting(given)
        # A pipe can be read only once.
        is_pipe = isinstance(file, str | Path) and (str(file) == "-" or not Path(file).is_file())
        content = load(file, given) if recalls and is_pipe else file

        def attempt(added: ReadOptions) -> ReadFile:
            options = _with(given, _lasting(added))
            settled = replace(options, midnight=options.midnight or self.midnight)
            delivery = read_rates(
                content,
                settled,
                now=datetime.now(UTC),
                progress=progress,
                recorded=recorded,
                unattended=unattended,
            )
            remarks = self._layout_remarks(delivery)
            if added != NO_OPTIONS:
                remarks.append(self._used(added))
            elif left := dict(remembered.items() - _lasting(given).items()):
                without = as_typed(_with(NO_OPTIONS, left))
                remarks.append(f"Read without these options of the first import: {without}")
            reading = FileReading(form=delivery.form, options=_lasting(options))
            return ReadFile(delivery, reading, tuple(remarks))

        return self._recalling(attempt, may_be_typed) if recalls else attempt(NO_OPTIONS)

    def _recalling(self, attempt: Callable[[ReadOptions], ReadFile], wary: bool) -> ReadFile:
        refusal, advice = None, f"{self._used(self.options)}\nTo do without them: --fresh"
        try:
            read = attempt(self.options)
        except BadInput as error:
            refusal = BadInput(f"{error}\n{advice}")
        else:
            if self._is_alike(read.delivery):
                return self._unless_rivalled(read, attempt) if wary else read
            del read
        # What a header means holds in any layout. How dates and numbers are written does not.
        columns = tuple(each for each in self.options.columns if not names_by_number(each))
        by_name = ReadOptions(columns=columns, trust=self.options.trust)
        named = None
        with suppress(BadInput):
            named = attempt(by_name) if by_name != NO_OPTIONS else None
        if named:
            return self._unless_rivalled(named, attempt)
        try:
            read = attempt(NO_OPTIONS)
        except BadInput as error:
            raise refusal or BadInput(
                f"{error}\nThis file is unlike the first from '{self.source}', so its options were "
                f"not used. If they suit it, give them: {as_typed(self.options)}"
            ) from None
        if refusal and self.options.columns and self._is_alike(read.delivery):
            raise refusal
        return read

    def _unless_rivalled(
        self, read: ReadFile, attempt: Callable[[ReadOptions], ReadFile]
    ) -> ReadFile:
        """Refuses a file that is sound as it stands, and then says something else."""
        try:
            plain = attempt(NO_OPTIONS).delivery
        except BadInput:
            return read
        recalled = {each.series: each.values for each in read.delivery.rates}
        renamed = recalled.keys() - {each.series for each in plain.rates}
        for each in plain.rates:
            if recalled.get(each.series, [] if renamed else each.values) != each.values:
                raise BadInput(
                    f"{plain.origin.name}: {each.series} reads differently with the options of the "
                    f"first import from '{self.source}'. Give --fresh to read the file as it "
                    f"stands, or else those options: {as_typed(self.options)}"
                )
        return read

    def _used(self, options: ReadOptions) -> str:
        return f"Used options of the first import from '{self.source}': {as_typed(options)}"

    def series_remarks(self, deliveries: Sequence[Delivery]) -> list[str]:
        delivered = {_family(each.series) for delivery in deliveries for each in delivery.rates}
        remarks = []
        if self.series and (new := delivered - self.series):
            remarks.append(f"New to '{self.source}': {listed(sorted(new))}.")
        if delivered and (absent := self.current - delivered):
            remarks.append(
                f"Not delivered, though among the latest from '{self.source}': "
                f"{listed(sorted(absent))}."
            )
        return remarks

    def _is_alike(self, delivery: FileDelivery) -> bool:
        return self.layout in (None, delivery.layout) and self.form in (None, delivery.form)

    def _layout_remarks(self, delivery: FileDelivery) -> list[str]:
        if self._is_alike(delivery):
            return []
        first = ", ".join(filter(None, (self.layout, self.form)))
        return [
            f"Its layout ({delivery.layout}, {delivery.form}) differs from that of the first "
            f"import from '{self.source}' ({first})."
        ]


def recorded_values(session: Session, source: str, series: str) -> list[str]:
    """For a file that is read before the book is locked."""
    with reading(session) as view:
        return latest_values(view, source, series)


def latest_values(view: BookView, source: str, series: str) -> list[str]:
    """The series' last few recorded values, oldest first, with their digits."""
    for key in view.rates.series_keys(source).get(series, ()):
        newest = view.rates.column_end_before(key, FOREVER) or 0
        held = Series(view.rates.columns(key, newest - _VALUES_COMPARED * DAY, FOREVER))
        rows = range(len(held.times))[-_VALUES_COMPARED:]
        return [value for row in rows if (value := held.value(row)[0])]
    return []


def _family(series: str) -> str:
    """Contracts come and go, so a future counts as one series."""
    return series.partition("/")[0] if kind_named(series) is SeriesKind.SETTLEMENT else series


def _lasting(options: ReadOptions) -> dict[str, str | tuple[str, ...]]:
    return {name: value for name in _LASTING if (value := getattr(options, name))}


def _with(options: ReadOptions, changes: dict[str, Any]) -> ReadOptions:
    return replace(options, **changes)
