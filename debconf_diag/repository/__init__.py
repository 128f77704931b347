"""The whole-repository check: what is broken, its root causes, and what is new."""
