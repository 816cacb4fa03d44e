"""How weights are derived, from figures that a proposal records in full."""
