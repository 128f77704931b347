"""The two stages, the three sets, hints, repairs on paper, and the reproducer."""
