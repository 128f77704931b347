"""The valid configurations of a user's rules, and the rules that clash when there is none."""

from collections.abc import Iterator, Sequence
from contextlib import closing

import clingo
from clingo.ast import ASTType

from debconf_diag.deadline import Deadline
from debconf_diag.limits import LARGEST_NUMBER
from debconf_diag.logic.engine import count_models, models, solve_settings
from debconf_diag.rules.arithmetic.grounding import Warn, ground_program
from debconf_diag.rules.arithmetic.sums import WEIGHT
from debconf_diag.rules.language.program import TAG, Ground, plain_parts, tag_literals, tagged_parts
from debconf_diag.rules.language.rule_file import RuleFile, Source

_LAST_PRIORITY = -LARGEST_NUMBER


class RuleSolver:
    """With #show, a configuration is its shown atoms, and those that look alike count once.

    With objectives only the best configurations are left, and `smallest` then decides among those.
    """

    def __init__(
        self, files: Sequence[RuleFile], deadline: Deadline, warn: Warn, *, smallest: bool = False
    ) -> None:
        self._deadline = deadline
        self._control = ground_program(plain_parts(files), deadline, warn=warn)
        self._settings = solve_settings(self._control)
        self._settings.models = "0"
        self._settings.project = "show"
        # The least total of each priority, the highest first.
        self.costs: dict[int, int] = {}
        if smallest:
            literals = [(atom.literal, 1) for atom in _shown(self._control, files)]
            with self._control.backend() as backend:
                backend.add_minimize(_LAST_PRIORITY, literals)
        if smallest or any(file.objectives for file in files):
            self._keep_best()

    def _keep_best(self) -> None:
        self._settings.project = "no"
        with closing(models(self._control, self._deadline)) as improving:
            for model in improving:
                self.costs = dict(zip(model.priority, model.cost, strict=True))
                if not self.costs:
                    break
        self._settings.project = "show"
        self._settings.opt_mode = ",".join(["enum", *map(str, self.costs.values())])
        self.costs.pop(_LAST_PRIORITY, None)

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
        if signature[0] not in (TAG, WEIGHT) and (not shows or signature in signatures):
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


def ground_rules(files: Sequence[RuleFile], deadline: Deadline, warn: Warn) -> tuple[Ground, dict[str, int]]:
    """The ground rules, and the numbers of the atoms that a configuration is made of."""
    ground = Ground()
    parts, sources = tagged_parts(files)
    control = ground_program(parts, deadline, observer=ground, warn=warn)
    ground.tags = {literal: sources[number] for number, literal in tag_literals(control).items()}
    return ground, {str(atom.symbol): atom.literal for atom in _shown(control, files)}
