"""What is amiss with a machine, whatever is asked of it. Each kind of finding has a module."""
