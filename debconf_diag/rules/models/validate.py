"""Is a configuration valid? It must satisfy the rules and be the least model of their reduct.

There is no search, and the time is linear in the size of the ground rules.
"""

import re
from collections.abc import Collection, Iterable, Sequence

import clingo

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.results.rules import BrokenRule, Validity
from debconf_diag.rules.arithmetic.grounding import Warn, ground_program
from debconf_diag.rules.language.numerals import check_numbers
from debconf_diag.rules.language.program import Ground, GroundRule, plain_parts
from debconf_diag.rules.language.rule_file import RuleFile, parse_rules
from debconf_diag.rules.language.syntax import code_of
from debconf_diag.rules.models.configurations import ground_rules


def validate(files: Sequence[RuleFile], atoms: Iterable[str], deadline: Deadline, warn: Warn) -> Validity:
    ground, numbers = ground_rules(files, deadline, warn)
    configuration = dict.fromkeys(_atom_text(atom, deadline) for atom in atoms)
    truth = {number: name in configuration for name, number in numbers.items()} | dict.fromkeys(
        ground.tags, True
    )
    _derive_hidden(ground, truth, files[0].name)
    true = {atom for atom, value in truth.items() if value}
    names = {number: name for name, number in numbers.items()}
    broken: dict[BrokenRule, None] = {}
    for rule in ground.rules:
        if not rule.choice and true.isdisjoint(rule.head) and _holds(rule, true):
            inner = (each for atom, _ in rule.body if atom not in names for each in ground.defining(atom)[:1])
            given = sorted(
                {
                    names[atom]
                    for each in (rule, *inner)
                    for atom, _ in each.body
                    if atom in names and atom in true
                }
            )
            source = ground.source(rule) or (
                files[0].name,
                0,
                "an atom and its classical negation exclude each other",
                "",
            )
            broken[BrokenRule(*source, tuple(given))] = None
    justified = _least_model(ground, true)
    unjustified = sorted(name for name in configuration if numbers.get(name) not in justified)
    return Validity(
        not broken and not unjustified,
        tuple(sorted(broken, key=lambda b: (b.file, b.line))),
        tuple(unjustified),
    )


def _holds(rule: GroundRule, true: Collection[int]) -> bool:
    return (
        sum(weight for literal, weight in rule.body if (abs(literal) in true) == (literal > 0)) >= rule.bound
    )


def _derive_hidden(ground: Ground, truth: dict[int, bool], file: str) -> None:
    """The grounder's own atoms, and those that #show hides, follow from the configuration."""
    true = {atom for atom, value in truth.items() if value}
    entered: set[int] = set()
    stack = [(atom, False) for rule in ground.rules for atom in rule.head]
    while stack:
        atom, ready = stack.pop()
        rules = ground.defining(atom)
        if ready:
            truth[atom] = any(_holds(rule, true) for rule in rules)
            true.update([atom] if truth[atom] else [])
        elif atom not in truth:
            if atom in entered or any(rule.choice or len(rule.head) > 1 for rule in rules):
                source = next(filter(None, map(ground.source, rules)), None)
                problem = "an atom that is hidden by #show, or a count, is chosen or depends on itself, which needs a search"
                raise InputError(problem, file, source.line if source else None)
            entered.add(atom)
            stack += [(atom, True), *((abs(literal), False) for rule in rules for literal, _ in rule.body)]


def _least_model(ground: Ground, true: Collection[int]) -> set[int]:
    """Of the reduct: negation is settled by the configuration, and only heads within it are kept."""
    lacking = []
    watchers: dict[int, list[tuple[int, int]]] = {}
    for number, rule in enumerate(ground.rules):
        lacking.append(
            rule.bound - sum(weight for literal, weight in rule.body if literal < 0 and -literal not in true)
        )
        for literal, weight in rule.body:
            watchers.setdefault(literal, []).append((number, weight))
    queue = [
        *ground.tags,
        *(atom for rule, lack in zip(ground.rules, lacking, strict=True) if lack <= 0 for atom in rule.head),
    ]
    model: set[int] = set()
    for atom in queue:
        if atom in true and atom not in model:
            model.add(atom)
            for number, weight in watchers.get(atom, ()):
                lacking[number] -= weight
                if lacking[number] <= 0 < lacking[number] + weight:
                    queue += ground.rules[number].head
    return model


def _atom_text(text: str, deadline: Deadline) -> str:
    """A ground atom as clingo prints it, so that two spellings compare equal."""
    code = code_of(text)
    check_numbers(code, None)
    if re.search(r"[-+*/\\|~^&?]", re.sub(r"(^|[(,])\s*-", "", code)):
        return _computed(text, deadline)
    try:
        if text.isascii() or re.fullmatch(r'(?:[ !#-~]|"(?:\\.|[^"\\])*")*', text):
            return str(clingo.parse_term(text, logger=lambda *_: None))
    except RuntimeError:
        pass
    raise InputError(f"not a ground atom: {text}")


def _computed(text: str, deadline: Deadline) -> str:
    """An atom with arithmetic in it is worked out as a rule's would be."""
    file = parse_rules(f"{text}.", "the configuration")
    control = ground_program(plain_parts([file]), deadline)
    atoms = list(control.symbolic_atoms)
    if len(atoms) != 1 or not atoms[0].is_fact:
        raise InputError(f"not a ground atom: {text}")
    return str(atoms[0].symbol)
