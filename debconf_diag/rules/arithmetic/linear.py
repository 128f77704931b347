"""Linear expressions over integer inputs, with whole-number division by a constant."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

Bounds = tuple[int, int]


def divided(number: int, divisor: int) -> int:
    """Toward zero, as clingo divides. The divisor is positive."""
    return number // divisor if number >= 0 else -(-number // divisor)


@dataclass(frozen=True)
class Quotient:
    dividend: "Linear"
    divisor: int

    def __str__(self) -> str:
        text = str(self.dividend)
        return f"{text if text.isidentifier() else f'({text})'}/{self.divisor}"


@dataclass(frozen=True)
class Linear:
    """A constant plus multiples of inputs and of quotients, in a fixed order so that equal ones compare equal."""

    constant: int = 0
    terms: tuple[tuple[str | Quotient, int], ...] = ()

    def __add__(self, other: "Linear") -> "Linear":
        factors = dict(self.terms)
        for term, factor in other.terms:
            factors[term] = factors.get(term, 0) + factor
        terms = sorted(
            ((term, factor) for term, factor in factors.items() if factor), key=lambda each: str(each[0])
        )
        return Linear(self.constant + other.constant, tuple(terms))

    def __mul__(self, factor: int) -> "Linear":
        return Linear(
            self.constant * factor, tuple((term, own * factor) for term, own in self.terms if factor)
        )

    def __sub__(self, other: "Linear") -> "Linear":
        return self + other * -1

    def over(self, divisor: int) -> "Linear":
        if divisor < 0:
            return self.over(-divisor) * -1
        if not self.terms or not any(
            number % divisor for number in (self.constant, *(f for _, f in self.terms))
        ):
            return Linear(
                divided(self.constant, divisor), tuple((term, f // divisor) for term, f in self.terms)
            )
        return Linear(0, ((Quotient(self, divisor), 1),))

    def bounds(self, ranges: Mapping[str, Bounds]) -> Bounds:
        """Exact at a point, and where each input pulls one way only. Otherwise wider than the truth."""
        low = high = self.constant
        for term, factor in self.terms:
            if isinstance(term, str):
                first, last = ranges[term]
            else:
                first, last = (divided(end, term.divisor) for end in term.dividend.bounds(ranges))
            low += factor * (first if factor > 0 else last)
            high += factor * (last if factor > 0 else first)
        return low, high

    def pulls(self) -> Iterator[tuple[str, bool]]:
        """Each mention of an input, with whether the expression rises with it."""
        for term, factor in self.terms:
            inner = [(term, True)] if isinstance(term, str) else term.dividend.pulls()
            yield from ((name, rises == (factor > 0)) for name, rises in inner)

    def __str__(self) -> str:
        parts = []
        for term, factor in self.terms:
            text = (
                str(term)
                if abs(factor) == 1
                else f"{abs(factor)}*{term if isinstance(term, str) else f'({term})'}"
            )
            parts.append(f"{'-' if factor < 0 else '+'} {text}")
        parts.sort(key=lambda part: part[0] == "-")
        if self.constant or not parts:
            parts.append(f"{'-' if self.constant < 0 else '+'} {abs(self.constant)}")
        text = " ".join(parts)
        return text[2:] if text[0] == "+" else f"-{text[2:]}"
