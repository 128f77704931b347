"""Reading a decision rule set: its inputs with their domains, its output, and its rules."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.results.rules import Mistake
from debconf_diag.rules.arithmetic.grounding import PASSED_OVER, Warn
from debconf_diag.rules.arithmetic.linear import Bounds
from debconf_diag.rules.language.proofreading import Proofreader, in_order, input_values, likely
from debconf_diag.rules.language.rule_file import RuleFile
from debconf_diag.rules.tables.space import Box, Space, Value
from debconf_diag.rules.tables.terms import Operation, SimpleRule, Term, simple_rules
from debconf_diag.rules.tables.unfold import NotLinearError, UndefinedError, Unfolding, evaluate

_LARGEST_INPUT = 10**18


class DecisionSet:
    """`given` narrows inputs, each to a value, to values with commas between, or to a range `low..high`."""

    def __init__(self, file: RuleFile, given: Mapping[str, str], deadline: Deadline, warn: Warn) -> None:
        file.refuse_objectives()
        self.file = file.name
        self.order: list[str] = []
        self._choices: dict[str, tuple[Value, ...]] = {}
        self._ranges: dict[str, Bounds] = {}
        outputs: list[Term] = []
        output_line = None
        rules = []
        for rule in simple_rules(file):
            if rule.head.name == "input":
                self._declare(rule)
            elif rule.head.name == "output":
                outputs += rule.head.arguments
                output_line = rule.source.line
            else:
                rules.append(rule)
        heads = [rule.head.name for rule in rules]
        if len(outputs) == 1 and outputs[0] not in heads:
            problem = f"no rule gives the output {outputs[0]}{likely(str(outputs[0]), heads)}"
            raise InputError(problem, file.name, output_line)
        if len(outputs) != 1:
            raise InputError(
                "say once which predicate is the result, as in output(fee), and give rules for it", file.name
            )
        self.output = str(outputs[0])
        self.declared = Box(dict(self._choices), dict(self._ranges))
        mistakes = self._slips(file, deadline)
        for mistake in mistakes:
            warn(mistake)
        for name, text in given.items():
            self._narrow(name, text)
        self.space = Space(Box(self._choices, self._ranges))
        self.unfolding = Unfolding(self.space, rules, deadline)
        self.derivations = self.unfolding.derivations(self.output)
        for source in self.unfolding.undefined:
            if all(mistake.line != source.line for mistake in mistakes):
                warn(Mistake(source.file, source.line, f"a term here {PASSED_OVER}"))

    @property
    def is_one_input(self) -> bool:
        return all(len(values) == 1 for values in self._choices.values()) and all(
            a == b for a, b in self._ranges.values()
        )

    def _slips(self, file: RuleFile, deadline: Deadline) -> list[Mistake]:
        domains: dict[str, Sequence[str] | range] = {n: list(map(str, vs)) for n, vs in self._choices.items()}
        domains |= {name: range(low, high + 1) for name, (low, high) in self._ranges.items()}
        given = {((name, 1), 0): input_values(name, values) for name, values in domains.items()}
        reader = Proofreader([file], given, deadline)
        return in_order(
            reader.undefined_constants(),
            reader.unmatched_values(),
            reader.unmatched_rows(),
            reader.unused_heads(("input", "output", self.output)),
        )

    def _declare(self, rule: SimpleRule) -> None:
        name, domain, *_ = (*rule.head.arguments, "", "")
        ends = domain[1:] if isinstance(domain, Operation) and domain.operator == ".." else (domain,)
        values = [_constant(end) for end in ends]
        sound = (
            isinstance(name, str)
            and len(rule.head.arguments) == 2
            and not rule.body
            and name not in self._ranges
        )
        if sound and isinstance(name, str) and len(values) == 1 and values[0] is not None:
            self._choices[name] = tuple(dict.fromkeys((*self._choices.get(name, ()), values[0])))
        elif (
            sound
            and name not in self._choices
            and isinstance(low := values[0], int)
            and isinstance(high := values[-1], int)
            and low <= high
        ):
            if max(-low, high) > _LARGEST_INPUT:
                raise InputError(
                    "an input's range may reach 10**18 at most", rule.source.file, rule.source.line
                )
            self._ranges[str(name)] = low, high
        else:
            problem = "an input has values, as in input(size, (small; large)), or one range, as in input(value, 0..999)"
            if words := [end for end in ends if ends[1:] and isinstance(end, str)]:
                problem = f"{words[0]} is no number, and no #const defines it"
            raise InputError(problem, rule.source.file, rule.source.line)
        if name not in self.order:
            self.order.append(str(name))

    def _narrow(self, name: str, text: str) -> None:
        if name in self._ranges:
            low, high = self._ranges[name]
            found = re.fullmatch(r"(-?\d{1,19})(?:\.\.(-?\d{1,19}))?", text)
            if found is None or not low <= int(found[1]) <= int(found[2] or found[1]) <= high:
                raise InputError(f"{name} takes a whole number or a range within {low}..{high}, not {text}")
            self._ranges[name] = int(found[1]), int(found[2] or found[1])
        elif name in self._choices:
            known = {str(value).strip('"'): value for value in self._choices[name]}
            wanted = [word.strip('"') for word in text.split(",")]
            if not known.keys() >= set(wanted):
                raise InputError(f"{name} takes {', '.join(known)}, not {text}")
            self._choices[name] = tuple(value for word, value in known.items() if word in wanted)
        else:
            raise InputError(f"there is no input {name}; the inputs are {', '.join(self.order)}")


def _constant(term: Term) -> Value | None:
    with suppress(KeyError, NotLinearError, UndefinedError):
        value = evaluate(term, {})
        return value if isinstance(value, str) else value.constant
    return None
