"""The rules command: solve, validate and analyze."""

import argparse

from debconf_diag.cli import status
from debconf_diag.cli.inputs import protect_inputs
from debconf_diag.cli.output import complain, write
from debconf_diag.cli.progress_bar import progress_bar
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_text
from debconf_diag.report.formats.json_format import rules_json
from debconf_diag.report.wording.rules import rules_text
from debconf_diag.results.rules import Mistake, RulesResult
from debconf_diag.rules.arithmetic.grounding import refuse
from debconf_diag.rules.language.proofreading import mistakes_in_model, unused_settings
from debconf_diag.rules.language.rule_file import RuleFile, parse_rules
from debconf_diag.rules.models.reading import (
    is_written_as_rules,
    model_from,
    requirements_from,
    requirements_given,
)
from debconf_diag.rules.models.solve import solve
from debconf_diag.rules.models.validate import validate


def run(arguments: argparse.Namespace) -> int:
    protect_inputs(arguments, [arguments.output])
    call = _Call(arguments)
    actions = {"solve": call.solve, "validate": call.validate, "analyze": call.analyze}
    try:
        with progress_bar("Working on the rules"):
            outcome, fine = actions[arguments.action]()
    except RecursionError:
        raise InputError("the rules are nested too deeply", arguments.file) from None
    write(
        rules_json(outcome, call.mistakes) if arguments.format == "json" else rules_text(outcome),
        arguments.output,
    )
    return status.FINE if fine else status.FAULTY


class _Call:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.mistakes: list[Mistake] = []
        self._arguments = arguments
        self._deadline = Deadline(arguments.timeout)
        self._model = model_from(read_text(arguments.file), arguments.file, dict(arguments.const))
        for mistake in unused_settings(self._model, dict(arguments.const)):
            self._warn(mistake)

    def solve(self) -> tuple[RulesResult, bool]:
        arguments = self._arguments
        most = None if arguments.all else 0 if arguments.count else arguments.configurations
        found = solve(self._files(), most, self._deadline, self._warn_if_new, smallest=arguments.smallest)
        return found, found.count != 0

    def validate(self) -> tuple[RulesResult, bool]:
        atoms = list(self._arguments.items)
        if path := self._arguments.configuration:
            facts = parse_rules(read_text(path), path)
            facts.refuse_objectives()
            atoms += [rule.source.text.removesuffix(".") for rule in facts.rules]
        found = validate(self._files(), atoms, self._deadline, self._warn_if_new)
        return found, found.valid

    def analyze(self) -> tuple[RulesResult, bool]:
        from debconf_diag.rules.tables.analyze import analyze, evaluate_input
        from debconf_diag.rules.tables.decisions import DecisionSet

        arguments = self._arguments
        decisions = DecisionSet(self._model, dict(arguments.input), self._deadline, self._warn)
        if arguments.input and decisions.is_one_input:
            evaluation = evaluate_input(decisions)
            return evaluation, len({result.value for result in evaluation.results}) == 1
        found = analyze(decisions, arguments.max_regions, self._deadline, strong=arguments.strong)
        return found, not found.gaps and not found.overlaps

    def _files(self) -> list[RuleFile]:
        """The model and the requirements, proofread."""
        model, arguments = self._model, self._arguments
        requirements = [requirements_from(read_text(path), path) for path in arguments.requirements]
        files = [model, *requirements, requirements_given(arguments.require)]
        for mistake in mistakes_in_model(files, self._deadline):
            if is_written_as_rules(mistake.file):
                self._warn(mistake)
        return files

    def _warn(self, mistake: Mistake) -> None:
        """At once, since a mistake may be why the run goes on to fail."""
        if self._arguments.strict:
            refuse(mistake)
        self.mistakes.append(mistake)
        complain(InputError(f"warning: {mistake.message}", mistake.file, mistake.line))

    def _warn_if_new(self, mistake: Mistake) -> None:
        """What the grounder finds on a line mostly comes of the mistake that has been told of it."""
        if all((told.file, told.line) != (mistake.file, mistake.line) for told in self.mistakes):
            self._warn(mistake)
