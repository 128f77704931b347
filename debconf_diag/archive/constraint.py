"""The one shape that relations, requests, holds, pins and policy rules all take for solving."""

from collections.abc import Container, Iterable
from enum import Enum
from typing import NamedTuple

from debconf_diag.archive.package import Package
from debconf_diag.archive.relation import Atom


class Form(Enum):
    NEEDS = "some member of the group must be there"
    FORBIDS = "no member of the group may be there, but for those of the owner's name"
    ONE_VERSION = "members of the group, which share a name, may be there only if they can coexist"


# What a constraint stands for, where that is not a field of a stanza. A field's kind is its name.
REQUEST = "request"
EXCLUSION = "exclusion"
ONE_VERSION = "one-version"
ESSENTIAL = "Essential"
POLICY = "policy"
CHOSEN = "chosen"
INSTALLED = "installed"
PROTECTED = "protected"
ABSENT = "absent"
UNFINISHED = "unfinished"
HELD = "held"
HOLD = "hold"
PIN = "pin"
CANDIDATE = "candidate"
PHASING = "phasing"
DOWNGRADE = "downgrade"

ASKED = frozenset({REQUEST, EXCLUSION})
VERSION_CHOICES = frozenset({PIN, CANDIDATE, PHASING, DOWNGRADE})
# What stands between a system and a solution that exists on paper.
OBSTACLES = VERSION_CHOICES | {INSTALLED, PROTECTED, HELD, HOLD, ABSENT}


class Group:
    """The packages that a relation names, the preferred first, and its alternatives that name none.

    Equal relations share one group, so that many packages naming many others cost a sum, not a product.
    """

    __slots__ = ("label", "lacking", "members")

    def __init__(self, label: str, members: Iterable[Package], lacking: Iterable[Atom] = ()) -> None:
        self.label = label
        self.members = tuple(members)
        self.lacking = tuple(lacking)


class Origin(NamedTuple):
    """Where a constraint without an owner comes from."""

    package: Package | None = None
    file: str = ""
    line: int = 0
    detail: str = ""


_NO_ORIGIN = Origin()


class Constraint:
    """Binds while its owner is in the configuration, or always if it has none. Compared by identity."""

    __slots__ = ("form", "group", "kind", "origin", "owner", "text")

    def __init__(
        self,
        form: Form,
        kind: str,
        owner: Package | None,
        group: Group,
        text: str,
        origin: Origin = _NO_ORIGIN,
    ) -> None:
        self.form = form
        self.kind = kind
        self.owner = owner
        self.group = group
        self.text = text
        self.origin = origin

    def __repr__(self) -> str:
        return f"<{self.owner or ''} {self.kind}: {self.text}>"

    @property
    def is_field(self) -> bool:
        """Whether a stanza says this, so that it is a fact of a cause."""
        return self.kind[0].isupper()

    @property
    def is_unmet(self) -> bool:
        return self.form is Form.NEEDS and not self.group.members

    def is_broken_by(self, chosen: Container[Package]) -> bool:
        if self.owner is not None and self.owner not in chosen:
            return False
        present = [package for package in self.group.members if package in chosen]
        if self.form is Form.NEEDS:
            return not present
        if self.form is Form.FORBIDS:
            return not all(map(self.spares, present))
        return any(one is not other and not one.coexists_with(other) for one in present for other in present)

    def spares(self, package: Package) -> bool:
        """A package never conflicts with its own name."""
        return self.owner is not None and self.owner.name == package.name
