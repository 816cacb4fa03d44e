"""When an error may be restated, or left standing, under each affected index's policy."""

from collections.abc import Iterator

from ...domain.aggregates.restatement import (
    Advice,
    ErrorCorrected,
    ErrorReported,
    ImpactAssessed,
    Restatement,
    RestatementDecided,
    RestatementDeclined,
    is_supersession,
)
from ...domain.policy import RestatementRules
from ...domain.time.calendars import ONE_DAY
from ...projections.view import BookView
from .breach import Breach, breach


def rules_of(view: BookView, case: Restatement) -> dict[str, RestatementRules]:
    """By index: the rules that were in force when the case was opened."""
    opened = case.report.position
    return {each.code: view.policy_at(each.code, opened).restatement for each in case.impacts}


def standing_advice(view: BookView, case: Restatement) -> list[Advice]:
    """The advice that was given on an impact not materially different from the present one."""
    rules = rules_of(view, case)

    def still_stands(advice: Advice) -> bool:
        advised = {impact.code: impact for impact in advice.impacts}
        now = {impact.code: impact for impact in case.impacts}
        one_sided = [(advised | now)[code] for code in advised.keys() ^ now.keys()]
        return all(impact.verdict == "immaterial" for impact in one_sided) and not any(
            now[code].differs_materially(advised[code], rules[code])
            for code in advised.keys() & now.keys()
        )

    return list(filter(still_stands, case.advice))


def superseding(view: BookView, case: Restatement) -> tuple[str, ...]:
    """Later cases that between them have restated all that this one names, if any have."""
    named = case.report.corrections
    rates = named.rates_named()
    later = {
        other.name: shared
        for other in view.all(Restatement)
        if other.status == "restated"
        and other.report.position > case.report.position
        and (shared := rates & other.report.corrections.rates_named())
    }
    is_left = named.changed(rates=(), unusable_rates=()) or rates.difference(*later.values())
    return () if is_left else tuple(later)


def only_a_restated_error_is_superseded(
    view: BookView, event: RestatementDeclined
) -> Iterator[Breach]:
    case = view.get(Restatement, event.subject)
    if event.superseded_by and event.superseded_by != superseding(view, case):
        yield breach("restatement-superseded", case=case.name, later=event.superseded_by)


def a_correction_is_of_the_past(view: BookView, event: ErrorReported) -> Iterator[Breach]:
    for each in event.corrections.definitions:
        last, schedule = view.publication(each.code).last, view.definition(each.code).schedule
        if last and each.first_day and each.first_day > schedule.day(last):
            yield breach("restatement-of-the-past", index=each.code, day=each.first_day)


def an_error_is_reported_after_it_was_made(
    view: BookView, event: ImpactAssessed
) -> Iterator[Breach]:
    case = view.get(Restatement, event.subject)
    for impact in () if case.version > 1 else event.impacts:
        # A day's grace, since the report's day is in UTC and the level's in its own zone.
        if case.report.day + ONE_DAY < view.definition(impact.code).schedule.day(impact.first):
            yield breach(
                "restatement-of-the-past.report",
                day=case.report.day,
                index=impact.code,
                first=impact.first,
            )


def advice_is_on_the_present_impact(view: BookView, event: ErrorCorrected) -> Iterator[Breach]:
    case = view.get(Restatement, event.subject)
    if case.advice and not standing_advice(view, case):
        advised = " | ".join(each.describe() for each in case.advice[-1].impacts)
        now = " | ".join(each.describe() for each in case.impacts) or "no level changes"
        yield breach(
            "restatement-advice", case=case.name, day=case.advice[-1].day, advised=advised, now=now
        )


def committee_is_followed(view: BookView, event: RestatementDecided) -> Iterator[Breach]:
    case = view.get(Restatement, event.subject)
    approving = isinstance(event, ErrorCorrected)
    binds = approving and any(each.objection_binds for each in rules_of(view, case).values())
    for advice in () if is_supersession(event) else case.advice:
        if advice.supports != approving:
            yield breach(
                "committee-advice.for-restating"
                if advice.supports
                else "committee-advice.against-restating",
                None if binds else "override",
                member=advice.member,
                day=advice.day,
            )


def error_is_material_and_recent(view: BookView, event: ErrorCorrected) -> Iterator[Breach]:
    case = view.get(Restatement, event.subject)
    rules = rules_of(view, case)
    for impact in case.impacts:
        if impact.verdict == "beyond look-back":
            yield breach(
                "restatement-look-back",
                "exception",
                case=case.name,
                index=impact.code,
                first=impact.first,
                days=rules[impact.code].look_back_days,
                day=case.report.day,
            )
    # One error is restated for every index or for none, so one material index carries the rest.
    if all(impact.verdict == "immaterial" for impact in case.impacts):
        for impact in case.impacts:
            yield breach(
                "restatement-materiality.immaterial",
                "exception" if rules[impact.code].only_if_material else "override",
                case=case.name,
                index=impact.code,
                bp=f"{abs(impact.largest_bp or 0):.2f}",
                threshold=rules[impact.code].material_bp,
            )


def material_error_is_restated(view: BookView, event: RestatementDeclined) -> Iterator[Breach]:
    for impact in view.get(Restatement, event.subject).impacts:
        if impact.verdict == "material" and not event.superseded_by:
            yield breach("restatement-materiality.left", "override", index=impact.code)


def stated_factors_are_weighed(view: BookView, event: RestatementDecided) -> Iterator[Breach]:
    rules = rules_of(view, view.get(Restatement, event.subject)).values()
    factors = dict.fromkeys(factor for each in rules for factor in each.factors)
    missing = [factor for factor in factors if factor not in event.factors]
    if missing and not is_supersession(event):
        yield breach("restatement-factors", count=len(factors), missing=missing)


def users_are_told_first(view: BookView, event: ErrorCorrected) -> Iterator[Breach]:
    case = view.get(Restatement, event.subject)
    if case.notice is None and any(each.notice_first for each in rules_of(view, case).values()):
        yield breach("restatement-notice", "exception", case=case.name)
