"""Decides which levels may be made, and turns them into events."""
