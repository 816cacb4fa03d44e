"""A CSV of levels as a workbook with the same columns, by pandas and XlsxWriter.

Usage: python pandas_workbook.py LEVELS.csv LEVELS.xlsx
"""

import sys

import pandas as pd

levels = pd.read_csv(sys.argv[1])
levels["time_utc"] = pd.to_datetime(levels["time"], utc=True).dt.tz_localize(None)
levels.to_excel(sys.argv[2], index=False, engine="xlsxwriter")
