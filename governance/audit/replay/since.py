"""Where a replay may begin: after a checkpoint that the auditor has already replayed."""

from ....domain.errors import Refused
from ....ledger.crypto.merkle import Frontier
from ....ledger.crypto.notes import Checkpoint
from ....ledger.log.reader import Reader


def replayed_through(reader: Reader, note: str) -> int:
    """The checkpoint's position, if the events up to it are still the ones that it covers.

    The root is made from the leaves, not the stored tree. Reading an event checks its leaf.
    """
    kept, tree = Checkpoint.verify(note), Frontier()
    if kept.origin != reader.origin:
        raise Refused.of("replay.other-book", origin=kept.origin)
    if kept.size > reader.size:
        raise Refused.of("replay.cut-short", kept=kept.size, size=reader.size)
    for leaf in reader.at(kept.size).leaves():
        tree.append(leaf)
    if tree.root != kept.root:
        raise Refused.of("replay.rewritten", kept=kept.size)
    return kept.size
