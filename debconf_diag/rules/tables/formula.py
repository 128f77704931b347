"""Propositional formulas that share their parts. What a leaf means is up to its user."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Literal


class Formula:
    """Compared by identity. An empty `and` is true, and an empty `or` is false."""

    __slots__ = ("kind", "leaf", "negation", "parts")

    def __init__(
        self,
        kind: Literal["leaf", "not", "and", "or"],
        parts: Sequence["Formula"] = (),
        leaf: Hashable = None,
    ) -> None:
        self.kind = kind
        self.parts = parts
        self.leaf = leaf
        self.negation: Formula | None = None


TRUE, FALSE = Formula("and"), Formula("or")
TRUE.negation, FALSE.negation = FALSE, TRUE


def negated(formula: Formula) -> Formula:
    if formula.negation is None:
        formula.negation = Formula("not", [formula])
        formula.negation.negation = formula
    return formula.negation


def all_of(parts: Iterable[Formula]) -> Formula:
    return _joined(parts, TRUE, FALSE)


def any_of(parts: Iterable[Formula]) -> Formula:
    return _joined(parts, FALSE, TRUE)


def _joined(parts: Iterable[Formula], neutral: Formula, absorbing: Formula) -> Formula:
    kept = dict.fromkeys(part for part in parts if part is not neutral)
    if absorbing in kept or any(part.negation in kept for part in kept):
        return absorbing
    return neutral if not kept else next(iter(kept)) if len(kept) == 1 else Formula(neutral.kind, list(kept))


def factored(parts: Sequence[Formula]) -> Formula:
    """Like `any_of`, with the conjuncts that all parts share pulled out, so that they settle it at once."""
    conjuncts = [part.parts if part.kind == "and" else [part] for part in parts]
    shared = set(conjuncts[0]).intersection(*conjuncts)
    rest = any_of(all_of(each for each in own if each not in shared) for own in conjuncts)
    return all_of([*(each for each in conjuncts[0] if each in shared), rest])


def at_least(count: int, parts: Sequence[Formula]) -> Formula:
    if count <= 0 or count >= len(parts):
        return TRUE if count <= 0 else all_of(parts) if count == len(parts) else FALSE
    return any_of(parts) if count == 1 else _tally(parts, count)[count]


def _tally(parts: Sequence[Formula], most: int) -> list[Formula]:
    """For each number up to `most`, that at least so many parts hold. Halving keeps the result shallow."""
    if len(parts) == 1:
        return [TRUE, parts[0]]
    left, right = _tally(parts[: len(parts) // 2], most), _tally(parts[len(parts) // 2 :], most)
    return [
        any_of(
            all_of([left[some], right[count - some]])
            for some in range(len(left))
            if 0 <= count - some < len(right)
        )
        for count in range(min(len(parts), most) + 1)
    ]


def bottom_up(formula: Formula, seen: set[Formula]) -> Iterator[Formula]:
    """The parts that are not in `seen` yet, each after its own parts."""
    stack = [(formula, False)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen:
            seen.add(node)
            stack += [(node, True), *((part, False) for part in node.parts)]
