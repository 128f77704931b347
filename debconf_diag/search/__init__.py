"""Algorithms on constraints alone: propagate, choose, minimise, find causes, prove."""
