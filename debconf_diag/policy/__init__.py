"""A site's rules as constraints."""
