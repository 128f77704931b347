"""Why there is no solution: a cause with its proof, faults and hints."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.results.common import Citation, Fact, PackageRef

Outcome = Literal[
    "missing", "unmet", "conflict", "one-version", "barred", "fails", "repeated", "taken", "unexplored"
]


@dataclass(frozen=True)
class Option:
    """Ways to meet a need that fail for one reason, or the one that the next step carries on with.

    `missing` and `unmet`: what is `wanted` is in no index, or nothing of that name fits. `conflict` and `one-version`:
    the `packages` cannot join the `rival`, `because` of a relation or of dpkg's rule. `barred`: an exclusion, a hold,
    a pin or a policy rules them out. `fails`: as the nested `proof` shows. `repeated`: as another branch shows.
    `taken`: the next step carries on with them, so that a long chain stays flat. `unexplored`: they fail too, in more
    cases than a report can hold.
    """

    outcome: Outcome
    packages: tuple[PackageRef, ...] = ()
    wanted: tuple[str, ...] = ()
    because: tuple[Citation, ...] = ()
    rival: PackageRef | None = None
    proof: tuple["Step", ...] = ()


@dataclass(frozen=True)
class Step:
    """A need, or the same need of several packages, and every way to meet it."""

    needs: tuple[Citation, ...]
    options: tuple[Option, ...]


@dataclass(frozen=True)
class Fault:
    """Where a proof ends: a need that nothing meets, or a constraint that rules `packages` out."""

    kind: Literal["missing", "unmet", "conflict", "one-version", "barred"]
    because: tuple[Citation, ...]
    packages: tuple[PackageRef, ...] = ()


@dataclass(frozen=True)
class Offer:
    """A package and where it can be had."""

    package: PackageRef
    sources: tuple[str, ...]
    installed: bool = False


@dataclass(frozen=True)
class Hint:
    """What is there instead of what is `wanted`. Advice, and no part of the proof.

    A hint about a source has its `file` and `line`.
    """

    kind: Literal[
        "versions",
        "unversioned-provides",
        "provided-versions",
        "other-architecture",
        "architecture-apart",
        "not-multiarch",
        "not-allowed",
        "other-soname",
        "spelling",
        "skew",
        "orphaned",
        "third-party",
        "needed-by",
        "manual",
        "unused",
        "successor",
        "default",
        "other-version",
        "flavour",
        "source-binaries",
        "command",
        "component-off",
        "architecture-off",
        "wrong-architecture",
        "cross",
    ]
    wanted: str
    offers: tuple[Offer, ...] = ()
    names: tuple[str, ...] = ()
    file: str = ""
    line: int = 0


@dataclass(frozen=True)
class Cause:
    """Constraints that alone make the request impossible, none of them spare if `minimised`."""

    request: tuple[str, ...]
    facts: tuple[Fact, ...]
    proof: tuple[Step, ...]
    faults: tuple[Fault, ...]
    hints: tuple[Hint, ...] = ()
    excluded: tuple[str, ...] = ()
    installed: tuple[Citation, ...] = ()
    holds: tuple[Citation, ...] = ()
    pins: tuple[Citation, ...] = ()
    policy: tuple[Citation, ...] = ()
    offers: tuple[Offer, ...] = ()
    minimised: bool = True
    existing: bool = False
