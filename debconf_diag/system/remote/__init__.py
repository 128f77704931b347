"""A system's sources as they are now. Nothing here runs without --fetch."""
