"""The files of a .deb that dpkg would refuse to unpack, as constraints. A .deb is read only once it matters."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from urllib.parse import unquote

from debconf_diag.control.package import Package, source_of
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError, OutOfTimeError
from debconf_diag.indexes.deb import Payload, payload_of
from debconf_diag.indexes.files import File
from debconf_diag.model.constraint import Constraint, Form, Group, Origin, ban_on
from debconf_diag.model.resolver import Resolver
from debconf_diag.results.common import Notice, PackageRef
from debconf_diag.results.kinds import Kind
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.choice.machine import DpkgFiles, Machine, Slot, slot_of
from debconf_diag.system.choice.owned_files import Claim, OwnedFiles


class FileClashes:
    """`named` are the .deb files of the request. The others that are known wait in apt's cache."""

    def __init__(self, machine: Machine, dpkg: DpkgFiles, named: Mapping[Package, File]) -> None:
        self.notices: dict[Package, list[Notice]] = {}
        self._machine = machine
        self._dpkg = dpkg
        self._named = named
        self._owned = OwnedFiles(dpkg.tree, dpkg.folder, machine.installed)
        self._resolver = Resolver(machine.universe)
        self._payloads: dict[Package, Payload] = {}
        self._holders: dict[str, list[Package]] = {}
        self._found: dict[Package, list[Constraint]] = {}
        self._twins: dict[Constraint, Slot] = {}
        self._cached = {unquote(name): name for name in dpkg.cached()}

    def constraints(self, package: Package, removed: Collection[Slot]) -> list[Constraint]:
        """`removed` are the slots that the request empties."""
        return [c for c in self._found.get(package, ()) if self._twins.get(c) not in removed]

    @property
    def examined(self) -> list[Package]:
        return list(self._payloads)

    def known(self) -> list[Constraint]:
        return [clash for found in self._found.values() for clash in found]

    def examine(self, packages: Iterable[Package], deadline: Deadline) -> bool:
        """Whether that shows a clash which was not known."""
        fresh = [p for p in dict.fromkeys(packages) if p not in self.notices and self._read(p, deadline)]
        for package in fresh:
            found = [
                *self._with_installed(package),
                *self._with_twins(package),
                *self._with_other_debs(package),
            ]
            if found and (self._payloads[package].diverts or self._is_forced()):
                kind = (
                    NoticeKind.MAY_DIVERT if self._payloads[package].diverts else NoticeKind.OVERWRITE_FORCED
                )
                self.notices[package] += [_notice(kind, package, c.text, c.origin) for c in found]
            elif found:
                self._found[package] = found
        return any(package in self._found for package in fresh)

    def _read(self, package: Package, deadline: Deadline) -> bool:
        notices = self.notices[package] = []
        cached = self._cached.get(f"{package.name}_{package.version}_{package.architecture}.deb")
        files = self._dpkg.tree.file(f"{self._dpkg.archives}/{cached}") if cached else []
        file = self._named.get(package) or next(iter(files), None)
        if file is None or (self._machine.is_installed(package) and package not in self._machine.unfinished):
            return False
        try:
            self._payloads[package] = payload_of(file, deadline, digests=package.multi_arch == "same")
        except OutOfTimeError:
            notices.append(_notice(NoticeKind.FILES_UNREAD, package, "time ran out"))
        except InputError as error:
            if package in self._named:
                raise
            notices.append(_notice(NoticeKind.FILES_UNREAD, package, str(error)))
        return package in self._payloads

    def _is_forced(self) -> bool:
        tree = self._dpkg.tree
        names = ("dpkg.cfg", *(f"dpkg.cfg.d/{name}" for name in tree.names("etc/dpkg/dpkg.cfg.d")))
        options = [line for name in names for line in tree.lines(f"etc/dpkg/{name}")]
        options += self._machine.config.items("dpkg::options")
        return any(
            re.match(r"(?:--)?force-(?:[-a-z]+,)*(?:overwrite|all)(?![-a-z])", each) for each in options
        )

    def _with_installed(self, new: Package) -> Iterator[Constraint]:
        by_owner: dict[Package | None, list[Claim]] = {}
        for claim in self._owned.claims(new, self._payloads[new]):
            by_owner.setdefault(claim.owner, []).append(claim)
        for owner, claims in by_owner.items():
            if owner is None:
                yield ban_on(Kind.OCCUPIED, [new], "a diversion", _origin(new, claims))
            elif not self._is_settled(new, owner):
                others = [
                    p
                    for p in self._machine.versions(slot_of(owner))
                    if self._may_clash(new, p, owner, claims)
                ]
                yield _overwrite(new, self._machine.name(owner), others, claims)
        for claim in self._owned.aliased(new, self._payloads[new]):
            if claim.owner and not self._is_settled(new, claim.owner):
                self.notices[new].append(
                    _notice(NoticeKind.ALIASED_FILE, new, claim.owner.name, _origin(new, [claim]))
                )
                break

    def _may_clash(self, new: Package, version: Package, installed: Package, claims: Sequence[Claim]) -> bool:
        """A version whose files are unknown is taken to keep them, unless it has to move along with `new`."""
        if version is installed or self._is_settled(new, version):
            return version is installed
        if version in self._payloads:
            return any(claim.path in self._payloads[version].paths for claim in claims)
        needs = (self._resolver.needed(each.effective, new.arch).members for each in new.requirements())
        is_needed = any(version in members and installed not in members for members in needs)
        return not is_needed and source_of(version) != source_of(new)

    def _with_twins(self, new: Package) -> Iterator[Constraint]:
        machine = self._machine
        for twin in filter(machine.is_installed, machine.universe.named(new.name)):
            if twin.coexists_with(new) and (claims := list(self._owned.differing(twin, self._payloads[new]))):
                ban = ban_on(Kind.OCCUPIED, [new], f"{twin.name}:{twin.arch}", _origin(new, claims))
                self._twins[ban] = slot_of(twin)
                yield ban

    def _with_other_debs(self, new: Package) -> Iterator[Constraint]:
        by_owner: dict[Package, list[Claim]] = {}
        for path, shipped in self._payloads[new].paths.items():
            if not shipped.is_folder:
                for other in self._holders.get(path, ()):
                    if other.name != new.name and self._owned.collides(path, shipped, new, other):
                        by_owner.setdefault(other, []).append(Claim(other, path, ""))
                self._holders.setdefault(path, []).append(new)
        for other, claims in by_owner.items():
            if not (self._is_settled(new, other) or self._payloads[other].diverts):
                yield _overwrite(new, self._machine.name(other), [other], claims)

    def _is_settled(self, one: Package, other: Package) -> bool:
        """Whether one may take over the other's files, or they are never there together anyway."""
        for owner, target in ((one, other), (other, one)):
            if owner.replaces(target):
                return True
            if any(target in self._resolver.forbidden(ban.effective).members for ban in owner.prohibitions()):
                return True
        return False


def _origin(new: Package, claims: Sequence[Claim]) -> Origin:
    first, more = claims[0], f" and {len(claims) - 1:,} more" if claims[1:] else ""
    return Origin(new, first.file, first.line, first.path + more)


def _overwrite(new: Package, name: str, others: Sequence[Package], claims: Sequence[Claim]) -> Constraint:
    return Constraint(Form.FORBIDS, Kind.OVERWRITE, new, Group(name, others), name, _origin(new, claims))


def _notice(kind: NoticeKind, package: Package, subject: str, origin: Origin | None = None) -> Notice:
    _, file, line, detail = origin or Origin()
    return Notice(
        kind, subject, detail, PackageRef(package.name, package.version, package.architecture), file, line
    )
