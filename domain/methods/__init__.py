"""Pure calculations, one module for each. See docs/methods.md for how to add one."""
