"""Reading a shell line, which is never run."""
