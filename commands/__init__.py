"""Use cases, and under cli/ the command line over them."""
