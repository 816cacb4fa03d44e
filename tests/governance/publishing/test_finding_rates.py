"""The index of deliveries is read bit by bit, and must answer as a plain list of them would."""

import random
from datetime import date, timedelta

import pytest

from levelbook.commands.runtime.session import reading
from levelbook.domain.market.series import Series, SeriesKey
from levelbook.domain.time.moments import stamp_of

NAMES = ["USDEUR", "USDJPY", "USDGBP"]


@pytest.mark.parametrize("seed", range(3))
def test_any_period_of_any_series_at_any_position(desk, seed):
    chance, held = random.Random(seed), []
    days = chance.sample([date(2020, 1, 1) + timedelta(n) for n in range(1_500)], 40)
    while days:
        own = [days.pop() for _ in range(min(chance.choice([1, 1, 1, 3]), len(days)))]
        names = chance.sample(NAMES, chance.randint(1, 3))
        rows = [(day, name, f"1.{chance.randrange(10, 99)}") for day in own for name in names]
        desk.rates("fx", *(",".join(map(str, row)) for row in rows))
        held += [(stamp_of(day), name, value, desk.position()) for day, name, value in rows]
    with reading(desk.session()) as book:
        for _ in range(200):
            view, name = book.at(chance.randint(2, book.position)), chance.choice(NAMES)
            start, end = sorted(chance.choice(held)[0] for _ in range(2))
            known = sorted(row for row in held if row[1] == name and row[3] <= view.position)
            key = SeriesKey("fx", name, dated=True)
            series = Series(view.rates.columns(key, start, end))
            assert [
                (stamp, name, series.value(row)[0], series.value(row)[1].position)
                for row, stamp in enumerate(series.times.tolist())
                if start <= stamp <= end
            ] == [row for row in known if start <= row[0] <= end]
            ends = {position: stamp for stamp, *_, position in known}.values()
            before = max((each for each in ends if each < start), default=None)
            assert view.rates.column_end_before(key, start) == before
