"""Upcasts what events of schema version 1 hold. The words and names here must never change."""

import re
from collections.abc import Iterable
from functools import cache
from typing import Any

from ..flags import Flag, by_series
from ..market.currencies import is_pair

_FLAGS = {
    "assumed.no-roll": "assumed: no roll yet, though the calendar ends before the roll",
    "carried": "carried: <series> from <observed>",
    "disrupted.both": "disrupted: the roll waits for <near> and <far> to settle",
    "disrupted.roll": "disrupted: the roll waits for <contract> to settle",
    "floored": "floored: the level reached zero, and stays there",
    "judgement": "judgement: <series> at <observed>",
    "jump.inverted": "jump: <series> went from <before> to <now>, and looks inverted",
    "jump.scaled": "jump: <series> went from <before> to <now>, "
    "and looks off by a factor of <factor>",
    "jump": r"jump: <series> went from <before> to <now> \(<change>\)",
    "repeated.open-rate": "repeated: the previous open rate, for want of a swap mid",
    "repeated.spot": "repeated: spot mid of <day>",
    "repeated.swap": "repeated: nightly swap of <day>",
    "stale": "stale: <series> unchanged for <days> business days or more",
    "widened.quotes-both": "widened: quotes joined the trades for the bid and the ask",
    "widened.quotes": "widened: quotes joined the trades for the <side>",
    "widened.window": "widened: <tenor> window of <minutes> minutes",
}
_DROPPED = {
    "provider over half": "dominant",
    "same time and provider": "same-time",
    "under EUR 750,000": "small",
    "trades sufficed": "not-needed",
    "lowest tenth": "low",
    "highest tenth": "high",
    "too few values": "too-few",
}


def flags(sentences: Iterable[str]) -> tuple[Flag, ...]:
    return tuple(map(_flag, sentences))


def alerts(sentences: Iterable[str]) -> tuple[Flag, ...]:
    return by_series(flags(sentences))


def detail(record: Any) -> Any:
    """A fixing's, whose reasons for dropping a value were words."""
    match record:
        case {"spot": {"dropped": dict()}}:
            return {
                tenor: window
                | {
                    "dropped": {
                        _DROPPED.get(why, why): ids for why, ids in window["dropped"].items()
                    }
                }
                for tenor, window in record.items()
            }
    return record


def departure(stored: dict[str, Any]) -> dict[str, Any]:
    """It held a sentence, which stands in the words of its day."""
    return {"kind": stored["kind"], "cause": {"code": stored["rule"], "words": stored["message"]}}


def rate_block(stored: dict[str, Any]) -> dict[str, Any]:
    kinds = {series: _kind(series) for series in stored["values"] if not is_pair(series)}
    return stored | {"kinds": kinds}


def _kind(series: str) -> str:
    name, _, suffix = series.partition("/")
    if is_pair(name) and re.fullmatch(r"\d+[DWMY]", suffix):
        return "forward"
    return "settlement" if re.fullmatch(r"\d{4}-\d\d", suffix) else "interest"


def _flag(sentence: str) -> Flag:
    for code, pattern in _patterns().items():
        if found := pattern.fullmatch(sentence):
            return Flag.of(code, **found.groupdict())
    family, _, words = sentence.partition(": ")
    return Flag.of(f"{family}.other", words=words)


@cache
def _patterns() -> dict[str, re.Pattern[str]]:
    return {
        code: re.compile(re.sub(r"<\w+>", r"(?P\g<0>.+?)", text)) for code, text in _FLAGS.items()
    }
