"""What a diagnosis found. Field names are the keys of the JSON report, so they stay as they are."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["installable", "impossible", "blocked", "undecided"]
# Of a need that nothing meets, `missing` says that no index has the name, and `unmet` that nothing of it fits.
Outcome = Literal[
    "missing", "unmet", "conflict", "one-version", "barred", "fails", "repeated", "taken", "unexplored"
]


@dataclass(frozen=True)
class PackageRef:
    """A package, spelt as in its stanza."""

    package: str
    version: str
    architecture: str


@dataclass(frozen=True)
class Fact(PackageRef):
    """One entry of a relation field as written, with the line where the field starts."""

    field: str
    relation: str
    file: str
    line: int


@dataclass(frozen=True)
class Citation:
    """A fact or any other constraint. `kind` is a field's name, or a lower-case word such as `hold`."""

    kind: str
    text: str
    package: PackageRef | None = None
    file: str = ""
    line: int = 0
    detail: str = ""


@dataclass(frozen=True)
class Option:
    """Ways to meet a need that fail for one reason, or the one that the next step carries on with."""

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
    """What is there instead of what is `wanted`. Advice, and no part of the proof."""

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
        "needed-by",
        "manual",
        "unused",
    ]
    wanted: str
    offers: tuple[Offer, ...] = ()
    names: tuple[str, ...] = ()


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


@dataclass(frozen=True)
class ModelAtom:
    """An atom of the diagnostic model. A package carries its architecture or version only if that matters."""

    predicate: str
    arguments: tuple[str, ...]


@dataclass(frozen=True)
class Action:
    """One part of a repair. For `supply`, `replacement` and `architecture` are those of the package tried."""

    kind: Literal[
        "drop-request",
        "drop-exclusion",
        "replace-request",
        "supply",
        "relax",
        "drop-relation",
        "waive-policy",
        "restore-source",
        "install",
        "upgrade",
        "downgrade",
        "remove",
        "keep",
        "override-hold",
        "configure",
    ]
    subject: str
    replacement: str = ""
    citation: Citation | None = None
    architecture: str = ""


@dataclass(frozen=True)
class Repair:
    """Actions that together mend every cause. `apt` holds the arguments of an `apt-get install`."""

    actions: tuple[Action, ...]
    apt: tuple[str, ...] | None = None
    confirmed: bool = True


@dataclass(frozen=True)
class Change:
    """What a plan does to an installed system. `before` is the version that is there now."""

    kind: Literal["install", "upgrade", "downgrade", "remove"]
    offer: Offer
    before: str = ""


@dataclass(frozen=True)
class Reason:
    """Why a package is in the configuration: the chain from the request. It is empty if it is not in."""

    name: str
    chain: tuple[Citation, ...]
    package: PackageRef | None = None


@dataclass(frozen=True)
class LeftOut:
    """A Recommends that does not fit, and what stands against it."""

    recommends: Citation
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class Notice:
    """Something about the input that changes no verdict."""

    kind: str
    subject: str = ""
    detail: str = ""
    package: PackageRef | None = None
    file: str = ""
    line: int = 0


@dataclass(frozen=True)
class Inputs:
    """What was read and how, so that `verify` can read it again."""

    indexes: tuple[str, ...] = ()
    base: tuple[str, ...] = ()
    baseline: tuple[str, ...] = ()
    root: str | None = None
    status: str | None = None
    edsp: str | None = None
    policy: tuple[str, ...] = ()
    architecture: str | None = None
    foreign: tuple[str, ...] = ()
    target_release: str | None = None
    profiles: tuple[str, ...] = ()
    keyring: str | None = None
    ignore_essential: bool = False


@dataclass(frozen=True)
class Explanation:
    """The answer to a request. `complete` says that mending every listed cause would make it installable."""

    verdict: Verdict
    request: tuple[str, ...]
    architecture: str
    excluded: tuple[str, ...] = ()
    configuration: tuple[PackageRef, ...] = ()
    errors: tuple[ModelAtom, ...] = ()
    problems: tuple[str, ...] = ()
    explanations: tuple[ModelAtom, ...] = ()
    causes: tuple[Cause, ...] = ()
    repairs: tuple[Repair, ...] = ()
    complete: bool = True
    timed_out: bool = False
    not_involved: tuple[str, ...] = ()
    selected: tuple[PackageRef, ...] = ()
    essential_count: int = 0
    configurations: tuple[tuple[PackageRef, ...], ...] = ()
    reasons: tuple[Reason, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    changes: tuple[Change, ...] | None = None
    apt: tuple[str, ...] | None = None
    held: tuple[str, ...] | None = None
    upgrade: bool = False
    notices: tuple[Notice, ...] = ()
    inputs: Inputs = Inputs()
