"""The rules command: solve, validate and analyze."""

import argparse

from debconf_diag.cli import status
from debconf_diag.cli.inputs import protect_inputs
from debconf_diag.cli.output import write
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_text
from debconf_diag.report.formats.json_format import rules_json
from debconf_diag.report.wording.rules import rules_text
from debconf_diag.results.rules import RulesResult
from debconf_diag.rules.reading import model_from, requirements_from, requirements_given
from debconf_diag.rules.rule_file import RuleFile, parse_rules
from debconf_diag.rules.solve import solve
from debconf_diag.rules.validate import validate


def run(arguments: argparse.Namespace) -> int:
    protect_inputs(arguments, [arguments.output])
    deadline = Deadline(arguments.timeout)
    model = model_from(read_text(arguments.file), arguments.file, dict(arguments.const))
    act = {"solve": _solve, "validate": _validate, "analyze": _analyze}[arguments.action]
    try:
        outcome, fine = act(arguments, model, deadline)
    except RecursionError:
        raise InputError("the rules are nested too deeply", arguments.file) from None
    write(rules_json(outcome) if arguments.format == "json" else rules_text(outcome), arguments.output)
    return status.FINE if fine else status.FAULTY


def _with_requirements(arguments: argparse.Namespace, model: RuleFile) -> list[RuleFile]:
    files = [requirements_from(read_text(path), path) for path in arguments.requirements]
    return [model, *files, requirements_given(arguments.require)]


def _solve(arguments: argparse.Namespace, model: RuleFile, deadline: Deadline) -> tuple[RulesResult, bool]:
    most = None if arguments.all else 0 if arguments.count else arguments.configurations
    found = solve(_with_requirements(arguments, model), most, deadline, smallest=arguments.smallest)
    return found, found.count != 0


def _validate(arguments: argparse.Namespace, model: RuleFile, deadline: Deadline) -> tuple[RulesResult, bool]:
    atoms = list(arguments.items)
    if path := arguments.configuration:
        atoms += [rule.source.text.removesuffix(".") for rule in parse_rules(read_text(path), path).rules]
    found = validate(_with_requirements(arguments, model), atoms, deadline)
    return found, found.valid


def _analyze(arguments: argparse.Namespace, model: RuleFile, deadline: Deadline) -> tuple[RulesResult, bool]:
    from debconf_diag.rules.analyze import analyze, evaluate_input
    from debconf_diag.rules.decisions import DecisionSet

    decisions = DecisionSet(model, dict(arguments.input), deadline)
    if arguments.input and decisions.is_one_input:
        evaluation = evaluate_input(decisions)
        return evaluation, len({result.value for result in evaluation.results}) == 1
    found = analyze(decisions, arguments.max_regions, deadline, strong=arguments.strong)
    return found, not found.gaps and not found.overlaps
