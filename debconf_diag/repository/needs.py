"""The dependency graph of a whole repository."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Binds, Group
from debconf_diag.model.scope import Scope

Need = str | Group


class Needs:
    """Where it can, it works on the texts of relations, which spares making constraints."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.resolved: dict[str, dict[str, tuple[Package, ...]]] = defaultdict(dict)

    def entries(self, package: Package, binds: Binds | None = None) -> Sequence[Need]:
        if binds is not None or self.scope.extras or not package.name:
            needs = (c for c in self.scope.constraints(package) if c.is_need)
            return [need.group for need in needs if binds is None or binds(need)]
        if package.pre_depends:
            return f"{package.pre_depends}, {package.depends}".removesuffix(", ").split(", ")
        return package.depends.split(", ") if package.depends else ()

    def members(self, entry: Need, arch: str) -> tuple[Package, ...]:
        if not isinstance(entry, str):
            return entry.members
        resolved = self.resolved[arch]
        if (found := resolved.get(entry)) is None:
            found = resolved[entry] = self.scope.resolver.resolve(entry, arch)[0]
        return found

    def groups(self, package: Package, binds: Binds | None = None) -> Iterator[tuple[Package, ...]]:
        return (self.members(entry, package.arch) for entry in self.entries(package, binds))

    def closure(self, packages: Sequence[Package]) -> list[Package]:
        found = dict.fromkeys(packages)
        queue = list(found)
        seen: dict[str, set[Need]] = {}
        for package in queue:
            known = seen.setdefault(package.arch, set())
            for entry in self.entries(package):
                if entry not in known:
                    known.add(entry)
                    for member in self.members(entry, package.arch):
                        if member not in found:
                            found[member] = None
                            queue.append(member)
        return queue
