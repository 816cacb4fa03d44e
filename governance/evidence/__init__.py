"""Evidence packs: one zip that a regulator can verify with nothing else."""
