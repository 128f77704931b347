"""Which statements could compute a number beyond clingo's range. The others keep its arithmetic, which is far faster.

The first overflow of a grounding starts from numbers that stand in the rules or in atoms already derived. So if no
statement can overflow from the largest of those, none has.
"""

import re
from collections.abc import Iterable

from clingo.ast import AST, ASTType, BinaryOperator

from debconf_diag.limits import LARGEST_NUMBER
from debconf_diag.rules.language.syntax import (
    OPERATIONS,
    children,
    code_of,
    is_number,
    is_positive_atom,
    outermost,
    variables,
)

_OPERATOR = re.compile(r"[+*/\\|^&?]|(?<!:)~|(?<!:)-|\.\.")
_BEYOND = LARGEST_NUMBER + 1
_ELEMENTS = (ASTType.BodyAggregateElement, ASTType.ConditionalLiteral)


def has_operator(text: str) -> bool:
    """On a statement as clingo prints it, since most have none, and walking a tree is slow."""
    return _OPERATOR.search(code_of(text)) is not None


def largest_in(texts: Iterable[str]) -> int:
    numbers = (found for text in texts for found in re.findall(r"(?<![\w'])\d+", code_of(text)))
    return max(map(int, numbers), default=0)


def may_overflow(statement: AST, largest: int) -> bool:
    """`largest` bounds the numbers that atoms give to variables."""
    terms = list(outermost(statement, ASTType.Interval, *OPERATIONS))
    from_atoms = {
        name for each in statement.body if is_positive_atom(each) for name in variables(each, *OPERATIONS)
    }
    others = variables(statement) - from_atoms
    computing = {name for term in terms for name in variables(term)}
    for aggregate in outermost(statement, ASTType.BodyAggregate, ASTType.Aggregate):
        if computing & others and variables(aggregate, *_ELEMENTS) & others:
            return True  # nothing bounds what is counted
    # Each of the other variables may take the result of one term on to the next.
    for _ in range(min(len(terms), len(others) + 1)):
        largest = max(largest, *(_bound(term, largest) for term in terms))
    return largest > LARGEST_NUMBER


def _bound(term: AST, largest: int) -> int:
    """On the size of a term and of all its parts, also where the grounder solves it for a variable."""
    if term.ast_type == ASTType.Variable:
        return largest
    if is_number(term):
        return abs(int(term.symbol.number))
    parts = [max(1, _bound(part, largest)) for part in children(term)]
    if term.ast_type != ASTType.BinaryOperation:
        return max(parts, default=0) + (term.ast_type in (ASTType.UnaryOperation, ASTType.Interval))
    left, right = parts
    match BinaryOperator(term.operator_type):
        case BinaryOperator.Plus | BinaryOperator.Minus:
            return left + right
        case BinaryOperator.Multiplication:
            return min(left * right, _BEYOND)
        case BinaryOperator.Division | BinaryOperator.Modulo:
            return max(parts)
        case BinaryOperator.Power:
            return min(max(int(left ** min(right, 32)), right), _BEYOND)
    return 2 * max(parts) + 1
