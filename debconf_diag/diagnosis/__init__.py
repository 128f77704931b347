"""The two stages, causes, proofs, hints and repairs."""
