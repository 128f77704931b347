"""Why: causes, the three sets and hints, and the reason for each package that is in, kept back or lost."""
