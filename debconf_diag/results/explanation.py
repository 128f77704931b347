"""The answer to a request."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.about import VERSION
from debconf_diag.results.causes import Cause, Fault, Offer
from debconf_diag.results.common import Citation, Inputs, Notice, PackageRef
from debconf_diag.results.findings import Finding, Situation
from debconf_diag.results.machine import MachineSummary
from debconf_diag.results.repairs import Affected, Change, Refusal, Repair

Verdict = Literal["installable", "impossible", "blocked", "undecided"]


@dataclass(frozen=True)
class ModelAtom:
    """An atom of the diagnostic model. A package carries its architecture or version only if that matters."""

    predicate: str
    arguments: tuple[str, ...]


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
class Explanation:
    """The answer to a request. `complete` says that mending every listed cause would make it installable.

    `simulated` says that the apt named in `simulator` confirmed every command of the report, with its effects.
    The answer to an apt command line has its `verb`. `planner` says whose plan is explained. `sourceless` is what
    stays installed after an upgrade and is in no source, and `vendors` what stands in its way from other Origins.
    `examined` are the packages whose .deb files were compared with dpkg's lists. A typed line fails by apt's `refusal`,
    or by its `breaches` of the site policy and of --exclude. `findings` are those that bear on the answer.
    """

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
    situations: tuple[Situation, ...] = ()
    apt_get: tuple[str, ...] | None = None
    effects: tuple[Change, ...] | None = None
    autoremove: tuple[PackageRef, ...] = ()
    simulated: bool = False
    simulator: str = ""
    verb: str = ""
    planner: Literal["", "apt", "debconf-diag"] = ""
    kept_back: tuple[Affected, ...] = ()
    lost: tuple[Affected, ...] = ()
    sourceless: tuple[PackageRef, ...] = ()
    vendors: tuple[Offer, ...] = ()
    examined: tuple[PackageRef, ...] = ()
    findings: tuple[Finding, ...] = ()
    refusal: Refusal | None = None
    breaches: tuple[Fault, ...] = ()
    machine: MachineSummary | None = None
    tool_version: str = VERSION

    @property
    def on_system(self) -> bool:
        return self.held is not None
