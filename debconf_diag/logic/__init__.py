"""RRL facts, the models, and the only code that runs clingo."""
