"""Bringing an index that was taken from an earlier catalogue up to today's."""

from dataclasses import replace
from datetime import date, timedelta

from ...domain.aggregates.cases.methodology_change import ChangeProposed, MethodologyChange
from ...domain.catalogue.upgrade import missing_settings
from ...domain.definition import Definition
from ...domain.errors import Refused
from ...domain.roles import Role
from ...domain.time.calendars import ONE_DAY
from ...domain.time.periods import later_by
from ...governance.reporting.methodology_history import differences
from ...governance.upgrades import is_from_catalogue
from ..cases.proposals.change import open_change
from ..runtime.receipt import Receipt
from ..runtime.session import Session, writing
from ..runtime.transaction import Transaction
from ..runtime.values import When, as_day
from .calendar import foresee, provisional_warning

_TITLE = "Inputs as the methodology names them"
_REASON = "The definition did not say when its inputs are fixed, or how they are chosen"
_TIME_TO_DECIDE = timedelta(days=7)


def upgrade(session: Session, code: str, *, effective: When | None = None) -> Receipt:
    """Show the settings that the catalogue has gained, and propose them as a methodology change.

    By default they take effect as soon as the policy allows, after a week in which to decide.
    """
    with writing(session, "index upgrade", Role.INDEX_MANAGER) as book:
        index = book.definition(code)
        if not is_from_catalogue(book, index.code):
            raise Refused(
                f"{index.code} is your own definition, so the catalogue has nothing to add. To "
                f"give its inputs a time: levelbook change propose {index.code} --set "
                "timing.at=HH:MM --effective DATE --title TEXT --reason TEXT"
            )
        days = foresee(book, index.schedule.calendar)
        warnings = (provisional_warning(index.schedule.calendar, days),) if days else ()
        day = _earliest(book, index) if effective is None else as_day(effective, "--effective")
        if not missing_settings(index, date.max):
            message = f"{index.code} has all the settings of today's catalogue."
            return Receipt(message, changed=book.has_recorded, warnings=warnings)
        settings = missing_settings(index, day)
        for case in book.all(MethodologyChange):
            is_upgrade = case.is_open and (case.codes, case.proposal.title) == (
                (index.code,),
                _TITLE,
            )
            if is_upgrade and effective is None:
                day = case.proposal.effective
        proposal = ChangeProposed(
            codes=(index.code,), title=_TITLE, reason=_REASON, effective=day, settings=settings
        )
        receipt = open_change(book, proposal)
        changes = differences(book, book.get(MethodologyChange, receipt.id or ""), index.code)
    lines = [f"  {each.change}: {each.updated} (was: {each.previous})" for each in changes]
    heading = f"{index.code} differs from today's catalogue. From {day}:"
    return replace(
        receipt,
        message="\n".join([heading, *lines, receipt.message]),
        warnings=(*warnings, *receipt.warnings),
    )


def _earliest(book: Transaction, index: Definition) -> date:
    rules, schedule = book.policy_of(index.code).change, index.schedule
    allowed = later_by(later_by(book.today + _TIME_TO_DECIDE, rules.consultation), rules.notice)
    fixed = (index.start, index.base.at if index.base else None, book.publication(index.code).last)
    return max(allowed, *(schedule.day(each) + ONE_DAY for each in fixed if each))
