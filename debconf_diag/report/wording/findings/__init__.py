"""The sentences for findings: a module for each kind, and `telling` to choose among them."""
