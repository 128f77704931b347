"""clingo with integer variables, through clingcon: a program that grows between questions."""

from collections.abc import Sequence
from contextlib import closing

import clingo
from clingo import ast

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.logic.engine import models

# What clingcon's variables can hold.
LARGEST = 2**30 - 1


class ArithmeticSolver:
    def __init__(self, deadline: Deadline) -> None:
        try:
            from clingcon import ClingconTheory
        except ImportError:
            raise InputError(
                "this needs the Python package clingcon; install debconf-diag with its extra 'analyze'"
            ) from None
        self._deadline = deadline
        self._control = clingo.Control(["--warn=none"])
        self._theory = ClingconTheory()  # type: ignore[no-untyped-call]
        self._theory.register(self._control)
        self._parts = 0

    def add(self, lines: Sequence[str]) -> None:
        self._parts += 1
        name = f"part{self._parts}"

        def ground() -> None:
            with ast.ProgramBuilder(self._control) as builder:
                text = "\n".join([f"#program {name}.", *lines])
                ast.parse_string(text, lambda statement: self._theory.rewrite_ast(statement, builder.add))
            self._control.ground([("base", []), (name, [])][self._parts > 1 :])
            self._theory.prepare(self._control)

        self._deadline.wait_for(ground)

    def solve(self, goal: str) -> tuple[list[str], dict[str, int]] | None:
        """The shown atoms and the variables' values in a model that has the atom `goal`."""
        atom = self._control.symbolic_atoms[clingo.parse_term(goal)]
        assert atom is not None
        with closing(models(self._control, self._deadline, [atom.literal])) as search:
            for model in search:
                values = {
                    str(name): int(str(value)) for name, value in self._theory.assignment(model.thread_id)
                }
                return [str(symbol) for symbol in model.symbols(shown=True)], values
        return None
