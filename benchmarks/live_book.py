"""Makes a book as a live one is made: each hour, one import and one publication of five indices.

Usage: python live_book.py BOOK.db RATES.csv
"""

import sys
from datetime import datetime, timedelta
from pathlib import Path

import data
import time_machine

from levelbook.commands import Book

book_file, rates_file = map(Path, sys.argv[1:])
header, *rows = rates_file.read_text(encoding="utf-8").splitlines()
book = Book(book_file, key=book_file.with_name("key"))
delivery = book_file.with_name("hour.csv")

for row in rows:
    hour = datetime.fromisoformat(row.partition(",")[0])
    with time_machine.travel(hour + timedelta(minutes=2)):
        if not book_file.exists():
            book.init("Benchmark")
            for code in data.RXY:
                book.define_from_catalogue(code, start=hour, level=100)
        delivery.write_text(f"{header}\n{row}\n", encoding="utf-8")
        book.import_rates(delivery, source="wmr")
        book.publish(*data.RXY)
