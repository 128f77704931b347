"""One, some or all valid configurations, or their number."""

from collections.abc import Sequence
from itertools import islice

from debconf_diag.deadline import Deadline
from debconf_diag.results.rules import Optimum, Solutions, cited
from debconf_diag.rules.arithmetic.grounding import Warn
from debconf_diag.rules.language.rule_file import RuleFile
from debconf_diag.rules.language.syntax import is_number
from debconf_diag.rules.models.configurations import RuleSolver, clash


def solve(
    files: Sequence[RuleFile], most: int | None, deadline: Deadline, warn: Warn, *, smallest: bool = False
) -> Solutions:
    """`most` None lists all configurations, and 0 only counts them."""
    solver = RuleSolver(files, deadline, warn, smallest=smallest)
    found = sorted(map(tuple, islice(solver.configurations(), most)), key=lambda atoms: (len(atoms), atoms))
    count = solver.count() if most == 0 else len(found) if len(found) != most else None
    clashing = tuple(map(cited, clash(files, deadline))) if count == 0 else ()
    optimum = tuple(_optimum(files, *level) for level in solver.costs.items())
    return Solutions(tuple(found), count, clashing, optimum)


def _optimum(files: Sequence[RuleFile], priority: int, cost: int) -> Optimum:
    """Where one priority has objectives of both kinds, its total is a cost, less what is maximized."""
    maximized = (
        objective.maximized
        for file in files
        for objective in file.objectives
        if not is_number(objective.tree.priority) or objective.tree.priority.symbol.number == priority
    )
    return Optimum(priority, "maximize", -cost) if all(maximized) else Optimum(priority, "minimize", cost)
