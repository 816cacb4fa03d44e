"""The rows of the Markdown table that a run prints."""

from measure import Cost

HEADING = "| Work | levelbook | Against | Ratio | At most | |\n|---|---|---|---|---|---|"


def ratio(work: str, ours: float, theirs: float, most: float, unit: str = "s") -> None:
    digits = 2 if unit in ("s", "KB") else 0
    verdict = "met" if ours <= most * theirs else "**missed**"
    amounts = " | ".join(f"{each:.{digits}f} {unit}".strip() for each in (ours, theirs))
    print(f"| {work} | {amounts} | {ours / theirs:.2f}x | {most}x | {verdict} |", flush=True)


def times(work: str, ours: Cost, theirs: Cost, most: float) -> None:
    ratio(work, ours.seconds, theirs.seconds, most)


def figure(work: str, value: str) -> None:
    print(f"| {work} | {value} | | | | |", flush=True)


def tenfold(work: str, big: Cost, small: Cost) -> None:
    times(f"{work}, against a tenth of it", big, small, 12)
    ratio("Its memory", big.mib, small.mib, 2, "MiB")
