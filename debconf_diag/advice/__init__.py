"""What to do about it: proposers, the one ranking, and the choice of the repairs that are shown."""
