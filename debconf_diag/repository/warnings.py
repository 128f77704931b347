"""Things that a publisher should hear of, though they break nothing."""

import filecmp
from collections.abc import Container, Iterator, Sequence

from debconf_diag.control.index import Index, Row
from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_atom
from debconf_diag.control.version import version_key
from debconf_diag.indexes.files import is_deb
from debconf_diag.question.citing import Citer
from debconf_diag.repository.needs import Needs
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

_MOST_PROVIDERS_NAMED = 4


def find_warnings(
    packages: Sequence[Package], needs: Needs, broken: Container[Package], citer: Citer
) -> list[Notice]:
    def notice(kind: NoticeKind, package: Package, field: str, subject: str, detail: str) -> Notice:
        return Notice(kind, subject, detail, citer.ref(package), package.index.file, package.line(field))

    found = []
    for package in packages:
        for entry in package.recommends.split(", ") if package.recommends else ():
            members = needs.members(entry, package.arch)
            if not members or (members[0] in broken and all(member in broken for member in members)):
                problem = "cannot be installed" if members else "no package satisfies"
                found.append(notice(NoticeKind.UNMET_RECOMMENDS, package, "Recommends", entry, problem))
    found += (
        notice(NoticeKind.DIFFERENT_CONTENTS, p, "Package", "", place)
        for p, place in _doubles(packages, citer)
    )
    found += (notice(NoticeKind.VIRTUAL_WITHOUT_DEFAULT, *each) for each in _open_choices(packages, needs))
    if any(index.oddities for index in citer.universe.indexes):
        files = {package.index.file for package in packages}
        found += (
            oddity for oddity in citer.oddities(package.name for package in packages) if oddity.file in files
        )
    return found


def _doubles(packages: Sequence[Package], citer: Citer) -> Iterator[tuple[Package, str]]:
    seen: set[str] = set()
    for package in packages:
        for index, row in package.copies:
            if _contents_differ(package, index, row):
                yield package, f"{index.file}:{index.line(row)}"
        namesakes = citer.universe.named(package.name)
        if len(namesakes) > 1 and not package.is_source and package.name not in seen:
            seen.add(package.name)
            if len({other.architecture for other in namesakes}) == len(namesakes):
                continue  # twins, whose versions need no comparing
            first: dict[tuple[str, str], Package] = {}
            for other in namesakes:
                earlier = first.setdefault((other.architecture, version_key(other.version)), other)
                if earlier is not other:
                    yield earlier, f"{other.index.file}:{other.line()}"


def _contents_differ(package: Package, index: Index, row: Row) -> bool:
    if "\nSHA256:" in (text := index.text(row)) and text == package.index.text(package.row):
        return False  # as with each package of architecture all in a second index
    for field in ("SHA256", "SHA512", "MD5sum", "Size"):
        ours, theirs = package.index.field(package.row, field), index.field(row, field)
        if ours and theirs:
            return ours.lower() != theirs.lower()
    files = package.index.file, index.file
    return all(map(is_deb, files)) and not filecmp.cmp(*files, shallow=False)


def _open_choices(packages: Sequence[Package], needs: Needs) -> Iterator[tuple[Package, str, str, str]]:
    """Dependencies whose first alternative is a purely virtual name with several providers."""
    universe, resolver = needs.scope.universe, needs.scope.resolver
    open_entries: dict[str, dict[str, str]] = {}
    for package in packages if needs.scope.extras else ():
        for relation in package.requirements():
            needs.members(relation.effective, package.arch)
    for arch in {package.arch for package in packages}:
        open_entries[arch] = {}
        for entry, members in needs.resolved[arch].items():
            if len(members) > 1 and not universe.named((atom := parse_atom(entry)).name):
                names = list(dict.fromkeys(package.name for package in resolver.satisfiers(atom, arch)))
                if len(names) > 1:
                    rest = ["…"] if len(names) > _MOST_PROVIDERS_NAMED else []
                    open_entries[arch][entry] = ", ".join(names[:_MOST_PROVIDERS_NAMED] + rest)
    for package in packages:
        entries = open_entries[package.arch]
        if entries and (package.pre_depends or not entries.keys().isdisjoint(package.depends.split(", "))):
            for field, written, effective in package.requirements():
                if effective in entries:
                    yield package, field, written, entries[effective]
