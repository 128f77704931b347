"""Exit statuses."""

FINE = 0
FAULTY = 1
BAD_INPUT = 2
UNDECIDED = 3
CRASHED = 70
INTERRUPTED = 130

OF_VERDICT = {"installable": FINE, "impossible": FAULTY, "blocked": FAULTY, "undecided": UNDECIDED}
OF_VERDICT |= {"passed": FINE, "failed": FAULTY}
