"""Which architectures to check, and the packages and universe of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from debconf_diag.control.architecture import WIDER
from debconf_diag.control.index import ARCHITECTURE, PACKAGE, VERSION, Index
from debconf_diag.control.package import SOURCE_PREFIX, Package
from debconf_diag.control.version import version_key
from debconf_diag.errors import InputError
from debconf_diag.indexes.location import Location, indexes_of
from debconf_diag.indexes.source_packages import build_of, source_packages
from debconf_diag.model.universe import Universe
from debconf_diag.question.loading import absent_architectures, guess_for_download, guess_native, require_host
from debconf_diag.repository.cells import Pairing
from debconf_diag.repository.upgrade_path import declaring, newest
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.notices import NoticeKind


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
    files: bool = False
    allow_missing_baseline: bool = False
    pool: str | None = None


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
    """The architectures of one cell."""

    def __init__(self, inputs: Inputs, options: CheckOptions, pairing: Pairing) -> None:
        self.inputs = inputs
        self.options = options
        self.pairing = pairing
        self.checked, self.base, self.baseline = pairing.checked, pairing.base, pairing.baseline
        self.notices: list[Notice] = []
        self.warnings: list[Notice] = []
        if not self.base and all(location.sources for location in self.checked):
            raise InputError("build dependencies need binary packages to be met by; give those with --base")
        if (inputs.host_architecture or inputs.arch_only) and not any(each.sources for each in self.checked):
            raise InputError("--host-arch and --arch-only are about a build; check a Sources index or a .dsc")
        require_host(inputs, [*self.checked, *self.base])
        self.all = [self._with_host(target) for target in self._targets()]
        if not options.architectures and not any(location.sources for location in self.checked):
            gone = _architectures(self.baseline) - _architectures(self.checked)
            for arch in sorted(gone) if _architectures(self.checked) else ():
                self.warnings.append(
                    Notice(NoticeKind.EMPTIED, arch, "gone", file=declaring(self.checked, "", arch))
                )

    def _with_host(self, target: Target) -> Target:
        host = self.inputs.host_architecture
        if host is None or target.foreign is None or host in (target.native, *target.foreign):
            return target
        return Target(target.native, (*target.foreign, host))

    def _targets(self) -> list[Target]:
        """Files follow the rule that every other architecture is foreign. A repository's are checked apart."""
        natives, foreign = list(dict.fromkeys(self.options.architectures)), self.inputs.foreign
        everything = [*self.checked, *self.base]
        repository = any(location.is_repository for location in self.checked)
        self.notices += absent_architectures(natives, everything, strictly=repository)
        debs = all(location.debs for location in self.checked)
        if not natives and (repository or debs) and not any(location.is_remote for location in self.checked):
            natives = self._own_architectures(repository)
            repository = repository or bool(natives)
        host = self.inputs.host_architecture
        if not natives and any(location.is_remote for location in everything):
            natives = [guess_for_download(everything, self.notices, host)]
        if not natives:
            return [Target(guess_native(indexes_of(everything, None), self.notices, host), foreign or None)]
        if len(natives) > 1 or repository or foreign:
            return [Target(native, tuple(arch for arch in foreign if arch != native)) for native in natives]
        files = {
            arch for location in everything if not location.is_repository for arch in location.architectures()
        }
        return [Target(natives[0], tuple(sorted(files - set(natives))))]

    def _own_architectures(self, is_repository: bool) -> list[str]:
        own = _architectures(self.checked) - set(self.inputs.foreign)
        in_base = _architectures(self.base)
        natives = sorted(own & in_base if in_base else own)
        # A loose 32-bit .deb may well be meant as a foreign package.
        if own and not natives and (is_repository or any(WIDER.get(arch) not in in_base for arch in own)):
            raise InputError(
                f"the base has no packages for {', '.join(sorted(own))}, only for {', '.join(sorted(in_base))}; "
                "give a --base that has them"
            )
        if natives:
            self.warnings += [
                Notice(NoticeKind.ARCHITECTURE_SKIPPED, arch) for arch in sorted(own.difference(natives))
            ]
        if len(natives) > 1:
            self.notices.append(Notice(NoticeKind.ARCHITECTURES_APART, ", ".join(natives)))
        return natives

    def subject(
        self, target: Target, locations: Sequence[Location], base: Sequence[Index] | None = None
    ) -> Subject:
        own = indexes_of(locations, target.architectures)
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
                document, build_of(self.inputs, target.native), extra=self.options.extra_sources
            )
            universe = universe.with_packages(sources)
            packages += sources
        return Subject(universe, packages, bool(base))

    def baseline_for(self, target: Target) -> list[Location]:
        """An architecture may be new."""
        return [location for location in self.baseline if location.serves(target.architectures)]

    def baseline_subject(self, target: Target) -> Subject:
        base = indexes_of(self.pairing.base_before, target.architectures)
        return self.subject(target, self.baseline_for(target), base)

    def with_upgraded_base(self, target: Target, locations: Sequence[Location], own: Subject) -> Subject:
        return self.subject(target, locations, self._superseded_base(target, own.packages))

    def base_indexes(self, target: Target) -> list[Index]:
        return indexes_of(self.base, target.architectures)

    def in_scope(self, packages: list[Package]) -> list[Package]:
        """Versions that `--latest` leaves unchecked still serve dependencies."""
        if only := {name.lower().removeprefix(SOURCE_PREFIX) for name in self.options.only}:
            packages = [p for p in packages if not only.isdisjoint(selectors(p))]
        if not self.options.latest:
            return packages
        latest = newest(packages)
        return [p for p in packages if version_key(p.version) == version_key(latest[p.name, p.arch].version)]

    def _superseded_base(self, target: Target, packages: Iterable[Package]) -> list[Index]:
        """The base without the versions that an upgrade to `packages` would replace."""
        latest = newest(packages)

        def stays(name: str, arch: str, version: str) -> bool:
            key = name, target.native if arch == "all" else arch
            return key not in latest or version_key(version) >= version_key(latest[key].version)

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


def _architectures(locations: Iterable[Location]) -> set[str]:
    return {arch for location in locations for arch in location.architectures()}
