"""What to do about it: repairs, and the changes that they make to a system."""

from dataclasses import dataclass
from typing import Literal

from debconf_diag.results.causes import Offer
from debconf_diag.results.common import Citation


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
