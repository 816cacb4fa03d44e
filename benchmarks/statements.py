"""How many SQL statements one live level takes, with few series and with many."""

from pathlib import Path

import data
import pandas as pd
from rows import ratio
from sqlalchemy import Engine, event

from levelbook.commands import Book
from levelbook.domain.market.currencies import CURRENCIES


def statements(folder: Path) -> None:
    many, few = (_counted(folder / str(count), count) for count in (150, 2))
    ratio("SQL statements for a level of 150 series, against one of 2", many, few, 1, "")


def _counted(folder: Path, count: int) -> int:
    folder.mkdir()
    currencies = sorted(CURRENCIES - {"USD"})[:count]
    days = pd.bdate_range("2025-01-02", periods=5)
    rates = data.walks(days, [f"USD{each}" for each in currencies], 0.004)
    (definition := folder / "WIDE.toml").write_text(
        f"""code = "WIDE"
name = "Made-up index"
decimals = 2
base = {{ at = 2025-01-02, level = 100 }}
schedule = {{ calendar = "weekdays" }}
method = {{ kind = "geometric", source = "fx", currency = "USD" }}
weights = [{{ effective = 2025-01-02, shares = {{ {" = 1, ".join(currencies)} = 1 }} }}]
""",
        encoding="utf-8",
    )
    book, executed = Book(folder / "book.db", key=folder / "key"), []
    book.init("Benchmark")
    book.define(definition)

    def note(*statement: object) -> None:
        executed.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    for day in rates.index:
        book.import_rates(data.write(rates.loc[[day]], folder / "day.csv"), source="fx")
        executed.clear()
        if book.publish("WIDE", at=day).held:
            raise SystemExit(f"The level of {day} was held.")
    event.remove(Engine, "before_cursor_execute", note)
    return len(executed)
