"""The check that the author of a method runs on it."""

from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory

from ..domain.calculation.conformance import contract_faults
from ..domain.errors import BadInput, Refused
from ..domain.inputs.inputs import Reading
from ..domain.time.moments import NEVER
from ..governance.reporting.explanation.worked import WorkedLevel
from ..governance.wording import sentence, way_forward
from ..projections.view import BookView
from .book import Book, verify_evidence
from .people.init import new_key
from .runtime.arguments import checked
from .runtime.frames import Check
from .runtime.session import reading
from .runtime.values import When, as_time

_FEWEST_LEVELS = 4
_NUDGE = Decimal("1.001")


@checked
def check_method(*definitions: str | Path, rates: Mapping[str, str | Path], through: When) -> None:
    """Take sample indices through their whole life in a throwaway book, or raise Refused.

    `rates` has a file for each source. It should take the method down each of its branches.
    """
    with TemporaryDirectory() as name:
        folder = Path(name)
        with Book(folder / "sample.db", folder / "author.key") as book:
            book.init("Author")
            book.define(*definitions)
            for source, file in rates.items():
                try:
                    book.import_rates(file, source=source)
                except BadInput as error:
                    raise BadInput(
                        f"{error}\ncheck_method takes no options, so write it as time,series,value."
                    ) from None
            with reading(book) as view:
                times = {code: _times(view, code, through) for code in view.definitions()}
                _require_the_contract(view, times)
                middle = {
                    code: view.definition(code).schedule.moment(each[len(each) // 2])
                    for code, each in times.items()
                }
                used = _a_reading(view, times)
            book.backfill(*times, through=min(middle.values()))
            if (published := book.publish(*times, at=through)).held:
                raise Refused("\n".join(published.warnings))
            if used:
                _restate(book, folder, used)
            for code, time in middle.items():
                book.explain(code, at=time)
            _require(book.replay(), "The book does not replay")
            book.write_report(folder / "report.html")
            book.export_evidence(folder / "pack.zip")
            _require(verify_evidence(folder / "pack.zip"), "The evidence pack does not verify")


def _times(view: BookView, code: str, through: When) -> list[int]:
    calculator = view.calculator(code)
    end = calculator.index.schedule.end_of(as_time(through, "through"))
    stamps: list[int] = calculator.timetable.times(NEVER, end).tolist()
    if len(stamps) < _FEWEST_LEVELS:
        raise BadInput(f"{code} needs at least {_FEWEST_LEVELS} levels. Give a later `through`.")
    newest = calculator.newest_rules.method
    if calculator.rules_at(stamps[-1]).method < newest:
        raise BadInput(
            f"{code} never reaches version {newest} of its rules. Give the sample a [[revisions]] "
            f"table with use_rules = {newest}, effective before `through`."
        )
    return stamps


def _require_the_contract(view: BookView, times: Mapping[str, list[int]]) -> None:
    faults = [
        f"{code}: {sentence(fault)}. {way_forward(fault)}"
        for code, stamps in times.items()
        for fault in contract_faults(view.market(), view.definition, code, stamps[-1])
    ]
    if faults:
        raise Refused("\n".join(faults))


def _a_reading(view: BookView, times: Mapping[str, list[int]]) -> Reading | None:
    """An early one, so that its correction runs through backfilled and live levels alike."""
    steps = (
        WorkedLevel.at(view.calculator(code), at).step for code in times for at in times[code][1:]
    )
    return next((each for step in steps for each in step.readings if each.value), None)


def _restate(book: Book, folder: Path, used: Reading) -> None:
    file, key = folder / "corrected.csv", folder / "adviser.key"
    row = f"{used.observed.isoformat()},{used.series},{used.value * _NUDGE:f}"
    file.write_text(f"time,series,value\n{row}\n", encoding="utf-8")
    new_key(key)
    book.add_person("Adviser", roles="iac", public_key=f"{key}.pub")
    case = str(book.open_restatement(reason="A trial", source=used.source, corrections=file).id)
    book.signed_by(key).advise_restatement(case, support=True, text="A trial")
    book.approve_restatement(case, reason="A trial")


def _require(check: Check, fault: str) -> None:
    if not check:
        raise Refused("\n".join([f"{fault}.", check.rows.to_string(index=False), *check.notes]))
