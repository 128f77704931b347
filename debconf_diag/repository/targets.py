"""Which architectures to check, and the packages and universe of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from debconf_diag.control.index import ARCHITECTURE, PACKAGE, VERSION, Index
from debconf_diag.control.package import SOURCE_PREFIX, Package
from debconf_diag.control.version import version_key
from debconf_diag.errors import InputError
from debconf_diag.indexes.location import Access, Location, locate
from debconf_diag.indexes.source_packages import source_packages
from debconf_diag.model.universe import Universe
from debconf_diag.question.loading import absent_architectures, guess_for_download, guess_native
from debconf_diag.results.common import Inputs, Notice


@dataclass(frozen=True)
class CheckOptions:
    architectures: Sequence[str] = ()
    latest: bool = False
    only: Sequence[str] = ()
    check_base: bool = False
    extra_sources: bool = False
    ignore_files: Sequence[str] = ()
    fail_on: Sequence[str] = ()
    jobs: int | None = None


class Target(NamedTuple):
    """A system to check on. `foreign` None means every other architecture of the input."""

    native: str
    foreign: tuple[str, ...] | None

    @property
    def architectures(self) -> tuple[str, ...] | None:
        return None if self.foreign is None else (self.native, *self.foreign)


class Subject(NamedTuple):
    """A universe and the packages in it that are to be checked."""

    universe: Universe
    packages: list[Package]
    has_base: bool


class Targets:
    def __init__(self, inputs: Inputs, options: CheckOptions, access: Access) -> None:
        self.inputs = inputs
        self.options = options
        self.notices: list[Notice] = []
        self.warnings: list[Notice] = []
        located = {
            text: locate(text, access)
            for text in dict.fromkeys([*inputs.indexes, *inputs.base, *inputs.baseline])
        }
        self.checked, self.base, self.baseline = (
            [located[text] for text in dict.fromkeys(texts)]
            for texts in (inputs.indexes, inputs.base, inputs.baseline)
        )
        if not self.base and all(location.sources for location in self.checked):
            raise InputError("build dependencies need binary packages to be met by; give those with --base")
        self.all = self._targets()

    def _targets(self) -> list[Target]:
        """Files follow the rule that every other architecture is foreign. A repository's are checked apart."""
        natives, foreign = list(dict.fromkeys(self.options.architectures)), self.inputs.foreign
        everything = [*self.checked, *self.base]
        repository = any(location.is_repository for location in self.checked)
        self.notices += absent_architectures(natives, everything, strictly=repository)
        if not natives and repository and not any(location.is_remote for location in self.checked):
            natives = self._own_architectures()
        if not natives and any(location.is_remote for location in everything):
            natives = [guess_for_download(everything, self.notices)]
        if not natives:
            return [Target(guess_native(_indexes(everything, None), self.notices), foreign or None)]
        if len(natives) > 1 or repository or foreign:
            return [Target(native, tuple(arch for arch in foreign if arch != native)) for native in natives]
        files = {
            arch for location in everything if not location.is_repository for arch in location.architectures()
        }
        return [Target(natives[0], tuple(sorted(files - set(natives))))]

    def _own_architectures(self) -> list[str]:
        own = _architectures(self.checked) - set(self.inputs.foreign)
        in_base = _architectures(self.base)
        natives = sorted(own & in_base if in_base else own)
        if natives:
            self.warnings += [
                Notice("architecture-skipped", arch) for arch in sorted(own.difference(natives))
            ]
        if len(natives) > 1:
            self.notices.append(Notice("architectures-apart", ", ".join(natives)))
        return natives

    def subject(
        self, target: Target, locations: Sequence[Location], base: Sequence[Index] | None = None
    ) -> Subject:
        own = _indexes(locations, target.architectures)
        base = [i for i in (self.base_indexes(target) if base is None else base) if i not in own]
        universe = Universe([*own, *base], target.native, target.architectures)
        if base:
            mine = set(own)
            names = dict.fromkeys(row[PACKAGE] for index in own for row in index.rows)
            packages = [
                package for name in names for package in universe.named(name) if package.index in mine
            ]
        else:
            packages = list(universe.packages())
        for document in (document for location in locations for document in location.sources):
            sources = source_packages(
                document, target.native, self.inputs.profiles, extra=self.options.extra_sources
            )
            universe = universe.with_packages(sources)
            packages += sources
        return Subject(universe, packages, bool(base))

    def baseline_for(self, target: Target) -> list[Location]:
        """An architecture may be new."""
        return [location for location in self.baseline if location.serves(target.architectures)]

    def with_upgraded_base(self, target: Target, locations: Sequence[Location], own: Subject) -> Subject:
        return self.subject(target, locations, self._superseded_base(target, own.packages))

    def base_indexes(self, target: Target) -> list[Index]:
        return _indexes(self.base, target.architectures)

    def in_scope(self, packages: list[Package]) -> list[Package]:
        """Versions that `--latest` leaves unchecked still serve dependencies."""
        if only := {name.lower().removeprefix(SOURCE_PREFIX) for name in self.options.only}:
            packages = [p for p in packages if not only.isdisjoint(selectors(p))]
        if not self.options.latest:
            return packages
        newest = _newest(packages)
        return [p for p in packages if version_key(p.version) == newest[p.name, p.arch]]

    def _superseded_base(self, target: Target, packages: Iterable[Package]) -> list[Index]:
        """The base without the versions that an upgrade to `packages` would replace."""
        newest = _newest(packages)

        def stays(name: str, arch: str, version: str) -> bool:
            key = name, target.native if arch == "all" else arch
            return key not in newest or version_key(version) >= newest[key]

        return [
            index.with_rows(
                [row for row in index.rows if stays(row[PACKAGE], row[ARCHITECTURE], row[VERSION])]
            )
            for index in self.base_indexes(target)
        ]


def selectors(package: Package) -> tuple[str, ...]:
    """What `--only` can call a package."""
    name = package.name.removeprefix(SOURCE_PREFIX)
    archs, versions = ("", f":{package.arch}"), ("", f"={package.version.lower()}")
    return tuple(name + arch + version for arch in archs for version in versions)


def _newest(packages: Iterable[Package]) -> dict[tuple[str, str], str]:
    newest: dict[tuple[str, str], str] = {}
    for package in packages:
        key = package.name, package.arch
        newest[key] = max(newest.get(key, ""), version_key(package.version))
    return newest


def _indexes(locations: Iterable[Location], architectures: Sequence[str] | None) -> list[Index]:
    return [index for location in locations for index in location.indexes(architectures)]


def _architectures(locations: Iterable[Location]) -> set[str]:
    return {arch for location in locations for arch in location.architectures()}
