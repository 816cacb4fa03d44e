"""Five geometric indices in pandas, with no audit trail.

Usage: python pandas_indices.py RATES.csv WEIGHTS.json LEVELS.csv
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

rates_file, weights_file, levels_file = sys.argv[1:]
rates = pd.read_csv(rates_file, index_col="time")
per_dollar = pd.DataFrame({"USD": 0.0}, index=rates.index)
for pair, values in np.log(rates).items():
    per_dollar[pair.replace("USD", "")] = values if pair.startswith("USD") else -values

levels = pd.DataFrame(index=rates.index)
for code, index in json.loads(Path(weights_file).read_text(encoding="utf-8")).items():
    returns = per_dollar.sub(per_dollar[index["currency"]], axis=0).diff()
    weights = pd.DataFrame(index["weights"]).T.fillna(0) / 100
    in_force = weights.reindex(rates.index, method="ffill")
    chain = np.exp((returns[weights.columns] * in_force).sum(axis=1).cumsum())
    levels[code] = (100 * chain / chain[index["base"]]).round(2)
levels.to_csv(levels_file)
