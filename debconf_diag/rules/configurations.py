"""The valid configurations of a user's rules, and the rules that clash when there is none."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice

import clingo
from clingo.ast import ASTType

from debconf_diag.deadline import Deadline
from debconf_diag.logic.engine import count_models, models, solve_settings
from debconf_diag.rules.program import TAG, Ground, ground_program, plain_parts, tag_literals, tagged_parts
from debconf_diag.rules.rule_file import RuleFile, Source


class RuleSolver:
    """With #show, a configuration is its shown atoms, and those that look alike count once."""

    def __init__(self, files: Sequence[RuleFile], deadline: Deadline, *, smallest: bool = False) -> None:
        self._deadline = deadline
        self._control = ground_program(plain_parts(files), deadline)
        self._settings = solve_settings(self._control)
        self._settings.models = "0"
        self._settings.project = "show"
        if smallest:
            self._keep_smallest([atom.literal for atom in _shown(self._control, files)])

    def _keep_smallest(self, literals: Sequence[int]) -> None:
        with self._control.backend() as backend:
            backend.add_minimize(0, [(literal, 1) for literal in literals])
        self._settings.project = "no"
        sizes = [
            sum(model.cost)
            for model in islice(models(self._control, self._deadline), None if literals else 1)
        ]
        self._settings.project = "show"
        self._settings.opt_mode = f"enum,{min(sizes, default=0)}"

    def configurations(self) -> Iterator[list[str]]:
        texts: dict[clingo.Symbol, str] = {}
        for model in models(self._control, self._deadline):
            yield sorted(
                texts.get(atom) or texts.setdefault(atom, str(atom)) for atom in model.symbols(shown=True)
            )

    def count(self) -> int:
        return count_models(self._control, self._deadline)


def _shown(control: clingo.Control, files: Sequence[RuleFile]) -> Iterator[clingo.SymbolicAtom]:
    shows = [d for file in files for d in file.directives if d.ast_type == ASTType.ShowSignature]
    signatures = {(show.name, show.arity, bool(show.positive)) for show in shows}
    for signature in control.symbolic_atoms.signatures:
        if signature[0] != TAG and (not shows or signature in signatures):
            yield from (atom for atom in control.symbolic_atoms.by_signature(*signature) if atom.literal)


def clash(files: Sequence[RuleFile], deadline: Deadline) -> list[Source]:
    """Rules that leave no configuration, none of them spare.

    A rule outside the set obliges to nothing but may still justify. Otherwise any requirement would clash
    by itself, for want of a rule to justify it.
    """
    parts, sources = tagged_parts(files, permitting=True)
    control = ground_program(parts, deadline)
    literals = tag_literals(control)

    def core(numbers: Sequence[int]) -> list[int] | None:
        found: list[int] = []
        with closing(models(control, deadline, [literals[number] for number in numbers], found)) as search:
            if next(search, None) is not None:
                return None
        at_fault = set(found)
        return [number for number in numbers if literals[number] in at_fault]

    kept = core(sorted(literals)) or []
    for number in list(kept):
        if number in kept and (fewer := core([other for other in kept if other != number])) is not None:
            kept = fewer
    return [sources[number] for number in kept]


def ground_rules(files: Sequence[RuleFile], deadline: Deadline) -> tuple[Ground, dict[str, int]]:
    """The ground rules, and the numbers of the atoms that a configuration is made of."""
    ground = Ground()
    parts, sources = tagged_parts(files)
    control = ground_program(parts, deadline, observer=ground)
    ground.tags = {literal: sources[number] for number, literal in tag_literals(control).items()}
    return ground, {str(atom.symbol): atom.literal for atom in _shown(control, files)}
