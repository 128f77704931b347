"""What the survey finds on a machine, and the same under the older key `situations`."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.results.common import PackageRef
from debconf_diag.results.machine import SourceRef
from debconf_diag.results.source_faults import SourceFault

FindingKind = Literal[
    "release-ended",
    "source-fails",
    "source-of-other-distribution",
    "source-for-other-release",
    "pocket-missing",
    "lists-missing",
    "lists-stale",
    "dpkg-interrupted",
    "dependencies-broken",
    "upgrade-unfinished",
    "source-gone",
    "kernel-gone",
    "built-for-other-release",
    "name-provided",
    "from-backports",
]
# What tells the cases of a kind apart. Those of source-fails are the faults of a source.
Sign = Literal[
    "",
    # dpkg-interrupted
    "journal",
    "no-archive",
    "stuck",
    "unconfigured",
    # source-gone
    "later-release",
    "backports",
    "esm",
    "ppa",
    "vendor",
    "dropped",
    # source-for-other-release, which also has vendor and no-release
    "only",
    "pinned",
    "fits",
    # release-ended, which also has esm
    "archived",
    # lists-stale
    "last-update",
    "changed-since",
    # kernel-gone
    "not-its-own",
    # built-for-other-release
    "earlier",
    "later",
    SourceFault,
]
SituationKind = Literal[
    "interrupted",
    "unconfigured",
    "unfinished-upgrade",
    "later-release",
    "source-gone",
    "provided",
    "mixed-releases",
    "backports",
    "journal",
    "no-archive",
]


@dataclass(frozen=True)
class Finding:
    """A state of the machine from which trouble follows. `packages` and `sources` show it, and `sign` tells its cases apart.

    `release` is the machine's own, and `other` the release, suite or kernel that the finding is about. `instead` is what
    the machine has, or could have without harm, in place of what was asked for, and `suites` are those that would serve.
    `date` is when support ended or the lists were made, so many `days` ago. `details` are the rest of the evidence.
    """

    kind: FindingKind
    severity: Literal["fault", "note"]
    packages: tuple[PackageRef, ...] = ()
    file: str | None = None
    line: int | None = None
    sign: Sign = ""
    release: str = ""
    other: str = ""
    instead: tuple[PackageRef, ...] = ()
    sources: tuple[SourceRef, ...] = ()
    suites: tuple[str, ...] = ()
    date: str = ""
    days: int = 0
    details: tuple[str, ...] = ()

    @property
    def is_fault(self) -> bool:
        return self.severity == "fault"


@dataclass(frozen=True)
class Situation:
    """A finding in its older shape. `packages` are the first of `count` that show it."""

    kind: SituationKind
    packages: tuple[PackageRef, ...] = ()
    count: int = 0
    release: str = ""
    other: str = ""
    instead: tuple[PackageRef, ...] = ()


_MOST_NAMED = 10
# For each kind of situation, the finding that it stands for. One without a sign stands for all the other signs.
SITUATIONS: dict[SituationKind, tuple[FindingKind, Sign]] = {
    "journal": ("dpkg-interrupted", "journal"),
    "no-archive": ("dpkg-interrupted", "no-archive"),
    "interrupted": ("dpkg-interrupted", "stuck"),
    "unconfigured": ("dpkg-interrupted", "unconfigured"),
    "unfinished-upgrade": ("upgrade-unfinished", ""),
    "later-release": ("source-gone", "later-release"),
    "source-gone": ("source-gone", ""),
    "mixed-releases": ("source-for-other-release", ""),
    "provided": ("name-provided", ""),
    "backports": ("from-backports", ""),
}


def situation_of(finding: Finding) -> Situation | None:
    """None for a finding that has no older shape."""
    for kind, (finding_kind, sign) in SITUATIONS.items():
        if finding.kind == finding_kind and sign in ("", finding.sign):
            named = finding.packages[:_MOST_NAMED]
            return Situation(
                kind, named, len(finding.packages), finding.release, finding.other, finding.instead
            )
    return None


def finding_of(situation: Situation) -> Finding:
    """For wording a report that was saved before there were findings. The packages that it left out are blank."""
    kind, sign = SITUATIONS[situation.kind]
    unnamed = (PackageRef("", "", ""),) * min(situation.count - len(situation.packages), 1_000_000)
    return Finding(
        kind,
        "fault",
        situation.packages + unnamed,
        sign=sign,
        release=situation.release,
        other=situation.other,
        instead=situation.instead,
    )
