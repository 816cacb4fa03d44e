"""Runs a method over what the book knew. Publishing, what-ifs and replay all come here."""
