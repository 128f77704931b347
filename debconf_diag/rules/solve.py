"""One, some or all valid configurations, or their number."""

from collections.abc import Sequence
from itertools import islice

from debconf_diag.deadline import Deadline
from debconf_diag.results.rules import Solutions, cited
from debconf_diag.rules.configurations import RuleSolver, clash
from debconf_diag.rules.rule_file import RuleFile


def solve(
    files: Sequence[RuleFile], most: int | None, deadline: Deadline, *, smallest: bool = False
) -> Solutions:
    """`most` None lists all configurations, and 0 only counts them."""
    solver = RuleSolver(files, deadline, smallest=smallest)
    found = sorted(map(tuple, islice(solver.configurations(), most)), key=lambda atoms: (len(atoms), atoms))
    count = solver.count() if most == 0 else len(found) if len(found) != most else None
    return Solutions(tuple(found), count, tuple(map(cited, clash(files, deadline))) if count == 0 else ())
