"""The rule language by itself: read, solve, validate and analyse."""
