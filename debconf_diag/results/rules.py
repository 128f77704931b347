"""What the rules commands found."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class CitedRule:
    file: str
    line: int
    rule: str
    comment: str = ""


def cited(source: tuple[str, int, str, str]) -> CitedRule:
    return CitedRule(*source)


@dataclass(frozen=True)
class Mistake:
    """A place where the rules can be run, but are unlikely to mean what their author did."""

    file: str
    line: int
    message: str


@dataclass(frozen=True)
class Optimum:
    """The best total of the objectives of one priority."""

    priority: int
    goal: Literal["minimize", "maximize"]
    total: int


@dataclass(frozen=True)
class Solutions:
    """`count` is how many there are in all, or None where not all were sought. With objectives, only the best count."""

    configurations: tuple[tuple[str, ...], ...]
    count: int | None
    clash: tuple[CitedRule, ...] = ()
    optimum: tuple[Optimum, ...] = ()


@dataclass(frozen=True)
class BrokenRule(CitedRule):
    """`given` are the atoms of the configuration that make its body hold."""

    given: tuple[str, ...] = ()


@dataclass(frozen=True)
class Validity:
    valid: bool
    broken: tuple[BrokenRule, ...]
    unjustified: tuple[str, ...]


@dataclass(frozen=True)
class Extent:
    """The values of one input in a region: those listed, or else `low` to `high`."""

    input: str
    values: tuple[str, ...] = ()
    low: int | None = None
    high: int | None = None


@dataclass(frozen=True)
class Result:
    """A result, as a value or a formula of the inputs, and the rules that give it."""

    value: str
    rules: tuple[CitedRule, ...]


@dataclass(frozen=True)
class Region:
    """Inputs that are not named may have any value. `conditions` narrow it further. `near` rules border a gap."""

    kind: Literal["gap", "overlap", "two-ways"]
    where: tuple[Extent, ...]
    conditions: tuple[str, ...]
    example: tuple[str, ...]
    results: tuple[Result, ...] = ()
    near: tuple[CitedRule, ...] = ()


@dataclass(frozen=True)
class Analysis:
    """`strongly_deterministic` is None unless it was asked for. `complete` says that no region is left out."""

    output: str
    total: bool
    deterministic: bool
    strongly_deterministic: bool | None
    gaps: tuple[Region, ...]
    overlaps: tuple[Region, ...]
    complete: bool


@dataclass(frozen=True)
class Evaluation:
    output: str
    results: tuple[Result, ...]


RulesResult = Solutions | Validity | Analysis | Evaluation
