"""Rule files: reading, proofreading, and making programs of them."""
