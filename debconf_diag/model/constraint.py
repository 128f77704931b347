"""The one shape that relations, requests, holds, pins and policy rules all take for solving."""

from collections.abc import Callable, Collection, Container, Iterable
from enum import Enum
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom
from debconf_diag.results.kinds import BACKGROUND, FIELDS, Kind


class Form(Enum):
    NEEDS = "some member of the group must be there"
    FORBIDS = "no member of the group may be there, but for those of the owner's name"
    ONE_VERSION = "members of the group, which share a name, may be there only if they can coexist"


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

    __slots__ = ("form", "group", "is_need", "kind", "origin", "owner", "text")

    def __init__(
        self,
        form: Form,
        kind: Kind,
        owner: Package | None,
        group: Group,
        text: str,
        origin: Origin = _NO_ORIGIN,
    ) -> None:
        self.form = form
        self.is_need = form is Form.NEEDS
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
        return self.kind in FIELDS

    @property
    def is_background(self) -> bool:
        return self.kind in BACKGROUND

    @property
    def is_unmet(self) -> bool:
        return self.is_need and not self.group.members

    def is_broken_by(self, chosen: Container[Package]) -> bool:
        if self.owner is not None and self.owner not in chosen:
            return False
        if not self.is_need:
            return self.is_broken_with([package for package in self.group.members if package in chosen])
        return not any(map(chosen.__contains__, self.group.members))

    def is_broken_with(self, present: Collection[Package]) -> bool:
        """Where it binds, and `present` are the members of its group that are there."""
        if self.is_need:
            return not present
        if self.form is Form.FORBIDS:
            return not all(map(self.spares, present))
        return any(one is not other and not one.coexists_with(other) for one in present for other in present)

    def spares(self, package: Package) -> bool:
        """A package never conflicts with its own name."""
        return self.owner is not None and self.owner.name == package.name


# Says which constraints count.
Binds = Callable[[Constraint], bool]


def need_of(kind: Kind, members: Iterable[Package], text: str, origin: Origin = _NO_ORIGIN) -> Constraint:
    """One of `members` must always be there."""
    return Constraint(Form.NEEDS, kind, None, Group(text, members), text, origin)


def ban_on(kind: Kind, members: Iterable[Package], text: str, origin: Origin = _NO_ORIGIN) -> Constraint:
    """None of `members` may ever be there."""
    return Constraint(Form.FORBIDS, kind, None, Group(text, members), text, origin)
