"""The machine, and what apt and dpkg would choose on it: candidates, obstacles, autoremove, the order of work."""
