"""A decision rule set as formulas over its inputs: for each result, the condition under which it is given.

Inputs with listed values are tried one by one. Integer ranges stay symbolic.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.rules.arithmetic.linear import Linear
from debconf_diag.rules.language.proofreading import likely
from debconf_diag.rules.language.rule_file import Source
from debconf_diag.rules.language.values import Signature
from debconf_diag.rules.tables.formula import FALSE, TRUE, Formula, all_of, any_of, at_least, negated
from debconf_diag.rules.tables.space import Space
from debconf_diag.rules.tables.terms import Condition, Operation, Predication, SimpleRule, Term, Variable

Symbolic = str | Linear
Binding = Mapping[str, Symbolic]


class Derivation(NamedTuple):
    """One rule giving one result, from one instance of each helper that it uses."""

    arguments: tuple[Symbolic, ...]
    condition: Formula
    source: Source | None = None
    uses: tuple["Instance", ...] = ()

    @property
    def twice(self) -> Formula:
        return all_of([self.condition, any_of(instance.twice for instance in self.uses)])


class Instance:
    """An atom with every way to derive it."""

    def __init__(self, derivations: Sequence[Derivation]) -> None:
        self.arguments = derivations[0].arguments
        self.derivations = derivations
        self.condition = any_of(derivation.condition for derivation in derivations)

    @cached_property
    def twice(self) -> Formula:
        conditions = [derivation.condition for derivation in self.derivations]
        return any_of([at_least(2, conditions), *(derivation.twice for derivation in self.derivations)])


class NotLinearError(Exception):
    pass


class UndefinedError(Exception):
    """Such as a sum of symbols. As in clingo, the rule then does not apply."""


def evaluate(term: Term, binding: Binding) -> Symbolic:
    if isinstance(term, Variable):
        return binding[term.name]
    if not isinstance(term, Operation):
        return Linear(term) if isinstance(term, int) else term
    left, right = evaluate(term.left, binding), evaluate(term.right, binding)
    if isinstance(left, str) or isinstance(right, str) or (term.operator in "/\\" and right == Linear()):
        raise UndefinedError
    if term.operator in "+-":
        return left + right if term.operator == "+" else left - right
    if term.operator == "*" and not left.terms:
        return right * left.constant
    if right.terms or term.operator == "..":
        raise NotLinearError
    if term.operator == "*":
        return left * right.constant
    return (
        left.over(right.constant)
        if term.operator == "/"
        else left - left.over(right.constant) * right.constant
    )


def _variables(term: Term | Predication) -> set[str]:
    if isinstance(term, Variable):
        return {term.name}
    parts = (
        term.arguments if isinstance(term, Predication) else term[1:] if isinstance(term, Operation) else ()
    )
    return {name for part in parts for name in _variables(part)}


class Unfolding:
    def __init__(self, space: Space, rules: Sequence[SimpleRule], deadline: Deadline) -> None:
        self._space = space
        self._deadline = deadline
        # The rules in which some term had no value.
        self.undefined: dict[Source, None] = {}
        self._rules: dict[Signature, list[SimpleRule]] = {}
        for rule in rules:
            self._rules.setdefault(_signature(rule.head), []).append(rule)
        self._instances: dict[Signature, list[Instance]] = {}
        for name in space.whole.ranges:
            self._instances[name, 1] = [Instance([Derivation((Linear(0, ((name, 1),)),), TRUE)])]
        for name, values in space.whole.choices.items():
            self._instances[name, 1] = [
                Instance([Derivation((evaluate(v, {}),), space.has_value(name, v))]) for v in values
            ]
        for signature in self._in_order():
            if signature not in self._instances:
                self._instances[signature] = self._unfolded(self._rules[signature])

    def derivations(self, name: str) -> list[Derivation]:
        instances = (each for (own, _), found in self._instances.items() if own == name for each in found)
        return sorted(
            (d for instance in instances for d in instance.derivations),
            key=lambda d: d.source.line if d.source else 0,
        )

    def equal(self, ours: Sequence[Symbolic], theirs: Sequence[Symbolic]) -> Formula:
        if len(ours) != len(theirs):
            return FALSE
        return all_of(self._compare("=", one, other) for one, other in zip(ours, theirs, strict=True))

    def _in_order(self) -> list[Signature]:
        needs: dict[Signature, dict[Signature, None]] = {}
        known = [name for name, _ in (*self._instances, *self._rules)]
        for signature, rules in self._rules.items():
            for rule in rules:
                if signature in self._instances:
                    raise _error(rule, f"{signature[0]} is an input, so no rule can derive it")
                used = [_signature(each.about) for each in rule.body if isinstance(each.about, Predication)]
                for name, arity in used:
                    if (name, arity) not in self._rules and (name, arity) not in self._instances:
                        raise _error(
                            rule,
                            f"{name}/{arity} is neither an input nor the head of a rule{likely(name, known)}",
                        )
                needs.setdefault(signature, {}).update(dict.fromkeys(used))
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = error.args[1]
            raise _error(
                self._rules[circle[0]][0],
                f"decision rules may not be recursive: {', '.join(n for n, _ in circle)}",
            ) from None

    def _unfolded(self, rules: Sequence[SimpleRule]) -> list[Instance]:
        found: dict[tuple[Symbolic, ...], list[Derivation]] = {}
        for rule in rules:
            try:
                for derivation in self._derive(rule, list(rule.body), {}, [], ()):
                    found.setdefault(derivation.arguments, []).append(derivation)
            except NotLinearError:
                raise _error(
                    rule, "only linear arithmetic on numbers is supported, and ranges only in input(...)"
                ) from None
        return [Instance(derivations) for derivations in found.values()]

    def _derive(
        self,
        rule: SimpleRule,
        body: list[Condition],
        binding: Binding,
        held: list[Formula],
        uses: tuple[Instance, ...],
    ) -> Iterator[Derivation]:
        self._deadline.check()
        try:
            if not body and _variables(rule.head) <= binding.keys():
                if (condition := all_of(held)) is not FALSE:
                    yield Derivation(
                        tuple(evaluate(t, binding) for t in rule.head.arguments), condition, rule.source, uses
                    )
                return
            ready = [each for each in body if _is_ready(each, binding)]
            if not ready:
                loose = sorted(
                    _variables(rule.head).union(*(_variables(each.about) for each in body)) - binding.keys()
                )
                raise _error(rule, f"nothing gives {loose[0]} a value; write _ for 'any value' under not")
            # Tests go first, because they cut the combinations short. An equation is solved only as a last resort.
            first = min(ready, key=lambda each: _urgency(each, binding))
            rest = [each for each in body if each is not first]
            for wider, condition, used in list(self._ways(first, binding)):
                if condition is not FALSE:
                    yield from self._derive(rule, rest, wider, [*held, condition], (*uses, *used))
        except UndefinedError:
            self.undefined[rule.source] = None

    def _ways(
        self, condition: Condition, binding: Binding
    ) -> Iterator[tuple[Binding, Formula, tuple[Instance, ...]]]:
        about = condition.about
        if isinstance(about, Operation) and (loose := _variables(about) - binding.keys()):
            yield *self._solved(about, loose.pop(), binding), ()
        elif isinstance(about, Operation):
            holds = self._compare(
                about.operator, evaluate(about.left, binding), evaluate(about.right, binding)
            )
            yield binding, holds if condition.positive else negated(holds), ()
        else:
            matches = [
                (*self._matched(about, each, binding), (each,)) for each in self._instances[_signature(about)]
            ]
            yield from (
                matches if condition.positive else [(binding, negated(any_of(m[1] for m in matches)), ())]
            )

    def _matched(self, atom: Predication, instance: Instance, binding: Binding) -> tuple[Binding, Formula]:
        wider = dict(binding)
        pairs = []
        for term, value in zip(atom.arguments, instance.arguments, strict=True):
            if isinstance(term, Variable) and term.name not in wider:
                wider.update({term.name: value} if term.name != "_" else {})
            else:
                pairs.append((term, value))
        return wider, all_of(
            [instance.condition, *(self._compare("=", evaluate(t, wider), value) for t, value in pairs)]
        )

    def _solved(self, equation: Operation, name: str, binding: Binding) -> tuple[Binding, Formula]:
        """An equation with one unknown, as in G = V/100 or V = G*100."""
        for one, other in (equation[1:], equation[:0:-1]):
            if one == Variable(name) and name not in _variables(other):
                return {**binding, name: evaluate(other, binding)}, TRUE
        unknown = Linear(0, (("?", 1),))
        difference = evaluate(equation._replace(operator="-"), {**binding, name: unknown})
        assert isinstance(difference, Linear)
        factor = dict(difference.terms).get("?", 0)
        rest = difference - unknown * factor
        if not factor or "?" in dict(rest.pulls()):
            raise NotLinearError
        value = (rest * -1).over(factor)
        return {**binding, name: value}, self._compare("=", value * factor, rest * -1)

    def _compare(self, operator: str, left: Symbolic, right: Symbolic) -> Formula:
        if operator == "!=":
            return negated(self._compare("=", left, right))
        if isinstance(left, str) or isinstance(right, str):
            if operator != "=":
                raise NotLinearError
            return TRUE if left == right else FALSE
        at_most, at_least = (
            self._space.not_positive(difference) for difference in (left - right, right - left)
        )
        return {
            "=": all_of([at_most, at_least]),
            "<=": at_most,
            ">=": at_least,
            "<": negated(at_least),
            ">": negated(at_most),
        }[operator]


def _is_ready(condition: Condition, binding: Binding) -> bool:
    about = condition.about
    loose = _variables(about) - binding.keys()
    if isinstance(about, Operation):
        return not loose or (condition.positive and about.operator == "=" and len(loose) == 1)
    plain = {term.name for term in about.arguments if isinstance(term, Variable)}
    return loose <= (plain if condition.positive else plain & {"_"})


def _urgency(condition: Condition, binding: Binding) -> int:
    if isinstance(condition.about, Predication):
        return int(condition.positive)
    return 0 if _variables(condition.about) <= binding.keys() else 2


def _signature(atom: Predication) -> Signature:
    return atom.name, len(atom.arguments)


def _error(rule: SimpleRule, message: str) -> InputError:
    return InputError(message, rule.source.file, rule.source.line)
