"""What a live level read, in the form in which its event points to it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, tzinfo
from decimal import Decimal
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ..inputs.tracks import Track
from ..methods.base import Step
from ..time.moments import moment_of


class Read(NamedTuple):
    """Observations of one time, from one event."""

    source: str
    recorded: int
    time: date
    series: tuple[str, ...]
    values: tuple[Decimal, ...] | None


def grouped(
    read: Iterable[tuple[str, int, Any, str, Any]], *, with_values: bool = True
) -> tuple[Read, ...]:
    """From (source, position, time, series, value), in the order of first reading."""
    groups: dict[tuple[str, int, Any], dict[str, Any]] = {}
    for source, position, time, series, value in read:
        groups.setdefault((source, position, time), {})[series] = value
    return tuple(
        Read(*key, tuple(values), tuple(values.values()) if with_values else None)
        for key, values in groups.items()
    )


def read_by(step: Step, with_values: bool) -> tuple[Read, ...]:
    read = ((r.source, r.position, r.observed, r.series, r.value) for r in step.readings)
    return grouped(read, with_values=with_values)


def read_along(
    tracks: Sequence[Track], zone: tzinfo, with_values: bool
) -> Iterator[tuple[Read, ...]]:
    """For each level of an estimate, what `read_by` would give for its step."""
    keys, names = [each.key for each in tracks], tuple(each.key.series for each in tracks)
    origins = np.array([(each.positions(), each.observed) for each in tracks])
    are_together = (origins == origins[0]).all(axis=(0, 1)).tolist()
    values = zip(*(each.values() for each in tracks), strict=True) if with_values else repeat(None)
    for at, (position, stamp, own) in enumerate(zip(*origins[0].tolist(), values, strict=False)):
        if are_together[at]:  # Mostly, one delivery gave all that a level read.
            time = moment_of(stamp, keys[0].dated, zone)
            yield (Read(keys[0].source, position, time, names, own),)
            continue
        apart = zip(keys, origins[:, :, at].tolist(), own or repeat(None), strict=False)
        read = (
            (key.source, position, moment_of(stamp, key.dated, zone), key.series, value)
            for key, (position, stamp), value in apart
        )
        yield grouped(read, with_values=with_values)
