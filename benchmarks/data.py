"""Seeded, made-up market data and definitions for the benchmarks."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

RXY = ["RXYH", "RXYY", "RXYRH", "RXYRY", "RXYBH"]
PER_DOLLAR = (
    """CNH CNY CAD CHF HKD JPY MYR RUB SGD THB KRW ZAR AED SAR HUF PLN DKK SEK NOK TRY MXN"""
)
PAIRS = [f"USD{each}" for each in PER_DOLLAR.split()] + ["AUDUSD", "EURUSD", "GBPUSD", "NZDUSD"]
TWELVE = [pair[3:] for pair in PAIRS[1:13]]
DAILY_PERIOD = ("2005-01-03", "2024-12-31")


def rxy_hours(first: str, last: str) -> pd.DatetimeIndex:
    """Monday 06:00 to Friday 16:00 in Hong Kong, without 17:00 and 18:00."""
    hours = pd.date_range(first, last, freq="h", tz="Asia/Hong_Kong")
    of_week = hours.dayofweek * 24 + hours.hour
    return hours[(of_week >= 6) & (of_week <= 4 * 24 + 16) & ~hours.hour.isin([17, 18])]


def walks(times: pd.DatetimeIndex, pairs: list[str], step: float) -> pd.DataFrame:
    random = np.random.default_rng(2010)
    logs = random.normal(0, step, (len(times), len(pairs))).cumsum(axis=0)
    rates = np.exp(logs) * random.uniform(1, 9, len(pairs))
    labels = [time.isoformat() if time.tz else str(time.date()) for time in times]
    return pd.DataFrame(rates, pd.Index(labels, name="time"), pairs)


def write(rates: pd.DataFrame, path: Path) -> Path:
    rates.to_csv(path, float_format="%.5f")
    return path


def daily_rates() -> pd.DataFrame:
    return walks(pd.bdate_range(*DAILY_PERIOD), [f"USD{each}" for each in TWELVE], 0.004)


def daily_definition(folder: Path, number: int, kind: str) -> Path:
    """Twelve currencies over twenty years, with new weights each July."""
    random = np.random.default_rng(number)
    lines = [
        f'code = "D{number}"\nname = "Made-up index {number}"\ndecimals = 2',
        f"base = {{ at = {DAILY_PERIOD[0]}, level = 1000 }}",
        'schedule = { calendar = "weekdays" }',
        f'method = {{ kind = "{kind}", source = "fx", currency = "USD" }}',
    ]
    for day in [DAILY_PERIOD[0], *(date(year, 7, 1) for year in range(2005, 2025))]:
        shares = ", ".join(f"{each} = {random.integers(1, 30)}" for each in TWELVE)
        lines.append(f"[[weights]]\neffective = {day}\nshares = {{ {shares} }}")
    path = folder / f"D{number}.toml"
    path.write_text("\n".join(lines), encoding="utf-8")
    return path


def catalogue_options(codes: list[str]) -> list[str]:
    return [word for code in codes for word in ("--catalogue", code)]


def quotes(path: Path, pairs: list[str], day: str, count: int) -> Path:
    """Trades and quotes spread evenly over the twelve hours to 17:00 in Frankfurt."""
    random = np.random.default_rng(360)
    close = pd.Timestamp(f"{day} 17:00", tz="Europe/Berlin").tz_convert(None)
    times = close - pd.to_timedelta(np.sort(random.integers(0, 43_200_000, count))[::-1], "ms")
    is_spot = random.random(count) < 0.8
    noise = random.normal(0, 1, count)
    columns = {
        "time": np.datetime_as_string(times.to_numpy(), unit="ms", timezone="UTC"),
        "pair": random.choice(pairs, count),
        "tenor": np.where(is_spot, "spot", "tn"),
        "side": random.choice(["bid", "ask"], count),
        "kind": random.choice(["trade", "quote"], count, p=[0.1, 0.9]),
        "provider": random.choice(list("ABCDEFGH"), count),
        "price": np.where(is_spot, 1.1 + noise / 5_000, noise / 100_000),
        "notional_eur": random.choice([500_000, 1_000_000, 8_000_000], count),
    }
    pd.DataFrame(columns).to_csv(path, index=False, float_format="%.7f")
    return path
