"""Read models, all of which can be dropped and rebuilt from the events."""
