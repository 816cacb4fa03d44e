"""A signed, append-only event store. It knows nothing of indices."""
