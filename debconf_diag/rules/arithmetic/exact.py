"""Rules rewritten so that Python does their arithmetic. clingo's own has 32 bits, and wraps without a word.

A number beyond that range becomes a symbol, so it can still be compared and computed with. It is refused only
where clingo itself would have to hold it.
"""

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import clingo
from clingo import Symbol, SymbolType, ast
from clingo.ast import AST, ASTType, BinaryOperator, ComparisonOperator, UnaryOperator

from debconf_diag.errors import InputError
from debconf_diag.limits import LARGEST_NUMBER
from debconf_diag.rules.arithmetic.linear import divided
from debconf_diag.rules.language.syntax import OPERATIONS, is_number, number_term, outermost, variables

# No rule file can spell these names.
_LARGE, _REFUSED = "large number", "refused number"
_MOST_BITS = 4096


def _quotient(left: int, right: int) -> int:
    return divided(left if right > 0 else -left, abs(right))


def _power(base: int, exponent: int) -> int:
    if exponent < 0:
        return 0 // base  # as in clingo: 0, but undefined for the base 0
    if abs(base) > 1 and exponent * (abs(base).bit_length() - 1) > _MOST_BITS:
        raise OverflowError
    return int(base**exponent)


_BINARY: dict[BinaryOperator, Callable[..., int]] = {
    BinaryOperator.Plus: operator.add,
    BinaryOperator.Minus: operator.sub,
    BinaryOperator.Multiplication: operator.mul,
    BinaryOperator.Division: _quotient,
    BinaryOperator.Modulo: lambda left, right: left - right * _quotient(left, right),
    BinaryOperator.Power: _power,
    BinaryOperator.And: operator.and_,
    BinaryOperator.Or: operator.or_,
    BinaryOperator.XOr: operator.xor,
}
_UNARY: dict[UnaryOperator, Callable[..., int]] = {
    UnaryOperator.Minus: operator.neg,
    UnaryOperator.Negation: operator.invert,
    UnaryOperator.Absolute: abs,
}
_COMPARISONS: dict[ComparisonOperator, Callable[..., bool]] = {
    ComparisonOperator.Equal: operator.eq,
    ComparisonOperator.NotEqual: operator.ne,
    ComparisonOperator.LessThan: operator.lt,
    ComparisonOperator.LessEqual: operator.le,
    ComparisonOperator.GreaterThan: operator.gt,
    ComparisonOperator.GreaterEqual: operator.ge,
}

_Value = int | Symbol
_Calculation = Callable[[Sequence[_Value], list[int]], _Value]


class _Use(Enum):
    TESTED = "in a comparison or a body's atom, where any number will do"
    DERIVED = "in a head, refused only if the whole body can hold, which the grounder may test later"
    COUNTED = "in a range, a bound or a weight, refused at once"


class _Site(NamedTuple):
    calculation: _Calculation
    use: _Use
    text: str
    file: str
    line: int

    def refusal(self, result: str) -> InputError:
        return too_large(f"{self.text} comes to {result}", self.file, self.line)


def too_large(what: str, file: str, line: int) -> InputError:
    problem = f"{what}, but numbers go up to {LARGEST_NUMBER:,} either way; use a larger unit, such as MiB for bytes"
    return InputError(problem, file, line)


class Calculator:
    """The grounder's context. Rewritten rules call its methods `value` and `holds`."""

    def __init__(self) -> None:
        self.sites: list[_Site] = []
        self.undefined: dict[tuple[str, int], str] = {}
        # Terms whose result fits, though a step on the way to it does not.
        self.rescued: dict[tuple[str, int], str] = {}
        self._in_doubt = False

    def rewritten(self, statement: AST, file: str) -> AST:
        return _Rewriting(self, statement, file)(statement, _Use.COUNTED)

    def value(self, number: Symbol, *operands: Symbol) -> Symbol | list[Symbol]:
        site = self.sites[number.number]
        steps: list[int] = []
        try:
            result = site.calculation([self._value_of(operand) for operand in operands], steps)
            if isinstance(result, int) and result.bit_length() > _MOST_BITS:
                raise OverflowError
        except (ZeroDivisionError, TypeError):
            self.undefined.setdefault((site.file, site.line), site.text)
            return []
        except OverflowError:
            raise site.refusal("an enormous number") from None
        if isinstance(result, Symbol):
            return result
        if abs(result) <= LARGEST_NUMBER:
            if max(map(abs, steps), default=0) > LARGEST_NUMBER:
                self.rescued.setdefault((site.file, site.line), site.text)
            return clingo.Number(result)
        if site.use is _Use.COUNTED:
            raise site.refusal(f"{result:,}")
        if site.use is _Use.DERIVED:
            self._in_doubt = True
            return clingo.Function(_REFUSED, [clingo.String(f"{result:,}"), number])
        return clingo.Function(_LARGE, [clingo.String(str(result))])

    def holds(self, comparisons: Symbol, *operands: Symbol) -> Symbol:
        pairs = pairwise(self._order(operand) for operand in operands)
        tests = (_COMPARISONS[ComparisonOperator(each.number)] for each in comparisons.arguments)
        return clingo.Number(int(all(test(*pair) for test, pair in zip(tests, pairs, strict=True))))

    def check(self, control: clingo.Control) -> None:
        """Once all is ground: has a number that is too large got into an atom?"""
        symbols = [atom.symbol for atom in control.symbolic_atoms] if self._in_doubt else []
        for symbol in symbols:
            if symbol.type == SymbolType.Function:
                self._value_of(symbol)
                symbols += symbol.arguments

    def _order(self, symbol: Symbol) -> tuple[Symbol, int]:
        value = self._value_of(symbol)
        return (clingo.Number(0), value) if isinstance(value, int) else (value, 0)

    def _value_of(self, symbol: Symbol) -> _Value:
        if symbol.type == SymbolType.Number:
            return symbol.number
        name = symbol.name if symbol.type == SymbolType.Function else ""
        if name == _REFUSED:
            result, number = symbol.arguments
            raise self.sites[number.number].refusal(result.string)
        return int(symbol.arguments[0].string) if name == _LARGE else symbol


class _Rewriting(ast.Transformer):
    def __init__(self, calculator: Calculator, statement: AST, file: str) -> None:
        self._sites = calculator.sites
        self._place = file, statement.location.begin.line
        # Only an equation can give a variable a large number.
        self._computed = {
            name
            for comparison in outermost(statement, ASTType.Comparison)
            if any(guard.comparison == ComparisonOperator.Equal for guard in comparison.guards)
            for name in variables(comparison, ASTType.Interval, *OPERATIONS)
        }

    def visit_Rule(self, rule: AST, _: _Use) -> AST:
        return rule.update(
            head=self(rule.head, _Use.DERIVED), body=self.visit_sequence(rule.body, _Use.TESTED)
        )

    def visit_Minimize(self, objective: AST, _: _Use) -> AST:
        counted = objective.update(body=[])
        counted = counted.update(**self.visit_children(counted, _Use.COUNTED))
        return counted.update(body=self.visit_sequence(objective.body, _Use.TESTED))

    def visit_External(self, external: AST, _: _Use) -> AST:
        return external.update(**self.visit_children(external, _Use.TESTED))

    def visit_ConditionalLiteral(self, element: AST, use: _Use) -> AST:
        condition = self.visit_sequence(element.condition, _Use.TESTED)
        return element.update(literal=self(element.literal, use), condition=condition)

    def visit_BodyAggregateElement(self, element: AST, use: _Use) -> AST:
        bare = element.update(terms=[])
        terms = self.visit_sequence(element.terms, _Use.COUNTED)
        return bare.update(**self.visit_children(bare, use), terms=terms)

    visit_HeadAggregateElement = visit_BodyAggregateElement

    def visit_Guard(self, guard: AST, _: _Use) -> AST:
        if guard.comparison == ComparisonOperator.Equal and guard.term.ast_type == ASTType.Variable:
            return guard  # the aggregate may be what gives it its value
        return guard.update(term=self(guard.term, _Use.COUNTED))

    def visit_Interval(self, interval: AST, _: _Use) -> AST:
        """clingo never gets past the end of a range up to its largest number, so it counts one lower."""
        place = interval.location
        one = number_term(place, 1)
        ends = (
            ast.BinaryOperation(place, BinaryOperator.Minus, self(end, _Use.COUNTED), one)
            for end in (interval.left, interval.right)
        )
        return ast.BinaryOperation(place, BinaryOperator.Plus, ast.Interval(place, *ends), one)

    def visit_Comparison(self, comparison: AST, _: _Use) -> AST:
        written = [comparison.term, *(guard.term for guard in comparison.guards)]
        # Within a tuple clingo does the comparing, so the number must fit.
        terms = [self(t, _Use.COUNTED if t.ast_type == ASTType.Function else _Use.TESTED) for t in written]
        signs = [int(guard.comparison) for guard in comparison.guards]
        may_be_large = any(
            t.ast_type == ASTType.Pool or _is_call(t) or str(t) in self._computed for t in terms
        )
        if not may_be_large or {*signs} <= {
            ComparisonOperator.Equal.value,
            ComparisonOperator.NotEqual.value,
        }:
            return ast.Comparison(terms[0], [ast.Guard(*each) for each in zip(signs, terms[1:], strict=True)])
        place = terms[0].location
        chain = ast.SymbolicTerm(place, clingo.Tuple_([clingo.Number(sign) for sign in signs]))
        call = ast.Function(place, "holds", [chain, *terms], 1)
        return ast.Comparison(call, [ast.Guard(ComparisonOperator.Equal, number_term(place, 1))])

    def visit_Variable(self, variable: AST, use: _Use) -> AST:
        return (
            self._call(variable, use)
            if use is not _Use.TESTED and variable.name in self._computed
            else variable
        )

    def visit_UnaryOperation(self, term: AST, use: _Use) -> AST:
        if term.argument.ast_type == ASTType.Function and term.operator_type == UnaryOperator.Minus:
            return term.update(argument=self(term.argument, use))  # classical negation
        return self._call(term, use)

    def visit_BinaryOperation(self, term: AST, use: _Use) -> AST:
        return self._call(term, use)

    def _call(self, term: AST, use: _Use) -> AST:
        operands: list[AST] = []
        calculation = _calculation(term, operands)
        if all(map(is_number, operands)):
            # The grounder can take the values of a variable from 0 <= X <= n-1 only if that is a plain number.
            with suppress(ArithmeticError):
                result = calculation([operand.symbol.number for operand in operands], [])
                if isinstance(result, int) and abs(result) <= LARGEST_NUMBER:
                    return number_term(term.location, result)
        arguments = [self(operand, _Use.TESTED) for operand in operands]
        self._sites.append(_Site(calculation, use, spelt(term), *self._place))
        return ast.Function(
            term.location, "value", [number_term(term.location, len(self._sites) - 1), *arguments], 1
        )


def spelt(term: AST | str) -> str:
    """Without the brackets that clingo prints around a whole operation."""
    text = str(term)
    return text[1:-1] if text.startswith("(") and text.endswith(")") else text


def _is_call(term: AST) -> bool:
    return bool(term.ast_type == ASTType.Function and term.external)


def _calculation(term: AST, operands: list[AST]) -> _Calculation:
    """From the values of `operands`, to which this adds what in the term is not arithmetic.

    The calculation also lists the result of each step.
    """
    if term.ast_type not in OPERATIONS:
        place = len(operands)
        operands.append(term)
        return lambda values, _: values[place]
    if term.ast_type == ASTType.BinaryOperation:
        operation, parts = _BINARY[BinaryOperator(term.operator_type)], [term.left, term.right]
    else:
        operation, parts = _UNARY[UnaryOperator(term.operator_type)], [term.argument]
    inner = [_calculation(part, operands) for part in parts]

    def calculate(values: Sequence[_Value], steps: list[int]) -> _Value:
        first, *others = arguments = [each(values, steps) for each in inner]
        if operation is operator.neg and isinstance(first, Symbol) and first.type == SymbolType.Function:
            return clingo.Function(first.name, first.arguments, first.negative)
        if not all(isinstance(argument, int) for argument in arguments):
            raise TypeError
        steps.append(operation(first, *others))
        return steps[-1]

    return calculate
