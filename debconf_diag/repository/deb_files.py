"""check --files: files that apt could not fetch, files that two packages ship, and files that move between them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_atom
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.deb import Payload
from debconf_diag.logic.solver import Solver
from debconf_diag.model.request import request_of
from debconf_diag.question.citing import Citer
from debconf_diag.repository.decider import Decider, Side
from debconf_diag.repository.pool import ABSENT, Pool
from debconf_diag.repository.upgrade_path import newest, unpublished
from debconf_diag.results.check import CheckWarning
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

Payloads = Mapping[Package, Payload]


class FileCheck:
    """`notices` say what could not be looked into."""

    def __init__(self, now: Side, pool: Pool, citer: Citer, deadline: Deadline) -> None:
        self._now = now
        self._pool = pool
        self._citer = citer
        self._deadline = deadline
        self._payloads: dict[Package, Payload] = {}
        self.notices: list[Notice] = []

    def warnings(self, before: Side | None, old_pool: Pool) -> list[CheckWarning]:
        bad = list(self._read_all())
        if bad and not self._payloads and all(warning.detail == ABSENT for warning in bad):
            self.notices.append(Notice(NoticeKind.POOL_ELSEWHERE, ", ".join(self._pool.roots())))
        clashes = list(_clashes(self._payloads, self._now.decider, self._deadline))
        if before is None:
            return [*bad, *(self._clash(*clash) for clash in clashes)]
        published = _PublishedFiles(before, old_pool, self._pool, self._payloads, self._deadline)
        moves = list(self._moves(before.packages, published))
        moved = {
            frozenset((move.package.package.lower(), move.subject.split()[0]))
            for move in moves
            if move.package
        }
        # Where the old version stays in the index, a move would also count as a clash with it.
        clashes = [clash for clash in clashes if frozenset((clash[0].name, clash[1].name)) not in moved]
        told = [replace(self._clash(*clash), new=not published.has_clash(*clash[:2])) for clash in clashes]
        self.notices += published.notices(self._citer)
        return [*bad, *moves, *told]

    def _read_all(self) -> Iterator[CheckWarning]:
        for package in filter(self._pool.__contains__, self._now.packages):
            try:
                self._payloads[package] = self._pool.payload(package)
            except InputError as error:
                name, place = package.field("Filename") or package.index.file, package.line("Filename")
                ref = self._citer.ref(package)
                yield CheckWarning(NoticeKind.BAD_FILE, name, error.message, ref, package.index.file, place)

    def _clash(self, one: Package, other: Package, path: str) -> CheckWarning:
        diverts = self._payloads[one].diverts or self._payloads[other].diverts
        kind = NoticeKind.MAY_DIVERT if diverts else NoticeKind.FILE_CLASH
        name = other.name if one.name != other.name else f"{other.name}:{other.arch}"
        return CheckWarning(kind, name, path, self._citer.ref(one), one.index.file, one.line())

    def _moves(self, olds: Sequence[Package], published: "_PublishedFiles") -> Iterator[CheckWarning]:
        """Files that a new version takes over from the published version of another package, which loses them."""
        before, now = newest(olds), newest(self._now.packages)
        takers: dict[str, list[Package]] = {}
        for package in newest(unpublished(self._payloads, olds)).values():
            for path, shipped in self._payloads[package].paths.items():
                if not shipped.is_folder:
                    takers.setdefault(path, []).append(package)
        for slot, old in before.items() if takers else ():
            heir = now.get(slot)
            if (heir and heir.version == old.version) or (had := published.payload(old)) is None:
                continue
            kept = self._payloads[heir].paths if heir in self._payloads else {}
            lost = (path for path, shipped in had.paths.items() if not shipped.is_folder and path not in kept)
            taken = {taker: path for path in sorted(lost, reverse=True) for taker in takers.get(path, ())}
            for taker, path in taken.items():
                earlier = before.get((taker.name, taker.arch))
                was_shared = earlier and (own := published.payload(earlier)) and path in own.paths
                is_diverted = had.diverts or self._payloads[taker].diverts
                if taker.name != old.name and not (was_shared or is_diverted):
                    if lines := _lacking_relations(taker, old, heir):
                        yield self._move(taker, old, path, lines)

    def _move(self, taker: Package, old: Package, path: str, lines: tuple[str, ...]) -> CheckWarning:
        ref, place = self._citer.ref(taker), (taker.index.file, taker.line())
        return CheckWarning(
            NoticeKind.FILE_MOVED, f"{old.name} {old.version}", path, ref, *place, lines=lines
        )


class _PublishedFiles:
    """What the baseline's packages ship. A file is read only when it is asked for, since it may be a download."""

    def __init__(
        self, before: Side, pool: Pool, new_pool: Pool, payloads: Payloads, deadline: Deadline
    ) -> None:
        self._before = before
        self._pool = pool
        self._new_pool = new_pool
        self._deadline = deadline
        self._by_sum = {package.field("SHA256"): payload for package, payload in payloads.items()}
        self._unread: dict[Package, str] = {}
        self.payload = cache(self._payload)

    def _payload(self, package: Package) -> Payload | None:
        if (digest := package.field("SHA256")) and digest in self._by_sum:
            return self._by_sum[digest]
        try:
            return self._pool.payload(package, self._new_pool) if package in self._pool else None
        except InputError as error:
            self._unread[package] = error.message
            return None

    def has_clash(self, *pair: Package) -> bool:
        """Between the same versions, or else between the newest that it has of those names."""
        olds: list[Package] = []
        for package in pair:
            namesakes = [p for p in self._before.packages if (p.name, p.arch) == (package.name, package.arch)]
            olds += [p for p in namesakes if p.version == package.version] or newest(namesakes).values()
        payloads = {old: payload for old in olds if (payload := self.payload(old))}
        return any(_clashes(payloads, self._before.decider, self._deadline))

    def notices(self, citer: Citer) -> list[Notice]:
        return [
            Notice(NoticeKind.BASELINE_UNREAD, why, package=citer.ref(p)) for p, why in self._unread.items()
        ]


def _lacking_relations(taker: Package, old: Package, heir: Package | None) -> tuple[str, ...]:
    """The lines that Policy 7.6.1 asks for, unless the old version is sure to be gone before the unpacking."""
    if _hits(taker.conflicts, old) or _hits(old.conflicts, taker) or _rules_out(taker.pre_depends, old):
        return ()
    entry = f"{old.name} (<< {heir.version})" if heir else old.name
    is_upgraded = _hits(taker.breaks, old) or _rules_out(taker.depends, old)
    if taker.replaces(old):
        return () if is_upgraded else (f"Breaks: {entry}",)
    return (f"Replaces: {entry}",) if _hits(taker.breaks, old) else (f"Replaces: {entry}", f"Breaks: {entry}")


def _hits(field: str, package: Package) -> bool:
    """Whether an entry of a Conflicts or Breaks field matches the package, or a name that it provides."""
    provided = map(parse_atom, filter(None, package.provides.split(", ")))
    versions = {**{atom.name: atom.version for atom in provided}, package.name: package.version}
    for atom in map(parse_atom, filter(None, field.split(", "))):
        if atom.name in versions and (
            not atom.operator or (versions[atom.name] and atom.admits(versions[atom.name]))
        ):
            return True
    return False


def _rules_out(field: str, package: Package) -> bool:
    """Whether a dependency field insists on another version of the package."""
    atoms = (parse_atom(entry) for entry in field.split(", ") if entry and "|" not in entry)
    return any(atom.name == package.name and not atom.admits(package.version) for atom in atoms)


def _clashes(
    payloads: Payloads, decider: Decider, deadline: Deadline
) -> Iterator[tuple[Package, Package, str]]:
    """Two packages that can be installed together, and a path that they share. One for each pair of names."""
    holders: dict[str, list[Package]] = {}
    for package, payload in payloads.items():
        for path in payload.paths if package in decider.fine else ():
            holders.setdefault(path, []).append(package)
    told: set[frozenset[str]] = set()
    tried: set[tuple[Package, Package]] = set()
    for path, sharing in holders.items():
        files = [package for package in sharing if not payloads[package].paths[path].is_folder]
        for one, other in ((a, b) for a in files for b in sharing if a is not b):
            deadline.check()
            pair = frozenset((one.name, other.name))
            if pair in told or (one, other) in tried or not _collide(one, other, path, payloads):
                continue
            tried.add((one, other))
            if Solver(decider.problem([request_of(one), request_of(other)]), deadline).is_satisfiable():
                told.add(pair)
                yield one, other, path


def _collide(one: Package, other: Package, path: str, payloads: Payloads) -> bool:
    """`one` has no folder there. A link may well lead to the folder that the other has."""
    ours, theirs = payloads[one].paths[path], payloads[other].paths[path]
    if one.name == other.name:
        return one.coexists_with(other) and ours != theirs
    return not (ours.link and theirs.is_folder) and not one.replaces(other) and not other.replaces(one)
