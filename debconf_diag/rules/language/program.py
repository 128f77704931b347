"""Users' rules as programs for clingo: with requirements, with each rule switchable, or as ground rules."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import clingo
from clingo import ast
from clingo.ast import AST, ASTType

from debconf_diag.errors import InputError
from debconf_diag.rules.language.rule_file import Rule, RuleFile, Source

# No rule file can spell this name, so it cannot collide with a user's.
TAG = "rule number"


class GroundRule(NamedTuple):
    """The body holds if the weights of its true literals reach `bound`. A negative literal is a negated atom."""

    head: tuple[int, ...]
    body: tuple[tuple[int, int], ...]
    bound: int
    choice: bool


class Ground(clingo.Observer):
    """Collects ground rules. `tags` says which atoms stand for source rules."""

    def __init__(self) -> None:
        self.rules: list[GroundRule] = []
        self.tags: dict[int, Source] = {}
        self._defining: dict[int, list[GroundRule]] = {}

    def init_program(self, incremental: bool) -> None:
        """A program is ground anew where its arithmetic turns out to need more care."""
        self.rules.clear()
        self._defining.clear()

    def rule(self, choice: bool, head: Sequence[int], body: Sequence[int]) -> None:
        self.weight_rule(choice, head, len(body), [(literal, 1) for literal in body])

    def weight_rule(
        self, choice: bool, head: Sequence[int], lower_bound: int, body: Sequence[tuple[int, int]]
    ) -> None:
        self.rules.append(GroundRule(tuple(head), tuple(body), lower_bound, choice))
        for atom in head:
            self._defining.setdefault(atom, []).append(self.rules[-1])

    def defining(self, atom: int) -> Sequence[GroundRule]:
        return self._defining.get(atom, ())

    def source(self, rule: GroundRule) -> Source | None:
        """Under a head with bounds, the grounder moves the body, and so the tag, into a rule of its own."""
        inner = (each for literal, _ in rule.body for each in self.defining(literal)[:1])
        literals = (literal for each in (rule, *inner) for literal, _ in each.body)
        return next((self.tags[literal] for literal in literals if literal in self.tags), None)


def as_requirement(rule: Rule) -> Rule:
    """A rule that restricts and justifies nothing: where its body holds, its head must."""
    head, place = rule.tree.head, rule.tree.location
    if head.ast_type == ASTType.HeadAggregate:
        raise InputError("write a bound on a head as L { ... } U", rule.source.file, rule.source.line)
    if head.ast_type == ASTType.Literal:
        unmet = head.update(
            sign=ast.Sign.DoubleNegation if head.sign == ast.Sign.Negation else ast.Sign.Negation
        )
    else:
        unmet = ast.Literal(place, ast.Sign.Negation, head)
    never = ast.Literal(place, ast.Sign.NoSign, ast.BooleanConstant(0))
    return Rule(rule.tree.update(head=never, body=[*rule.tree.body, unmet]), rule.source)


def is_constraint(tree: AST) -> bool:
    return bool(tree.head.ast_type == ASTType.Literal and tree.head.atom.ast_type != ASTType.SymbolicAtom)


def as_permission(tree: AST) -> Iterator[AST]:
    """What is left of a rule that no longer obliges: it may still justify its head."""
    head = tree.head
    if head.ast_type != ASTType.Literal:
        yield tree.update(head=head.update(left_guard=None, right_guard=None))
    elif not is_constraint(tree) and head.sign == ast.Sign.NoSign:
        yield tree.update(
            head=ast.Aggregate(tree.location, None, [ast.ConditionalLiteral(tree.location, head, [])], None)
        )


def tagged(tree: AST, number: int) -> list[AST]:
    """The rule, holding only while a free atom with its number does."""
    place = tree.location
    atom = ast.SymbolicAtom(ast.Function(place, TAG, [ast.SymbolicTerm(place, clingo.Number(number))], 0))
    free = ast.External(place, atom, [], ast.SymbolicTerm(place, clingo.Function("free")))
    return [tree.update(body=[*tree.body, ast.Literal(place, ast.Sign.NoSign, atom)]), free]


def tag_literals(control: clingo.Control) -> dict[int, int]:
    return {
        atom.symbol.arguments[0].number: atom.literal for atom in control.symbolic_atoms.by_signature(TAG, 1)
    }


def plain_parts(files: Iterable[RuleFile]) -> list[tuple[str, list[AST]]]:
    return [(file.name, [*file.directives, *(rule.tree for rule in file.statements)]) for file in files]


def tagged_parts(
    files: Iterable[RuleFile], *, permitting: bool = False
) -> tuple[list[tuple[str, list[AST]]], list[Source]]:
    sources: list[Source] = []
    parts = []
    for file in files:
        statements = list(file.directives)
        for tree, source in file.rules:
            statements += [*tagged(tree, len(sources)), *(as_permission(tree) if permitting else ())]
            sources.append(source)
        parts.append((file.name, statements))
    return parts, sources
