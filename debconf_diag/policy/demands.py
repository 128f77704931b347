"""A ground policy as formulas that must hold. A leaf is a package's number, for in/1, or a name, for has/1."""

from collections.abc import Iterator, Mapping

from debconf_diag.errors import InputError
from debconf_diag.rules.language.program import Ground, GroundRule
from debconf_diag.rules.language.rule_file import Source
from debconf_diag.rules.tables.formula import TRUE, Formula, any_of, at_least, negated

_LARGEST_COUNT = 200_000
_DEEPEST_HELPERS = 60


class Demands:
    """`pairs` remembers the formulas that say "two of these", since "at most one" has a far shorter form."""

    def __init__(self, ground: Ground, leaves: Mapping[int, int | str]) -> None:
        self._ground = ground
        self._known = {atom: Formula("leaf", leaf=leaf) for atom, leaf in leaves.items()} | dict.fromkeys(
            ground.tags, TRUE
        )
        self.pairs: dict[Formula, list[Formula]] = {}

    def __iter__(self) -> Iterator[tuple[Source, Formula]]:
        for rule in self._ground.rules:
            if not rule.head and (source := self._ground.source(rule)) is not None:
                yield source, negated(self._body(rule, source, 0))

    def _body(self, rule: GroundRule, source: Source, depth: int) -> Formula:
        size = sum(weight for _, weight in rule.body)
        if size > _LARGEST_COUNT or (rule.bound < size and size * rule.bound > _LARGEST_COUNT):
            raise InputError(
                "this rule counts too many things up to too high a bound", source.file, source.line
            )
        parts = [
            self._literal(literal, source, depth) for literal, weight in rule.body for _ in range(weight)
        ]
        formula = at_least(rule.bound, parts)
        if rule.bound == 2 < len(parts):
            self.pairs[formula] = parts
        return formula

    def _literal(self, literal: int, source: Source, depth: int) -> Formula:
        atom = abs(literal)
        if atom not in self._known:
            if depth > _DEEPEST_HELPERS:
                raise InputError(
                    "a helper that rests on in or has may not be recursive", source.file, source.line
                )
            self._known[atom] = any_of(
                [self._body(rule, source, depth + 1) for rule in self._ground.defining(atom)]
            )
        return self._known[atom] if literal > 0 else negated(self._known[atom])
