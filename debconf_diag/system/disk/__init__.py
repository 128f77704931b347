"""What is on a system's disk: its files, dpkg's status, apt's settings, sources, lists and pins."""
