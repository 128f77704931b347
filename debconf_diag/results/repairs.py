"""What to do about it: repairs, and the changes that they make to a system."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.results.causes import Offer
from debconf_diag.results.common import Citation, PackageRef
from debconf_diag.results.steps import UPDATE, RepairStep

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
        "drop-option",
        "do-without",
        "wait",
        "refresh",
        "correct-source",
        "disable-source",
        "enable-source",
        "add-suite",
        "use-archive",
        "upgrade-release",
        "renew-key",
        "attach-subscription",
        "go-back",
        "ask-again",
        "no-way-back",
        "stand-in",
        "current-kernel",
        "get-build",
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

    @property
    def is_clean_up(self) -> bool:
        """Whether it removes something automatic that is of no use to what stays."""
        return self.kind == "remove" and self.automatic and not (self.loss or self.successor)


@dataclass(frozen=True)
class Repair:
    """Actions that together mend every cause. `confirmed` says that solving again showed so.

    `apt_get` holds the arguments of apt-get, and `apt` those after the verb if that is `install`. `effects`
    is all that the command does, by apt's word if it was `simulated`. `autoremove` is what it leaves unneeded.
    `steps` are all that is to be done. Where others come before the command, it stands only there.
    `undone_by` is a pin that would take it back at the next upgrade.
    """

    actions: tuple[Action, ...]
    apt: tuple[str, ...] | None = None
    confirmed: bool = True
    apt_get: tuple[str, ...] | None = None
    effects: tuple[Change, ...] | None = None
    autoremove: tuple[PackageRef, ...] = ()
    simulated: bool = False
    steps: tuple[RepairStep, ...] = ()
    undone_by: Citation | None = None

    @property
    def mends_sources(self) -> bool:
        return UPDATE in self.steps


RefusalKind = Literal[
    "bare-file",
    "virtual-name",
    "not-downloaded",
    "no-remove",
    "vital",
    "downgrade",
    "hold",
    "not-trivial",
    "unanswered",
    "not-fetched",
    "needed-by-others",
    "other",
]


@dataclass(frozen=True)
class Refusal:
    """Why apt refuses a line as it is typed. `text` is the item at fault, or for `other` apt's own words."""

    kind: RefusalKind
    packages: tuple[PackageRef, ...] = ()
    text: str = ""


@dataclass(frozen=True)
class Affected(PackageRef):
    """An installed package that a command keeps back or loses. `causes` are positions in the report's causes.

    `blocker` is the name that the reason is about. With the reason `choice`, apt could have done better.
    """

    reason: AffectedBy
    causes: tuple[int, ...] = ()
    blocker: str = ""
    automatic: bool = False
