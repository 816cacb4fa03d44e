"""Decisions about recorded rates that leave every published level as it is."""

from ...domain.aggregates.calendar import BusinessCalendar, CalendarRecorded
from ...domain.aggregates.index_definition import DefinitionCorrected, IndexDefinition
from ...domain.aggregates.rate_fix import (
    Amendment,
    DeliverySetAside,
    FromSource,
    QuoteDisregarded,
    QuotesCorrected,
    QuotesRecorded,
    RateAccepted,
    RateCorrected,
    RateDisregarded,
    RateFix,
    RateJudged,
    RatesRecorded,
)
from ...domain.corrections import Corrections, RateCorrection, UnusableRate
from ...domain.errors import BadInput, Refused
from ...domain.market.blocks import rate_blocks
from ...domain.market.series import SeriesKey
from ...domain.roles import Role
from ...domain.time.moments import DAY, is_dated, stamp_of
from ...feeds.formats.opening import TableFile
from ...feeds.options import NO_OPTIONS, ReadOptions
from ...governance.restating.lateness import late_outcomes, late_warnings
from ...governance.restating.usage import users_of_replaced
from ...projections.view import BookView
from ..runtime.names import known_source
from ..runtime.receipt import Receipt
from ..runtime.session import Session, writing
from ..runtime.transaction import Transaction
from ..runtime.values import ExactNumber, When, as_time
from .corrections import from_rates_file, one_rate, recorded_quote, recorded_rate

_PUBLISH = "levelbook publish CODE"


def accept_rate(
    session: Session, *, source: str, series: str, at: When, reason: str, on: When | None = None
) -> Receipt:
    """Record that a rate which failed a check is right, so that levels may be published on it."""
    with writing(session, "rates accept", *RateAccepted.signed_by, on=on) as book:
        if receipt := _accept_fixing(book, known_source(book, source), series, at, reason):
            return receipt
        rate = recorded_rate(book, source, series, at)
        if not _stands(book, rate):
            raise Refused(
                f"{_named(rate)} was disregarded. Put it back with: levelbook rates correct "
                f"FILE --source {rate.source} --reason TEXT"
            )
        if book.rates.acceptance(
            SeriesKey(rate.source, rate.series, is_dated(rate.time)), stamp_of(rate.time)
        ):
            return Receipt(f"{_named(rate)} is already accepted.", changed=False)
        event = RateAccepted(source=rate.source, series=rate.series, time=rate.time, reason=reason)
        book.record(RateFix, book.next_name(RateFix), event)
    return Receipt(f"Accepted {_named(rate)}.", next_step=_PUBLISH)


def disregard(
    session: Session,
    *,
    reason: str,
    source: str | None = None,
    series: str | None = None,
    at: When | None = None,
    quote: str | None = None,
    delivery: str | None = None,
    on: When | None = None,
) -> Receipt:
    """Set aside a rate, a trade or quote, or a whole delivery, that no level has used."""
    with writing(session, "rates disregard", *Amendment.signed_by, on=on) as book:
        if delivery is not None and quote is None and series is None and at is None:
            return _set_aside(book, delivery, reason)
        if delivery is not None:
            raise BadInput("--delivery takes no --series, --at or --quote.")
        if quote is not None and series is None and at is None:
            unusable = recorded_quote(book, quote)
            stamp = stamp_of(unusable.time)
            where = (
                unusable.source,
                unusable.pair,
                unusable.tenor,
                stamp - 1,
                stamp,
                book.position,
            )
            stands = any(each.id == unusable.quote for each in book.rates.quotes(*where))
            named, corrections = unusable.quote, Corrections(unusable_quotes=(unusable,))
        elif quote is None and source is not None and series is not None and at is not None:
            rate = recorded_rate(book, source, series, at)
            stands, named, corrections = (
                _stands(book, rate),
                _named(rate),
                Corrections(unusable_rates=(rate,)),
            )
        else:
            raise BadInput(
                "Give --source, --series and --at for a rate, or --quote ID, or --delivery RF-n."
            )
        if not stands:
            return Receipt(f"{named} is already disregarded.", changed=False)
        _require_unused(book, corrections)
        record_corrections(book, corrections, reason)
    return Receipt(f"Disregarded {named}.", next_step=_PUBLISH)


def correct_rates(
    session: Session,
    file: TableFile,
    *,
    source: str,
    reason: str,
    on: When | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Receipt:
    """Correct rates that no level has used. For the others there is a restatement."""
    with writing(session, "rates correct", *Amendment.signed_by, on=on) as book:
        corrections = from_rates_file(book, source, file, options, late_for=None)
        if not corrections:
            return Receipt("The book already holds these values.", changed=False)
        _require_unused(book, corrections)
        rates, quotes = [r.rates for r in corrections.rates], [q.quotes for q in corrections.quotes]
        late = late_outcomes(book, known_source(book, source), rates, quotes, book.today)
        record_corrections(book, corrections, reason)
    return Receipt(
        "\n".join(f"Corrected: {each}." for each in corrections.describe()),
        next_step=_PUBLISH,
        warnings=late_warnings(late),
    )


def judge_rate(
    session: Session,
    *,
    source: str,
    series: str,
    at: When,
    value: ExactNumber,
    reason: str,
    on: When | None = None,
) -> Receipt:
    """Set a rate by expert judgement. Every level that uses it is flagged."""
    with writing(session, "rates judge", Role.INDEX_MANAGER, on=on) as book:
        source = known_source(book, source)
        rate = one_rate(book, source, series, at, value)
        [block] = rate_blocks([rate])
        decided = book.rates.acceptance(
            SeriesKey(source, rate.series, rate.dated), rate.times.item(0)
        )
        if isinstance(decided, RateJudged) and decided.rates.values == block.values:
            return Receipt(f"{block.describe()} is already set.", changed=False)
        _require_unused(book, Corrections(rates=(RateCorrection(source=source, rates=block),)))
        late = late_outcomes(book, source, [block], [], book.today)
        book.record(
            RateFix,
            book.next_name(RateFix),
            RateJudged(source=source, rates=block, reason=reason),
        )
    return Receipt(
        f"Set {block.describe()} by expert judgement.",
        next_step=_PUBLISH,
        warnings=late_warnings(late),
    )


def record_corrections(
    book: Transaction, corrections: Corrections, reason: str, restatement: str | None = None
) -> None:
    """Under a restatement they count for all levels; otherwise only for those still to come."""
    name = book.next_name(RateFix)
    amendments = (
        (RateCorrected, corrections.rates),
        (RateDisregarded, corrections.unusable_rates),
        (QuotesCorrected, corrections.quotes),
        (QuoteDisregarded, corrections.unusable_quotes),
    )
    for kind, items in amendments:
        for item in items:
            book.record(RateFix, name, kind(**dict(item), reason=reason, restatement=restatement))
    if restatement:
        for each in corrections.definitions:
            book.record(
                IndexDefinition,
                each.code,
                DefinitionCorrected(restatement=restatement, correction=each),
            )
        for days in corrections.calendars:
            book.record(
                BusinessCalendar,
                days.calendar,
                CalendarRecorded(days=days.days, restatement=restatement),
            )


def _accept_fixing(
    book: Transaction, source: str, series: str, at: When, reason: str
) -> Receipt | None:
    """None if the source has no trades and quotes of such a pair."""
    pair, day = series.strip().upper().replace("/", ""), as_time(at, "--at")
    quoted = {name for name, _ in book.rates.quoted(source)}
    if not (is_dated(day) and quoted & {pair, pair[3:] + pair[:3]}) or book.rates.standing(
        source, pair, day
    ):
        return None
    named, around = f"the {pair} fixing of {day}", (stamp_of(day) - DAY, stamp_of(day) + 2 * DAY)
    if book.rates.fixing_acceptance(source, pair, stamp_of(day), around):
        return Receipt(f"Already accepted: {named}.", changed=False)
    event = RateAccepted(source=source, series=pair, time=day, reason=reason)
    book.record(RateFix, book.next_name(RateFix), event)
    return Receipt(f"Accepted {named}.", next_step=_PUBLISH)


def _set_aside(book: Transaction, delivery: str, reason: str) -> Receipt:
    name = book.get(RateFix, delivery).name
    events = list(book.events(RatesRecorded, QuotesRecorded, stream=RateFix.stream(name)))
    if not events or not isinstance(first := events[0], FromSource):
        raise BadInput(f"{name} is a decision, and no delivery. See: levelbook timeline --all")
    if book.rates.is_set_aside(first.source, first.position):
        return Receipt(f"{name} is already set aside.", changed=False)
    positions = tuple(each.position for each in events)
    event = DeliverySetAside(source=first.source, delivery=name, positions=positions, reason=reason)
    book.record(RateFix, book.next_name(RateFix), event, f"{name} cannot be set aside")
    return Receipt(
        f"Set aside {name}.", next_step=f"levelbook rates import FILE --source {first.source}"
    )


def _named(rate: UnusableRate) -> str:
    return f"{rate.series} at {rate.time.isoformat()}"


def _stands(view: BookView, rate: UnusableRate) -> bool:
    return view.rates.standing(rate.source, rate.series, rate.time) is not None


def _require_unused(book: Transaction, corrections: Corrections) -> None:
    if users := users_of_replaced(book, corrections):
        raise Refused(
            f"Levels of {', '.join(users)} were published on this data, so only a restatement can "
            "change it.\nSee what it would do with: levelbook restatement what-if "
            "--source NAME --corrections FILE (or --scenario FILE.toml)"
        )
