"""The universe of packages, the resolver of relations, constraints and requests."""
