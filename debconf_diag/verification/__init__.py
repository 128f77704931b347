"""Re-checking a saved report, with neither clingo nor the search that made it."""
