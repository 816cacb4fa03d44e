"""The layouts of rates files, one to a module."""
