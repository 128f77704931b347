"""Source packages as packages whose dependencies are what a build needs."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from debconf_diag.control import architecture
from debconf_diag.control.document import Document
from debconf_diag.control.index import Index, plain_row
from debconf_diag.control.package import SOURCE_PREFIX, Package, Relation
from debconf_diag.control.relation import NAME
from debconf_diag.control.stanza import Stanza, read_stanzas
from debconf_diag.indexes.scanner import check_identity
from debconf_diag.results.common import Inputs
from debconf_diag.results.kinds import BUILD_BANS, BUILD_NEEDS, Kind

_BUILD_ESSENTIAL = Relation(Kind.BUILD_ESSENTIAL, "build-essential", "build-essential:native")
_FIRST_STANZA = re.compile(
    r"(?:\s*+#.*+)*+\s*+(?:-----BEGIN PGP SIGNED MESSAGE-----\n(?:.+\n)*\n)?((?:.+\n?){0,500})"
)
_RESTRICTED = re.compile(r"([^(\[<]*(?:\([^)]*\))?)\s*(?:\[([^\]]*)\])?(.*)")


def describes_sources(document: Document) -> bool:
    """Whether this is a Sources index, a debian/control or a .dsc."""
    found = _FIRST_STANZA.match(document.text, 0, 1 << 20)
    names = set(re.findall(r"^([-\w]+)[ \t]*:", found[1].lower(), re.MULTILINE)) if found else set()
    if "package" not in names:
        return "source" in names and ("version" not in names or "format" in names)
    return names.isdisjoint(("filename", "depends", "installed-size", "status")) and not names.isdisjoint(
        ("binary", "directory", "package-list", "build-depends")
    )


class Build(NamedTuple):
    """It runs on `native`, and makes packages for `host`. With `arch_only` it makes none of architecture all."""

    native: str
    host: str
    profiles: Collection[str] = ()
    arch_only: bool = False

    def makes(self, arch: str) -> bool:
        return not self.arch_only if arch == "all" else architecture.matches(self.host, arch)


def build_of(inputs: Inputs, native: str) -> Build:
    return Build(native, inputs.host_architecture or native, inputs.profiles, inputs.arch_only)


class SourcePackage(Package):
    """Its `arch` is the host's, since that is where a dependency without a qualifier is met."""

    __slots__ = ("_prohibitions", "_requirements")
    is_source = True

    def __init__(self, index: Index, stanza: Stanza, build: Build) -> None:
        def relations(fields: Sequence[Kind]) -> Iterator[Relation]:
            for field in (field for field in fields if not (build.arch_only and field.endswith("-Indep"))):
                for entry in stanza.entries(
                    field.lower(), alternatives=field in BUILD_NEEDS, restrictions=True
                ):
                    if effective := _restricted(entry, build.host, build.profiles):
                        yield Relation(field, entry, effective)

        self._requirements = [*relations(BUILD_NEEDS), _BUILD_ESSENTIAL]
        if build.host != build.native:
            name = f"crossbuild-essential-{build.host}"
            self._requirements.append(Relation(Kind.BUILD_ESSENTIAL, name, f"{name}:native"))
        self._prohibitions = list(relations(BUILD_BANS))
        values = {
            "Package": SOURCE_PREFIX + _name(stanza),
            "Version": stanza.get("version"),
            "Architecture": "source",
            "Depends": ", ".join(relation.effective for relation in self._requirements),
            "Conflicts": ", ".join(relation.effective for relation in self._prohibitions),
        }
        super().__init__(index, plain_row(values, (stanza.start, stanza.end)), build.native)
        self.arch = build.host

    @property
    def spelling(self) -> str:
        return self.name.removeprefix(SOURCE_PREFIX)

    def requirements(self) -> Iterator[Relation]:
        return iter(self._requirements)

    def prohibitions(self) -> Iterator[Relation]:
        return iter(self._prohibitions)


def source_packages(
    document: Document,
    build: Build,
    names: Collection[str] | None = None,
    *,
    extra: bool = False,
) -> list[SourcePackage]:
    """Those of which the build makes something. With `extra`, also those kept only for their licence's sake."""
    index = Index(document)
    found = []
    for stanza, archs in _sources(document, names):
        wanted = (extra or stanza.get("extra-source-only") != "yes") and (
            names is None or _name(stanza) in names
        )
        if wanted and any(map(build.makes, archs)):
            found.append(SourcePackage(index, stanza, build))
    return found


def source_names(document: Document, among: Collection[str] | None = None) -> list[str]:
    """The first two, as requests: enough to tell a file about one source package from an index."""
    names = (
        _name(stanza) for stanza, _ in (_sources(document, among) if describes_sources(document) else ())
    )
    return [SOURCE_PREFIX + name for name in islice((n for n in names if among is None or n in among), 2)]


def _sources(document: Document, names: Collection[str] | None) -> Iterator[tuple[Stanza, list[str]]]:
    """Each source stanza with the architectures that it builds for."""
    text = document.text
    first = _FIRST_STANZA.match(text, 0, 1 << 20)
    start = first.start(1) if first else 0
    end = text.find("\n-----BEGIN PGP SIGNATURE") + 1 or len(text)
    stanzas = read_stanzas(document, start, end)
    head = next(stanzas, None)
    if head is not None and "package" not in head:
        check_identity(head, ("source",))
        yield (
            head,
            [arch for stanza in (head, *stanzas) for arch in stanza.get("architecture").split()] or ["any"],
        )
        return
    for low, high in _paragraphs(text, start, end):
        if names is None or any(name in text[low:high].lower() for name in names):
            for stanza in read_stanzas(document, low, high):
                check_identity(stanza, ("package", "version"))
                yield stanza, stanza.get("architecture", "any").split()


def _paragraphs(text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
    while (gap := text.find("\n\n", start, end)) >= 0:
        yield start, gap + 2
        start = gap + 2
    yield start, end


def _name(stanza: Stanza) -> str:
    field = "package" if "package" in stanza else "source"
    if not re.fullmatch(NAME, stanza.get(field)):
        raise stanza.error("not a valid source package name", field)
    return stanza.get(field).lower()


def _restricted(entry: str, native: str, profiles: Collection[str]) -> str:
    """The alternatives that apply to this architecture and these profiles (Policy 7.1)."""
    if "[" not in entry and "<" not in entry:
        return entry
    kept = []
    for alternative in entry.split("|"):
        found = _RESTRICTED.match(alternative.strip())
        assert found is not None
        atom, archs, formulas = found.groups("")
        if _for_architecture(archs.split(), native) and _for_profiles(
            re.findall("<([^>]*)>", formulas), profiles
        ):
            kept.append(atom.strip())
    return " | ".join(kept)


def _for_architecture(patterns: list[str], native: str) -> bool:
    for pattern in patterns:
        if architecture.matches(native, pattern.lstrip("!")):
            return not pattern.startswith("!")
    return not patterns or any(pattern.startswith("!") for pattern in patterns)


def _for_profiles(formulas: list[str], profiles: Collection[str]) -> bool:
    def holds(formula: str) -> bool:
        return all((term.lstrip("!") in profiles) != term.startswith("!") for term in formula.split())

    return not formulas or any(map(holds, formulas))
