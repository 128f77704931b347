"""From a question to its report: the steps, in order."""
