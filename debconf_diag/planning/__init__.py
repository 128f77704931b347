"""Changing an installed system: harm, plans and apt commands."""
