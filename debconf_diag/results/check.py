"""What a check found."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.about import VERSION
from debconf_diag.results.causes import Cause, Fault
from debconf_diag.results.common import Citation, Fact, Inputs, Notice, PackageRef


@dataclass(frozen=True)
class End:
    """A fault of a chain, and its one or two parties. `routes` lead to each, as places in the chain's facts."""

    cause: str
    because: Citation
    packages: tuple[PackageRef, ...]
    routes: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Chain:
    """The facts of one cause of a package. Past 24 steps it may stop, and go on in the entries of `continues_at`."""

    causes: tuple[str, ...]
    facts: tuple[Fact, ...]
    ends: tuple[End, ...]
    policy: tuple[Citation, ...] = ()
    continues_at: tuple[PackageRef, ...] = ()


@dataclass(frozen=True)
class Broken(PackageRef):
    """`native` is the architecture of the system that it was tried on. `ignored` is the reason given for it.

    `complete` says that mending all of its `causes` would make it installable. `suite` and `base` name its cell.
    """

    native: str
    file: str
    line: int
    causes: tuple[str, ...]
    chains: tuple[Chain, ...]
    new: bool | None = None
    ignored: str | None = None
    in_base: bool = False
    complete: bool = True
    suite: str = ""
    base: str = ""

    @property
    def fails(self) -> bool:
        return self.new is not False and self.ignored is None


@dataclass(frozen=True)
class Difference:
    """A change since the baseline that has a part in new breakage."""

    kind: Literal["removed", "added", "raised", "lowered", "altered", "relation"]
    package: PackageRef
    before: str = ""
    citation: Citation | None = None


@dataclass(frozen=True)
class RootCause:
    """`restores` of its `victims` become installable if this alone is mended. `example` is the nearest one's proof."""

    id: str
    kind: Literal["missing", "conflict", "one-version", "policy"]
    name: str
    native: str
    victims: int
    restores: int | None
    fault: Fault
    example: Cause
    changes: tuple[Difference, ...] = ()
    suite: str = ""
    base: str = ""


@dataclass(frozen=True)
class Task:
    """A source package to rebuild, change or remove. With `mark`, it lacks a Multi-Arch field.

    `packages` are those of its packages that are at fault. `restores` of the `victims` become installable
    once that is done; it is None if time ran out.
    """

    source: str
    causes: tuple[str, ...]
    restores: int | None
    victims: int
    action: Literal["change", "mark"]
    packages: tuple[PackageRef, ...]


@dataclass(frozen=True)
class Mended(PackageRef):
    """It was broken in the baseline, and now is installable, or is `gone`."""

    native: str
    gone: bool = False


@dataclass(frozen=True)
class Tally:
    """The check of one native architecture. `foreign` are the others that its packages could use.

    `unchecked` packages, such as those of the base, only served dependencies.
    """

    architecture: str
    checked: int
    broken: int
    foreign: tuple[str, ...] | None = None
    unchecked: int = 0
    suite: str = ""
    base: str = ""
    undecided: int = 0


@dataclass(frozen=True)
class Cell:
    """One suite on one release of the base, over all its architectures. `failing` of the `broken` fail the check."""

    suite: str
    base: str
    broken: int
    checked: int
    failing: int
    verdict: Literal["passed", "failed", "undecided"]


@dataclass(frozen=True)
class CheckWarning(Notice):
    """What a publisher should hear of. `new` and `ignored` are as for a broken package, and `lines` would mend it.

    `fails` says whether it fails the check. Where it is null, that goes by the report's `failing_warnings`.
    """

    suite: str = ""
    base: str = ""
    new: bool | None = None
    ignored: str | None = None
    fails: bool | None = None
    lines: tuple[str, ...] = ()

    @classmethod
    def of(cls, notice: Notice) -> "CheckWarning":
        return cls(**vars(notice))


@dataclass(frozen=True)
class CheckReport:
    """`failing_warnings` are the kinds of warning that fail the check. Only one of several cells has a `matrix`."""

    checked: int
    broken: tuple[Broken, ...]
    causes: tuple[RootCause, ...]
    architectures: tuple[Tally, ...]
    undecided: tuple[PackageRef, ...] = ()
    mended: tuple[Mended, ...] = ()
    warnings: tuple[CheckWarning, ...] = ()
    failing_warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    timed_out: bool = False
    inputs: Inputs = Inputs()
    tasks: tuple[Task, ...] = ()
    matrix: tuple[Cell, ...] = ()
    tool_version: str = VERSION

    def is_failing(self, warning: CheckWarning) -> bool:
        return warning.kind in self.failing_warnings if warning.fails is None else warning.fails

    @property
    def verdict(self) -> Literal["passed", "failed", "undecided"]:
        if self.failing_warnings or any(package.fails for package in self.broken):
            return "failed"
        return "undecided" if self.undecided or (self.timed_out and not self.architectures) else "passed"
