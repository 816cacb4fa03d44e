"""The fallbacks that a level took, and the alerts that its inputs raised."""

from collections.abc import Iterable

from .messages import Message

# Nothing stores or compares these words. A code's family is shown before them, and in `status`.
_WORDING = {
    "assumed.no-roll": "no roll yet, though the calendar ends before the roll",
    "carried": "{series} from {observed}",
    "carried.close": "{currency} from the close of {day}",
    "disrupted.roll": "the roll waits for {contract} to settle",
    "disrupted.expired": "{contract} has expired, and is left at its settlement of {observed}",
    "disrupted.both": "the roll waits for {near} and {far} to settle",
    "floored": "the level reached zero, and stays there",
    "implausible.first": "{series} starts at {now}, where {source} gives {reference}",
    "implausible.forward": "{series} looks like points: it is {now}, and spot in {source} {spot}",
    "implausible.rate": "{series} is {now}%, outside {lowest}% to {highest}%",
    "implausible.swap": "the {series} swap looks like pips: {swap} a night is {percent}% a year",
    "judgement": "{series} at {observed}",
    "jump": "{series} went from {before} to {now} ({change})",
    "jump.points": "{series} went from {before}% to {now}%",
    "jump.inverted": "{series} went from {before} to {now}, and looks inverted",
    "jump.scaled": "{series} went from {before} to {now}, and looks off by a factor of {factor}",
    "repeated.open-rate": "the previous open rate, for want of a swap mid",
    "repeated.spot": "spot mid of {day}",
    "repeated.swap": "nightly swap of {day}",
    "skipped": "{series} of {day}, since the calendar is closed then",
    "stale": "{series} unchanged for {days} business days or more",
    "widened.quotes": "quotes joined the trades for the {side}",
    "widened.quotes-both": "quotes joined the trades for the bid and the ask",
    "widened.window": "{tenor} window of {minutes} minutes",
}


class Flag(Message):
    @property
    def detail(self) -> str:
        try:
            return _WORDING[self.code].format_map(self.values)
        except KeyError:  # Another package's, or another release's.
            return self.values.get("words") or self.listed()

    @property
    def is_fallback(self) -> bool:
        """Whether an older value stood in for one that was missing."""
        return self.family in ("carried", "repeated")

    def __str__(self) -> str:
        return f"{self.family}: {self.detail}"


def by_series(alerts: Iterable[Flag]) -> tuple[Flag, ...]:
    """Each once, in the one order in which a level's alerts are kept."""
    return tuple(sorted(set(alerts), key=lambda flag: (flag.values.get("series", ""), flag)))
