"""What the survey finds on a machine, and the same under the older key `situations`."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.results.common import PackageRef

FindingKind = Literal[
    "dpkg-interrupted",
    "dependencies-broken",
    "upgrade-unfinished",
    "source-gone",
    "source-for-other-release",
    "name-provided",
    "from-backports",
]
Sign = Literal["", "journal", "no-archive", "stuck", "unconfigured", "later-release", "backports"]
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
    """A state of the machine from which trouble follows. `packages` show it, and `sign` tells its cases apart.

    `release` is the machine's own, and `other` the release or suite that the finding is about. `instead` is what
    the machine has, or could have without harm, in place of what was asked for.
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
