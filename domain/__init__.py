"""Aggregates, events and calculations. Nothing here reads a file, a clock or a database."""
