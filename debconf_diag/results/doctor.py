"""What is wrong with a machine, whatever is asked of it."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.about import VERSION
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.findings import Finding
from debconf_diag.results.machine import MachineSummary, ThirdParty
from debconf_diag.results.repairs import Repair


@dataclass(frozen=True)
class DoctorReport:
    """The survey of a machine. It has `failed` if a finding is a fault. All of its `repairs` are to be done, in order."""

    verdict: Literal["passed", "failed", "undecided"]
    machine: MachineSummary | None = None
    third_parties: tuple[ThirdParty, ...] = ()
    findings: tuple[Finding, ...] = ()
    repairs: tuple[Repair, ...] = ()
    notices: tuple[Notice, ...] = ()
    inputs: Inputs = Inputs()
    simulated: bool = False
    simulator: str = ""
    timed_out: bool = False
    tool_version: str = VERSION
