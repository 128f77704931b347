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
from debconf_diag.results.rules import RulesResult, Slip
from debconf_diag.rules.grounding import refuse
from debconf_diag.rules.reading import is_written_as_rules, model_from, requirements_from, requirements_given
from debconf_diag.rules.rule_file import RuleFile, parse_rules
from debconf_diag.rules.slips import slips_in_model, unused_settings
from debconf_diag.rules.solve import solve
from debconf_diag.rules.validate import validate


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
        rules_json(outcome, call.slips) if arguments.format == "json" else rules_text(outcome),
        arguments.output,
    )
    return status.FINE if fine else status.FAULTY


class _Call:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.slips: list[Slip] = []
        self._arguments = arguments
        self._deadline = Deadline(arguments.timeout)
        self._model = model_from(read_text(arguments.file), arguments.file, dict(arguments.const))
        for slip in unused_settings(self._model, dict(arguments.const)):
            self._warn(slip)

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
        from debconf_diag.rules.analyze import analyze, evaluate_input
        from debconf_diag.rules.decisions import DecisionSet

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
        for slip in slips_in_model(files, self._deadline):
            if is_written_as_rules(slip.file):
                self._warn(slip)
        return files

    def _warn(self, slip: Slip) -> None:
        """At once, since a slip may be why the run goes on to fail."""
        if self._arguments.strict:
            refuse(slip)
        self.slips.append(slip)
        complain(InputError(f"warning: {slip.message}", slip.file, slip.line))

    def _warn_if_new(self, slip: Slip) -> None:
        """What the grounder finds on a line mostly comes of the slip that has been told of it."""
        if all((told.file, told.line) != (slip.file, slip.line) for told in self.slips):
            self._warn(slip)
