"""Grounding a site's policy against facts about packages. What is in the configuration stays open."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple, NoReturn

import clingo
from clingo import ast
from clingo.ast import AST, ASTType

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.rules.arithmetic.grounding import ground_program
from debconf_diag.rules.language.program import (
    Ground,
    as_requirement,
    is_constraint,
    tag_literals,
    tagged,
)
from debconf_diag.rules.language.rule_file import Rule, RuleFile, Source
from debconf_diag.rules.language.syntax import constants_of, nodes

OPEN = ("in", "has")


class Mentions(NamedTuple):
    """What a policy talks about, so that only those facts need be made."""

    predicates: set[str]
    strings: set[str]


class _Quoting(ast.Transformer):
    """has(nginx) means has("nginx"). Left alone it would silently match nothing."""

    def __init__(self, constants: Collection[str]) -> None:
        self._constants = constants

    def visit_SymbolicTerm(self, term: AST) -> AST:
        bare = term.symbol.type == clingo.SymbolType.Function and term.symbol.name not in (
            "",
            *self._constants,
        )
        return term.update(symbol=clingo.String(term.symbol.name)) if bare else term


def _check_sorts(rule: Rule, given: Collection[str]) -> None:
    """A name where a package belongs, or the reverse, would make a rule silently match nothing."""
    packages: set[str] = set()
    texts: set[str] = set()
    versions: dict[str, set[str]] = {"version": set(), "older": set()}

    def refuse(problem: str) -> NoReturn:
        raise InputError(problem, rule.source.file, rule.source.line)

    for atom in (
        n.symbol for tree in rule.tree.unpool() for n, _ in nodes(tree) if n.ast_type == ASTType.SymbolicAtom
    ):
        name = getattr(atom, "name", "")
        for place, term in enumerate(atom.arguments if name in (*OPEN, *given) else ()):
            is_package = place == 0 and name != "has"
            if term.ast_type == ASTType.Variable:
                (packages if is_package else texts).add(term.name)
                versions.get("" if is_package else name, set()).add(term.name)
            elif is_package:
                refuse(
                    f"{name} takes a variable for a package, not {term}; a name goes in has({term}) or name(P, {term})"
                )
            elif term.ast_type != ASTType.SymbolicTerm or term.symbol.type == clingo.SymbolType.Number:
                refuse(f'write {term} in quotes, as in "{term}"')
    if mixed := sorted(packages & texts - {"_"}):
        refuse(f"{mixed[0]} stands both for a package and for a name or other text")
    if versions["version"] & versions["older"] - {"_"}:
        refuse("older compares only with a version that is written in the policy")


def _predicates(tree: AST) -> Iterator[str]:
    for node, _ in nodes(tree):
        if node.ast_type == ASTType.SymbolicAtom:
            symbol = node.symbol.arguments[0] if node.symbol.ast_type == ASTType.Pool else node.symbol
            yield str(getattr(symbol, "name", symbol))


class PolicyProgram:
    """A rule whose head speaks of the configuration is a requirement. Other heads define helpers."""

    def __init__(self, files: Sequence[RuleFile], given: Collection[str]) -> None:
        self.mentions = Mentions(set(), set())
        self.has_open_names = False
        self._sources: list[Source] = []
        self._parts: list[tuple[str, list[AST]]] = []
        quoting = _Quoting(constants_of(directive for file in files for directive in file.directives))
        self.files = [
            file._replace(
                rules=[Rule(quoting(tree), source) for tree, source in file.rules],
                directives=[quoting(d) for d in file.directives if d.ast_type != ASTType.ShowSignature],
            )
            for file in files
        ]
        for file in self.files:
            file.refuse_objectives()
            statements = list(file.directives)
            for rule in file.rules:
                _check_sorts(rule, given)
                statements += self._statements(rule, given)
            self._parts.append((file.name, statements))
            for statement in statements:
                self.mentions.predicates.update(_predicates(statement))
                self.has_open_names |= re.search(r"\bhas\([_A-Z]", str(statement)) is not None
                terms = (node.symbol for node, _ in nodes(statement) if node.ast_type == ASTType.SymbolicTerm)
                self.mentions.strings.update(
                    term.string for term in terms if term.type == clingo.SymbolType.String
                )

    def _statements(self, rule: Rule, given: Collection[str]) -> list[AST]:
        head, source = rule.tree.head, rule.source
        simple = head.ast_type == ASTType.Literal
        chosen = {
            name
            for each in ([head] if simple else head.elements)
            for name in _predicates(getattr(each, "literal", each))
        }
        if simple and not is_constraint(rule.tree) and chosen.isdisjoint((*OPEN, *given)):
            return [rule.tree]
        if others := sorted(chosen.difference(OPEN)):
            problem = (
                f"a policy cannot {'derive' if simple else 'choose'} {others[0]}, only in(P) and has(Name)"
            )
            raise InputError(problem, source.file, source.line)
        self._sources.append(source)
        return tagged(as_requirement(rule).tree, len(self._sources) - 1)

    def ground(self, facts: str, deadline: Deadline) -> tuple[Ground, dict[int, int | str]]:
        """The ground rules, and for each open atom in them its package's number or its name."""
        ground = Ground()
        control = ground_program(self._parts, deadline, observer=ground, facts=facts, closed=True)
        ground.tags = {literal: self._sources[number] for number, literal in tag_literals(control).items()}
        used = {abs(literal) for rule in ground.rules for literal, _ in rule.body}
        readers: dict[str, Callable[[clingo.Symbol], int | str]] = {
            "in": lambda s: s.number,
            "has": lambda s: s.string,
        }
        leaves = {
            atom.literal: read(atom.symbol.arguments[0])
            for name, read in readers.items()
            for atom in control.symbolic_atoms.by_signature(name, 1)
            if atom.literal in used
        }
        return ground, leaves
