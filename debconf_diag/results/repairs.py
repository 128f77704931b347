"""What to do about it: repairs, and the changes that they make to a system."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.results.causes import Offer
from debconf_diag.results.common import Citation, PackageRef

AffectedBy = Literal[
    "new-package",
    "removal",
    "capped",
    "hold",
    "pin",
    "phasing",
    "unpublished",
    "conflict",
    "forced",
    "choice",
    "unneeded",
    "undecided",
]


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
        "reinstall",
        "use-provider",
        "finish-upgrade",
        "other-upgrade",
        "spare",
        "stay",
        "hurry",
        "take-in-journal",
        "supply-archive",
        "force-remove",
    ]
    subject: str
    replacement: str = ""
    citation: Citation | None = None
    architecture: str = ""


@dataclass(frozen=True)
class Change:
    """What a plan does to an installed system. `before` is the version that is there now.

    A removal has a `successor`, is a `loss`, or takes only something automatic that nothing needs any more.
    `release` names the release that a package comes from, if that is not the system's own.
    """

    kind: Literal["install", "upgrade", "downgrade", "remove"]
    offer: Offer
    before: str = ""
    successor: str = ""
    loss: bool = False
    automatic: bool = False
    release: str = ""


@dataclass(frozen=True)
class Repair:
    """Actions that together mend every cause. `confirmed` says that solving again showed so.

    `apt_get` holds the arguments of apt-get, and `apt` those after the verb if that is `install`. `effects`
    is all that the command does, by apt's word if it was `simulated`. `autoremove` is what it leaves unneeded.
    """

    actions: tuple[Action, ...]
    apt: tuple[str, ...] | None = None
    confirmed: bool = True
    apt_get: tuple[str, ...] | None = None
    effects: tuple[Change, ...] | None = None
    autoremove: tuple[PackageRef, ...] = ()
    simulated: bool = False

    @property
    def harms(self) -> tuple[int, int]:
        """How many packages it loses, and takes from another release."""
        effects = self.effects or ()
        return sum(change.loss for change in effects), sum(bool(change.release) for change in effects)


@dataclass(frozen=True)
class Situation:
    """A state of the system from which many causes follow. `packages` are the first of `count` that show it.

    `release` is the system's own, and `other` the release or suite that the situation is about. `instead`
    is what the system has, or could have without harm, in place of what was asked for.
    """

    kind: Literal[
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
    packages: tuple[PackageRef, ...] = ()
    count: int = 0
    release: str = ""
    other: str = ""
    instead: tuple[PackageRef, ...] = ()


@dataclass(frozen=True)
class Affected(PackageRef):
    """An installed package that a command keeps back or loses. `causes` are positions in the report's causes.

    `blocker` is the name that the reason is about. With the reason `choice`, apt could have done better.
    """

    reason: AffectedBy
    causes: tuple[int, ...] = ()
    blocker: str = ""
    automatic: bool = False
