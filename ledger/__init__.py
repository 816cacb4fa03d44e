"""The event store: an append-only log, its Merkle tree, and the keys that sign it."""
