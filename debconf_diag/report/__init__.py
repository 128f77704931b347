"""One module a format, all from the same results and the same sentences."""
