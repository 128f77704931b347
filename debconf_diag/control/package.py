"""One version of a package for one architecture."""

from collections.abc import Iterator, Sequence
from sys import intern
from typing import NamedTuple

from debconf_diag.control.document import Document
from debconf_diag.control.index import Index, Row, plain_row
from debconf_diag.control.relation import RelationSyntaxError, parse_atom, split_entries
from debconf_diag.control.version import version_key
from debconf_diag.results.kinds import Kind

SOURCE_PREFIX = "src:"
_NEEDS, _BANS = (Kind.PRE_DEPENDS, Kind.DEPENDS), (Kind.CONFLICTS, Kind.BREAKS)


class Relation(NamedTuple):
    """One entry of a relation field. `effective` is what is left of it after build restrictions."""

    field: Kind
    written: str
    effective: str


class Package:
    """Compared by identity. `arch` is where it is installed: the native architecture for `all`.

    Relation fields hold their entries joined by a comma and a space. `copies` are the later stanzas that
    describe the same package.
    """

    __slots__ = (
        "arch",
        "architecture",
        "breaks",
        "conflicts",
        "copies",
        "depends",
        "essential",
        "index",
        "multi_arch",
        "name",
        "pre_depends",
        "provides",
        "recommends",
        "row",
        "version",
    )

    is_source = False
    is_stand_in = False

    def __init__(self, index: Index, row: Row, native: str) -> None:
        self.index = index
        self.row = row
        self.copies: tuple[tuple[Index, Row], ...] = ()
        (
            self.name,
            self.version,
            self.architecture,
            self.depends,
            self.multi_arch,
            self.provides,
            self.recommends,
            self.breaks,
            self.conflicts,
            self.pre_depends,
            self.essential,
            _,
        ) = row.groups("")
        # An archive has tens of thousands of packages, and a handful of these words.
        self.architecture, self.multi_arch = intern(self.architecture), intern(self.multi_arch)
        self.arch = native if self.architecture == "all" else self.architecture

    def __repr__(self) -> str:
        return f"{self.name}:{self.architecture}={self.version}"

    @property
    def spelling(self) -> str:
        """The name as its stanza has it, which may be in upper case."""
        written = self.field("Package")
        return written if written.lower() == self.name else self.name

    @property
    def stanzas(self) -> tuple[tuple[Index, Row], ...]:
        return ((self.index, self.row), *self.copies)

    def field(self, name: str) -> str:
        """A field from the first of the package's stanzas that has it."""
        for index, row in self.stanzas:
            if value := index.field(row, name):
                return value
        return ""

    def entries(self, name: str) -> list[str]:
        """Those of a relation field that decides no verdict, and so was not checked. A malformed one has none."""
        try:
            return list(split_entries(self.index.folded_field(self.row, name)))
        except RelationSyntaxError:
            return []

    def line(self, field: str = "Package") -> int:
        return self.index.line(self.row, field)

    def requirements(self) -> Iterator[Relation]:
        return _relations(_NEEDS, self.pre_depends, self.depends)

    def prohibitions(self) -> Iterator[Relation]:
        return _relations(_BANS, self.conflicts, self.breaks)

    def recommendations(self) -> Iterator[Relation]:
        return _relations([Kind.RECOMMENDS], self.recommends)

    def coexists_with(self, other: "Package") -> bool:
        """Whether dpkg can hold both, relations aside."""
        return self.name != other.name or (
            self.multi_arch == other.multi_arch == "same"
            and self.arch != other.arch
            and (self.version == other.version or version_key(self.version) == version_key(other.version))
        )

    def replaces(self, other: "Package") -> bool:
        """Whether it may take over the other's files. dpkg looks at real names alone."""
        atoms = map(parse_atom, self.entries("Replaces"))
        return any(atom.name == other.name and atom.admits(other.version) for atom in atoms)

    def behaves_like(self, other: "Package") -> bool:
        """Whether two stanzas of one name, version and architecture make the same demands."""
        mine, theirs = self._demands(), other._demands()
        return mine == theirs or all(
            "".join(a.lower().split()) == "".join(b.lower().split())
            for a, b in zip(mine, theirs, strict=True)
        )

    def _demands(self) -> tuple[str, ...]:
        multi_arch = "" if self.multi_arch in ("no", "none") else self.multi_arch
        essential = "yes" if self.essential == "yes" else ""
        relations = self.depends, self.pre_depends, self.conflicts, self.breaks, self.provides
        return (*relations, multi_arch, essential)


def source_of(package: Package) -> tuple[str, str]:
    """Name and version."""
    if package.is_source:
        return package.spelling, package.version
    name, _, version = package.field("Source").partition("(")
    return name.strip() or package.name, version.strip(" )") or package.field(
        "Source-Version"
    ) or package.version


def _relations(fields: Sequence[Kind], *texts: str) -> Iterator[Relation]:
    for field, text in zip(fields, texts, strict=True):
        for entry in text.split(", ") if text else ():
            yield Relation(field, entry, entry)


class StandIn(Package):
    """A part of a policy rule, such as "a and b", that takes the place of a package in a need."""

    __slots__ = ()
    is_stand_in = True

    def __init__(self, label: str, native: str) -> None:
        super().__init__(_NO_INDEX, plain_row({"Package": label}), native)
        self.arch = native


def made_up(native: str, name: str, version: str, architecture: str, multi_arch: str) -> Package:
    """A package that no index has, and that has no relations."""
    values = {"Package": name, "Version": version, "Architecture": architecture, "Multi-Arch": multi_arch}
    return Package(_NO_INDEX, plain_row(values), native)


_NO_INDEX = Index(Document("", ""))
