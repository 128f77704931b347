"""Debian's vocabulary: version, relation, architecture, stanza, package."""
