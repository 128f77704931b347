"""Talking to apt: its command line, its simulation and its solver protocol."""
