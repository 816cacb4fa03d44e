"""How far long work has got. Counting costs nothing unless someone is watching."""

from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(eq=False)
class Stage:
    what: str
    total: float
    done: float = 0
    shown: float = 0  # The furthest that a watcher has seen it.


STAGES: ContextVar[list[Stage] | None] = ContextVar("stages", default=None)
"""Those under way, outermost first. A watcher sets the list."""


def tracked(items: Iterable[T], what: str, total: int) -> Iterable[T]:
    stages = STAGES.get()
    return items if stages is None else _counted(items, Stage(what, total), stages)


def _counted(items: Iterable[T], stage: Stage, stages: list[Stage]) -> Iterator[T]:
    stages.append(stage)
    try:
        for item in items:
            yield item
            stage.done += 1
    finally:
        stages.remove(stage)


def share_done(stages: Iterable[Stage]) -> float:
    """Of the outermost. Each other stage is a part of one item of the stage around it."""
    share, weight = 0.0, 1.0
    for stage in stages:
        weight /= max(stage.total, 1)
        share += weight * min(stage.done, stage.total)
    return min(share, 1)
