"""Grounding users' rules, with arithmetic that is right or refused at its line."""

import re
from collections.abc import Callable, Iterable
from typing import NoReturn

import clingo
from clingo import ast
from clingo.ast import AST, ASTType

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.results.rules import Mistake
from debconf_diag.rules.arithmetic.exact import Calculator, spelt
from debconf_diag.rules.arithmetic.magnitude import has_operator, largest_in, may_overflow
from debconf_diag.rules.arithmetic.sums import Sums
from debconf_diag.rules.language.program import TAG, Ground
from debconf_diag.rules.language.rule_file import located
from debconf_diag.rules.language.syntax import WithConstants, constants_of, is_safe, nodes

_WITH_BODY = (ASTType.Rule, ASTType.Minimize, ASTType.External)
_ADDED_BY_US = re.compile(rf"(\[#inc_base\];)|;?{TAG}\(\d+\)|;not #false")
_SPAN = re.compile(r"<string>:(\d+):(\d+)(?:-(?:(\d+):)?(\d+))?")
_UNDEFINED = re.compile(r"<string>:(\d+):\S+ info: [\w ]+:\s*(.*)")


PASSED_OVER = "has no value in some case, and there the rule is passed over"
Warn = Callable[[Mistake], None]


def refuse(mistake: Mistake) -> NoReturn:
    raise InputError(mistake.message, mistake.file, mistake.line)


def ground_program(
    parts: Iterable[tuple[str, Iterable[AST]]],
    deadline: Deadline,
    *,
    observer: Ground | None = None,
    facts: str = "",
    closed: bool = False,
    warn: Warn = lambda _: None,
) -> clingo.Control:
    """Each part is the name of a file with statements from it.

    With `closed`, an atom that nothing defines is an error, and so is a term with no value.
    """
    program = _Program(parts, deadline)
    while True:
        control = program.ground(observer, facts, closed=closed)
        if not program.make_exact(str(atom.symbol) for atom in control.symbolic_atoms):
            break
    program.sums.check(control)
    for place, term in sorted(program.undefined.items()):
        (refuse if closed else warn)(Mistake(*place, f"{term} {PASSED_OVER}"))
    for place, term in sorted(program.rescued.items()):
        warn(
            Mistake(
                *place, f"{term} leaves 32 bits on the way; it is exact here, but clingo alone gets it wrong"
            )
        )
    return control


class _Program:
    def __init__(self, parts: Iterable[tuple[str, Iterable[AST]]], deadline: Deadline) -> None:
        self.sums = Sums()
        self._deadline = deadline
        self._calculator = Calculator()
        self.undefined, self.rescued = self._calculator.undefined, self._calculator.rescued
        self._files: list[str] = []
        self._statements: list[tuple[int, AST]] = []
        for number, (name, statements) in enumerate(parts):
            self._files.append(name)
            self._statements += [(number, statement) for statement in statements]
        texts = [str(statement) for _, statement in self._statements]
        constants = constants_of(statement for _, statement in self._statements)
        # By their places among the statements, those with arithmetic that clingo still does.
        self._native: dict[int, AST] = {}
        for place, (part, statement) in enumerate(self._statements):
            deadline.check()
            if statement.ast_type not in _WITH_BODY:
                continue
            text = str(statement)
            if not constants.keys().isdisjoint(re.findall(r"[\w']+", text)):
                statement = WithConstants(constants)(statement)
                text = str(statement)
            if has_operator(text):
                self._native[place] = statement
            if statement.ast_type == ASTType.Minimize or (
                "#sum" in text and statement.ast_type == ASTType.Rule
            ):
                self._statements += [
                    (part, each) for each in self.sums.watchers(statement, self._files[part])
                ]
        self._largest = 0
        self.make_exact(texts)

    def make_exact(self, texts: Iterable[str]) -> bool:
        """Rewrite the statements that could overflow from the numbers in these texts. Says if there were any."""
        if not self._native:
            return False
        self._largest = max(self._largest, self._deadline.wait_for(lambda: largest_in(texts)))
        before = len(self._native)
        for place, statement in list(self._native.items()):
            self._deadline.check()
            # With room to spare, since a count that wraps around would never end.
            if not may_overflow(statement, 2 * self._largest):
                continue
            part = self._statements[place][0]
            exact = self._calculator.rewritten(statement, self._files[part])
            if is_safe(exact):
                self._statements[place] = part, exact
                del self._native[place]
            elif may_overflow(statement, self._largest) and is_safe(statement):
                problem = (
                    f"with numbers as large as {self._largest:,} this rule could overflow, and it cannot be "
                    "checked unless an atom or a range, as in X = 0..9, gives each variable its values"
                )
                raise InputError(problem, self._files[part], statement.location.begin.line)
        return len(self._native) < before

    def ground(
        self, observer: Ground | None, facts: str, *, closed: bool, solvable: bool = True
    ) -> clingo.Control:
        errors: list[str] = []
        self.undefined.clear()

        def log(code: clingo.MessageCode, message: str) -> None:
            if code == clingo.MessageCode.OperationUndefined and (found := _UNDEFINED.match(message)):
                self.undefined.setdefault((self._file_of(message), int(found[1])), spelt(found[2]))
            elif code == clingo.MessageCode.RuntimeError or (
                closed and code == clingo.MessageCode.AtomUndefined
            ):
                errors.append(message)

        control = clingo.Control(["--opt-strategy=usc"], logger=log, message_limit=1000)
        if observer is not None:
            control.register_observer(observer, replace=not solvable)
        with ast.ProgramBuilder(control) as builder:
            for _, statement in self._statements:
                builder.add(statement)

        def ground() -> None:
            try:
                control.add("base", [], facts)
                control.ground([("base", [])], self._calculator)
            except RuntimeError as error:
                errors.append(str(error))
            except InputError as wrapped:
                raise wrapped.args[0] from None  # clingo raises a callback's exception within a new one

        self._deadline.wait_for(ground)
        if errors and solvable and "Integer overflow" in errors[0]:
            # The solver does not say where. Without it, grounding gets far enough to tell.
            self.sums.check(self.ground(Ground(), facts, closed=closed, solvable=False))
        if errors:
            raise located(_ADDED_BY_US.sub("", errors[0]), self._file_of(errors[0]))
        self._calculator.check(control)
        return control

    def _file_of(self, message: str) -> str:
        """clingo knows no names of files here, so it is the first with a term or a rule at just that span."""
        found = _SPAN.search(message)
        if found is not None:
            line, column = int(found[1]), int(found[2])
            span = line, column, int(found[3] or line), int(found[4] or column + 1)
            for part, statement in self._statements:
                if statement.location.begin.line <= line <= statement.location.end.line:
                    places = (node.location for node, _ in nodes(statement) if hasattr(node, "location"))
                    if any((*begin[1:], *end[1:]) == span for begin, end in places):
                        return self._files[part]
        return self._files[0]
