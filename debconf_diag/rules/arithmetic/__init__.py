"""Arithmetic that is exact or refused, since clingo's own has 32 bits."""
