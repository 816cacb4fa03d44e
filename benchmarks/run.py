"""Measures each speed and memory target as a ratio within one run, and prints a Markdown table.

Usage: python benchmarks/run.py [live] [statements] [large] [arithmetic] [indices] [fixings]
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from daily import arithmetic, indices
from fixings import fixings
from large import large
from live import live
from rows import HEADING
from statements import statements

GROUPS = {each.__name__: each for each in (live, statements, large, arithmetic, indices, fixings)}

if not set(sys.argv[1:]) <= GROUPS.keys():
    raise SystemExit(__doc__)
print(HEADING)
for name in sys.argv[1:] or GROUPS:
    with TemporaryDirectory(prefix="levelbook-bench-") as folder:
        GROUPS[name](Path(folder))
