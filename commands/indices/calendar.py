"""Recording business days."""

from datetime import date
from pathlib import Path

from ...domain.aggregates.calendar import BusinessCalendar, CalendarRecorded
from ...domain.catalogue.calendars import (
    FORESEEN_CALENDARS,
    SHIPPED_CALENDARS,
    foreseen_days,
    shipped_calendar,
)
from ...domain.errors import BadInput
from ...domain.roles import Role
from ...domain.time.calendars import ONE_DAY, SOURCE_CALENDAR, CalendarDays, each_day, is_weekday
from ...feeds.days import read_days
from ...feeds.options import NO_OPTIONS, ReadOptions
from ...projections.table import Table
from ..runtime.names import plain_name
from ..runtime.receipt import Receipt
from ..runtime.session import Session, reading, writing
from ..runtime.transaction import Transaction
from ..runtime.values import Several, When, as_day

_YEARS_FORESEEN = 5
_KEEPERS = (Role.INDEX_MANAGER, Role.OPERATOR)


def ensure_calendar(book: Transaction, name: str) -> None:
    """Record a shipped calendar on its first use, so that replay needs nothing but the book."""
    if name == SOURCE_CALENDAR or book.find(BusinessCalendar, name):
        return
    if name not in SHIPPED_CALENDARS:
        known = dict.fromkeys([*SHIPPED_CALENDARS, SOURCE_CALENDAR, *book.names(BusinessCalendar)])
        raise BadInput(
            f"There is no calendar '{name}'. Choose from {', '.join(known)}, "
            f"or record your own with: levelbook calendar import {name} FILE"
        )
    book.record(BusinessCalendar, name, CalendarRecorded(days=shipped_calendar(name)))


def foresee(book: Transaction, name: str, through: date | None = None) -> CalendarDays | None:
    """Add provisional days, by default to the end of next year, if the calendar can have them."""
    recorded, last = book.find(BusinessCalendar, name), through or date(book.now.year + 1, 12, 31)
    if name not in FORESEEN_CALENDARS or recorded is None or last <= recorded.current.last:
        return None
    days = foreseen_days(name, recorded.current.last + ONE_DAY, last)
    book.record(BusinessCalendar, name, CalendarRecorded(days=days))
    return days


def import_calendar(
    session: Session,
    name: str,
    file: str | Path | None = None,
    *,
    holidays: bool = False,
    through: When | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Start or extend a calendar from a list of its holidays, or of its sessions.

    Holidays cover the whole years that they fall in; sessions, from the first to the last.
    Without a file, an exchange's coming days are drawn from public holidays, as provisional.
    """
    name = plain_name(name, "A calendar's name")
    if name == SOURCE_CALENDAR:
        raise BadInput(
            f"'{name}' stands for the days on which a source has data. Use another name."
        )
    if file is None:
        return _extend_provisionally(session, name, through)
    origin, listed = read_days(file, options)
    first, last = listed[0], listed[-1]
    weekdays = sum(map(is_weekday, each_day(first, last)))
    if not holidays and len(listed) < weekdays / 2:
        raise BadInput(
            f"{origin.name} has only {len(listed)} of the {weekdays} weekdays from {first} to "
            f"{last}, too few to be sessions. If they are holidays, add --holidays."
        )
    if holidays:
        first, last = date(first.year, 1, 1), date(last.year, 12, 31)
    if through is not None:
        last = max(listed[-1], as_day(through, "--through"))
    with writing(session, "calendar import", *_KEEPERS) as book:
        if name in SHIPPED_CALENDARS:
            ensure_calendar(book, name)
        recorded = book.find(BusinessCalendar, name)
        days = _additions(recorded, set(listed), first, last, holidays=holidays)
        if days is None:
            return Receipt(
                f"Calendar {name} already says all that {origin.name} does.", changed=False
            )
        book.record(BusinessCalendar, name, CalendarRecorded(days=days, origin=origin))
    return Receipt(
        f"Calendar {name} covers {first} to {last} from {origin.name}: "
        f"{len(days.closed):,} days newly closed, {len(days.opened):,} newly open."
    )


def _extend_provisionally(session: Session, name: str, through: When | None) -> Receipt:
    if name not in FORESEEN_CALENDARS:
        raise BadInput(
            f"Give a file of days. Only {', '.join(FORESEEN_CALENDARS)} can be extended without "
            "one."
        )
    last = None if through is None else as_day(through, "--through")
    with writing(session, "calendar import", *_KEEPERS) as book:
        if last and last.year > book.now.year + _YEARS_FORESEEN:
            raise BadInput(f"--through: holidays are foreseen for {_YEARS_FORESEEN} years at most.")
        ensure_calendar(book, name)
        days = foresee(book, name, last)
        reach = book.get(BusinessCalendar, name).current.last
    return Receipt(
        f"Calendar {name} {'now' if days else 'already'} reaches {reach}.",
        changed=book.has_recorded,
        warnings=(provisional_warning(name, days),) if days else (),
    )


def provisional_warning(name: str, days: CalendarDays) -> str:
    return (
        f"The days of {name} from {days.first} to {days.last} are provisional. Confirm them with "
        f"the exchange's own list: levelbook calendar import {name} FILE --holidays"
    )


def _additions(
    recorded: BusinessCalendar | None, listed: set[date], first: date, last: date, *, holidays: bool
) -> CalendarDays | None:
    """What the list adds to the recorded calendar, if anything."""
    current = recorded.current if recorded else None
    if current:
        unknown = [*each_day(current.last, first)][1:-1] + [*each_day(last, current.first)][1:-1]
        if sum(map(is_weekday, unknown)) > 10:
            raise BadInput(
                f"The file covers {first} to {last}, which leaves {unknown[0]} to {unknown[-1]} "
                f"unknown in calendar {current.name}. Import those days first."
            )
    else:
        unknown = []
    exceptions = current.exceptions if current else {}
    was_open = {day: exceptions.get(day, is_weekday(day)) for day in each_day(first, last)}
    if holidays:
        closed = [day for day in sorted(listed) if was_open[day]]
        foreseen = (day for day in was_open if current and day > current.confirmed_through)
        opened = [
            day for day in foreseen if is_weekday(day) and not was_open[day] and day not in listed
        ]
    else:
        closed = [day for day, is_open in was_open.items() if is_open and day not in listed]
        opened = [day for day in sorted(listed) if not was_open[day]]
        closed += filter(is_weekday, unknown)  # Holidays between two lists of sessions.
    if (
        current
        and not (closed or opened)
        and current.first <= first
        and last <= current.confirmed_through
    ):
        return None
    return CalendarDays(first=first, last=last, closed=tuple(sorted(closed)), opened=tuple(opened))


def amend_calendar(
    session: Session,
    name: str,
    *,
    closed: Several[When] = (),
    opened: Several[When] = (),
    reason: str,
    on: When | None = None,
) -> Receipt:
    """Record closures or extra sessions. Published levels stand; only a restatement moves them."""
    wanted = {as_day(day, "DATE"): False for day in closed}
    wanted |= {as_day(day, "DATE"): True for day in opened}
    command = "calendar open" if any(wanted.values()) else "calendar close"
    with writing(session, command, *_KEEPERS, on=on) as book:
        ensure_calendar(book, name)
        current = book.get(BusinessCalendar, name).current
        changes = {
            day: is_open for day, is_open in wanted.items() if current.is_open(day) != is_open
        }
        if not changes:
            return Receipt(f"Calendar {name} already says so.", changed=False)
        days = CalendarDays(
            closed=tuple(day for day in sorted(changes) if not changes[day]),
            opened=tuple(day for day in sorted(changes) if changes[day]),
        )
        event = CalendarRecorded(days=days, reason=reason)
        book.record(BusinessCalendar, name, event)
    return Receipt(
        event.changed(originator_id=BusinessCalendar.stream(name)).summary() + ".",
        next_step="levels that are already published stand. To move them, name the day in a "
        "scenario file for: levelbook restatement what-if --scenario FILE",
    )


def calendars(session: Session) -> Table:
    """The calendars in the book, and the shipped ones that are recorded on first use."""
    with reading(session) as view:
        recorded = {each.name: each.current for each in view.all(BusinessCalendar)}
    rows = [
        (
            name,
            "recorded",
            *(None if day in (date.min, date.max) else day for day in (c.first, c.last)),
            c.confirmed_through + ONE_DAY if c.confirmed_through < c.last else None,
        )
        for name, c in recorded.items()
    ]
    shipped = {name: shipped_calendar(name) for name in SHIPPED_CALENDARS if name not in recorded}
    rows += [(name, "shipped", days.first, days.last, None) for name, days in shipped.items()]
    return Table(("name", "status", "first", "last", "provisional_from"), rows)


def calendar_days(session: Session, name: str, *, year: int | None = None) -> Table:
    """The days on which a calendar differs from Monday to Friday."""
    with reading(session) as view:
        calendar = view.get(BusinessCalendar, name).current
    rows = [
        (day, "open" if is_open else "closed", day > calendar.confirmed_through)
        for day, is_open in sorted(calendar.exceptions.items())
        if is_open != is_weekday(day) and year in (None, day.year)
    ]
    return Table(("day", "status", "provisional"), rows)
