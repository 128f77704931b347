"""Configuration models: solving and validating."""
