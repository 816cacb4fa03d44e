"""A made-up index that is up to date but for today, whose yen comes with a slipped point."""

import random
from datetime import date, timedelta

from ....domain.time.calendars import each_day, is_weekday

LIVE = "MADE-UP"
_HISTORY = timedelta(days=180)
_RATES: tuple[float, ...] = (0.92, 148.0, 0.79)
_HEADER = "time,USDEUR,USDJPY,USDGBP\n"

# Its days are those of its source, so that there is a level today even at a weekend.
_DEFINITION = """\
code = "{code}"
name = "Dollar basket on made-up rates"
policy = "strict"
decimals = 2
launch = {today}
base = {{ at = {start}, level = 100 }}
schedule = {{ calendar = "source" }}
method = {{ kind = "geometric", source = "desk", currency = "USD" }}
weights = [{{ effective = {start}, percent = {{ EUR = 50, JPY = 30, GBP = 20 }} }}]
"""

_SETTINGS = """\
[[source]]
name = "desk"
folder = "inbox"
settle_seconds = 0

[[destination]]
url = "site"
"""

_SHARES = "currency,trade,turnover\nEUR,19,31\nJPY,6,22\nGBP,5,13\n"


def live_files(today: date) -> dict[str, bytes]:
    earlier = list(filter(is_weekday, each_day(today - _HISTORY, today - timedelta(days=1))))
    chance, rates, rows = random.Random(1), _RATES, []
    for day in (*earlier, today):
        euro, yen, pound = rates = tuple(
            rate * (1 + chance.uniform(-0.006, 0.006)) for rate in rates
        )
        rows.append(f"{day},{euro:.4f},{yen:.2f},{pound:.4f}\n")
    texts = {
        f"{LIVE}.toml": _DEFINITION.format(code=LIVE, start=earlier[0], today=today),
        "made-up-history.csv": _HEADER + "".join(rows[:-1]),
        "inbox/today.csv": _HEADER + rows[-1].replace(f"{yen:.2f}", f"{round(yen, 2) / 10:.3f}"),
        "resent.csv": _HEADER + rows[-1],
        "made-up-shares.csv": _SHARES,
        "levelbook.toml": _SETTINGS,
    }
    return {name: text.encode() for name, text in texts.items()}
