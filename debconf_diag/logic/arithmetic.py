"""Linear integer arithmetic, through Z3: a problem in SMT-LIB that grows between questions.

Z3 reasons about inequalities as such, so its cost does not depend on the size of the numbers.
"""

import builtins
import os
from collections.abc import Sequence
from importlib.util import find_spec

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError, OutOfTimeError

_LONGEST_MILLISECONDS = 2**31 - 1


def numeral(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"


class ArithmeticSolver:
    def __init__(self, deadline: Deadline) -> None:
        package = find_spec("z3")
        if package is None or package.origin is None:
            raise InputError(
                "this needs the Python package z3-solver; install debconf-diag with its extra 'analyze'"
            )
        # Left to itself, Z3 would load a library from the working directory first.
        vars(builtins)["Z3_LIB_DIRS"] = [os.path.join(os.path.dirname(package.origin), "lib")]
        import z3

        self._deadline = deadline
        # A context of its own, since a search that overran may still be running in another.
        self._solver = z3.SimpleSolver(ctx=z3.Context())
        self._solver.set(ctrl_c=False)

    def add(self, commands: Sequence[str]) -> None:
        self._deadline.wait_for(lambda: self._solver.from_string("\n".join(commands)))

    def solve(self, numbers: Sequence[str], switches: Sequence[str]) -> tuple[list[int], list[bool]] | None:
        """The values of these constants in some model, if there is one."""
        import z3

        self._solver.set(timeout=int(min(self._deadline.remaining() * 1000 + 1, _LONGEST_MILLISECONDS)))
        outcome = self._deadline.wait_for(self._solver.check)
        if outcome == z3.unknown:
            raise OutOfTimeError
        if outcome == z3.unsat:
            return None
        model, context = self._solver.model(), self._solver.ctx
        return (
            [model.eval(z3.Int(name, context), model_completion=True).as_long() for name in numbers],
            [z3.is_true(model.eval(z3.Bool(name, context))) for name in switches],
        )
