"""Many daily geometric indices in NumPy, from the same definition files, with no audit trail.

Usage: python numpy_indices.py RATES.csv LEVELS.csv DEFINITION.toml...
"""

import sys
import tomllib
from pathlib import Path

import numpy as np

rates_file, levels_file, *definitions = sys.argv[1:]
cells = np.loadtxt(rates_file, delimiter=",", dtype=str)
currencies = [pair[3:] for pair in cells[0, 1:]]
days = cells[1:, 0].astype("datetime64[D]")
logs = np.log(cells[1:, 1:].astype(float))
returns = np.diff(logs, axis=0, prepend=logs[:1])

levels = []
for definition in definitions:
    index = tomllib.loads(Path(definition).read_text(encoding="utf-8"))
    starts = np.array([basket["effective"] for basket in index["weights"]], "datetime64[D]")
    shares = np.array([[b["shares"][each] for each in currencies] for b in index["weights"]])
    weights = (shares / shares.sum(axis=1, keepdims=True))[starts.searchsorted(days, "right") - 1]
    levels.append(index["base"]["level"] * np.exp((returns * weights).sum(axis=1).cumsum()))
np.savetxt(levels_file, levels, "%.2f", ",")
