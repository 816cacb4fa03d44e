"""For each kind of act, what the book would have held without it.

Records are built without validation, which would put stored ones through today's checks.
"""

from collections.abc import Iterator
from datetime import date

from ...domain.aggregates.base import Decision, Event
from ...domain.aggregates.calendar import CalendarRecorded
from ...domain.aggregates.cases.methodology_change import ChangeApproved, MethodologyChange
from ...domain.aggregates.levels import HistoryBackfilled
from ...domain.aggregates.publication import CarryDecided, CarryEscalated, DisruptionDeclared
from ...domain.aggregates.rate_fix import (
    Amendment,
    DeliverySetAside,
    QuoteDisregarded,
    QuotesCorrected,
    QuotesRecorded,
    RateAccepted,
    RateCorrected,
    RateDisregarded,
    RateJudged,
    RatesRecorded,
    WithRates,
)
from ...domain.aggregates.rebalance import Rebalance, RebalanceWithdrawn, WeightsFinalised
from ...domain.aggregates.restatement import ErrorCorrected, Restatement
from ...domain.calculation.levels import Carry
from ...domain.corrections import (
    CalendarCorrection,
    Corrections,
    DefinitionCorrection,
    QuoteCorrection,
    RateCorrection,
    UnusableRate,
)
from ...domain.flags import Flag
from ...domain.time.moments import FOREVER, as_moment, stamp_of
from ...projections.view import BookView
from ..audit.replay.restatements import case_behind
from ..rules.common import case_of
from .decisions import short_cuts
from .effects import Undoing
from .kinds import holds_passed
from .reach import calendars_of, days_chosen

AMENDMENTS = (RateCorrected, RateJudged, RateDisregarded, QuotesCorrected, QuoteDisregarded)


def undoing_of(view: BookView, event: Event) -> Undoing:
    code, position = event.subject, event.position
    match event:
        case Amendment():
            return Undoing(_about(event), frozenset({position, *_earlier_amendments(view, event)}))
        case DeliverySetAside():
            return _put_back(view, event)
        case RateAccepted():
            if view.at(position).rates.standing(event.source, event.series, event.time) is None:
                return Undoing(passed=_fixings(view, event))
            rate = UnusableRate.model_construct(
                source=event.source, series=event.series, time=event.time
            )
            return Undoing(instead=Corrections(unusable_rates=(rate,)))
        case CalendarRecorded():
            days = days_chosen(view.at(position - 1), event)
            readers = [
                each for each, index in view.definitions().items() if code in calendars_of(index)
            ]
            early = {
                each: _fell_back(view, each, position, days[0], days[-1])
                for each in readers
                if view.definition(each).schedule.calendar != code
            }
            if len(early) == len(readers):
                return Undoing(early=early)
            about = Corrections(
                calendars=(CalendarCorrection.model_construct(calendar=code, days=event.days),)
            )
            return Undoing(about, frozenset({position}), early=early)
        case CarryDecided():
            return Undoing(early={code: _fell_back(view, code, position, event.time, event.time)})
        case DisruptionDeclared():
            return Undoing(early={code: _fell_back(view, code, position, event.first, event.last)})
        case CarryEscalated():
            carry = Carry(event.source, event.series, event.observed).flag
            return Undoing(
                early={code: _fell_back(view, code, position, event.observed, None, carry)}
            )
        case HistoryBackfilled():
            return Undoing(passed={code: list(holds_passed(view.at(position - 1), event))})
        case WeightsFinalised() | RebalanceWithdrawn():
            proposal = view.get(Rebalance, code).proposal
            weights = DefinitionCorrection.model_construct(
                code=proposal.code, basket=proposal.basket
            )
            return Undoing(Corrections(definitions=(weights,)), _applied(view, event))
        case ChangeApproved():
            change = view.get(MethodologyChange, code).proposal
            revised = tuple(
                DefinitionCorrection.model_construct(
                    code=each, settings=change.settings, effective=change.effective
                )
                for each in change.codes
            )
            return Undoing(Corrections(definitions=revised), _applied(view, event))
        case ErrorCorrected():
            applied = view.at(position).events(after=view.reader.entry(position).transaction - 1)
            hidden = frozenset(each.position for each in applied if case_behind(each))
            return Undoing(
                view.get(Restatement, code).report.corrections, hidden, is_retroactive=True
            )
    return Undoing()


def _applied(view: BookView, event: Decision) -> frozenset[int]:
    """Where a decision, and each later short cut on the same matter, changed a definition.

    Otherwise a decision taken twice would seem to have no effect either time.
    """
    own = _matters(view, event)
    again = [
        each
        for each in view.events(WeightsFinalised, ChangeApproved, after=event.position)
        if isinstance(each, Decision)
        and own & _matters(view, each)
        and short_cuts(view.at(each.position - 1), each)
    ]
    return frozenset(
        each.position + 1 + number
        for each in (event, *again)
        for number in range(len(case_of(view, each).codes))
    )


def _matters(view: BookView, event: Decision) -> set[tuple[str, object]]:
    if isinstance(event, ChangeApproved):
        change = view.get(MethodologyChange, event.subject).proposal
        return {(code, setting) for code in change.codes for setting in change.settings}
    proposal = view.get(Rebalance, event.subject).proposal
    return {(proposal.code, proposal.basket.effective)}


def _about(event: Amendment) -> Corrections:
    match event:
        case RateCorrected() | RateJudged():
            return Corrections(
                rates=(RateCorrection.model_construct(source=event.source, rates=event.rates),)
            )
        case QuotesCorrected():
            return Corrections(
                quotes=(QuoteCorrection.model_construct(source=event.source, quotes=event.quotes),)
            )
        case RateDisregarded() | QuoteDisregarded():
            series = event.series if isinstance(event, RateDisregarded) else event.pair
            return Corrections(
                unusable_rates=(
                    UnusableRate.model_construct(
                        source=event.source, series=series, time=event.time
                    ),
                )
            )
    return Corrections()


def _earlier_amendments(view: BookView, event: Amendment) -> Iterator[int]:
    """Of the same rates, so that the effect is measured against what was delivered."""
    own = rates_named(event)
    for each in view.at(event.position - 1).events(*AMENDMENTS):
        if isinstance(each, Amendment) and not each.restatement and own & rates_named(each):
            yield each.position


def rates_named(event: Amendment) -> set[tuple[str, str, int]]:
    if isinstance(event, WithRates):
        return {
            (event.source, name, stamp_of(as_moment(at))) for at, name, _ in event.rates.cells()
        }
    if isinstance(event, RateDisregarded):
        return {(event.source, event.series, stamp_of(event.time))}
    return set()


def _put_back(view: BookView, event: DeliverySetAside) -> Undoing:
    """In place of whatever was delivered for the same times afterwards."""
    rates, quotes, resent = [], [], set()
    for each in view.events(positions=event.positions):
        if isinstance(each, RatesRecorded):
            rates.append(RateCorrection.model_construct(source=event.source, rates=each.rates))
        elif isinstance(each, QuotesRecorded):
            block = each.quotes
            quotes.append(QuoteCorrection.model_construct(source=event.source, quotes=block))
            span = block.stamps[[0, -1]].tolist()
            later = view.rates.quote_events(event.source, block.pair, block.tenor, *span)
            resent |= {other.position for other in later if other.position > event.position}
    return Undoing(
        hidden=frozenset(resent), instead=Corrections(rates=tuple(rates), quotes=tuple(quotes))
    )


def _fixings(view: BookView, event: RateAccepted) -> dict[str, list[int]]:
    stamp = stamp_of(event.time)
    return {
        code: [stamp]
        for code, index in view.definitions().items()
        if event.source in index.sources
        and any(
            flag.values.get("series") == event.series
            for flag in view.levels(code).current(stamp, stamp).notes_at(stamp)
        )
    }


def _fell_back(
    view: BookView,
    code: str,
    position: int,
    since: date,
    until: date | None,
    only: Flag | None = None,
) -> list[int]:
    """The levels of a period that were published after a position, on a fallback."""
    schedule = view.definition(code).schedule
    first, last = schedule.start_of(since), FOREVER if until is None else schedule.end_of(until)
    return [
        stamp
        for record in view.levels(code).first_published(first, last)
        if record.position > position
        for stamp, flags in record.flags.items()
        if first <= stamp <= last and (only is None or only in flags)
    ]
