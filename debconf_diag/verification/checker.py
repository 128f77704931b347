"""A small satisfiability checker for `verify`. It shares no code with clingo or the search for causes."""

from collections.abc import Iterable, Sequence

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import Constraint, Form


def has_solution(constraints: Iterable[Constraint], deadline: Deadline) -> bool:
    """Try every way to meet every need. Any solution contains one that is built like this."""
    needs: dict[Package | None, list[Constraint]] = {}
    bans: dict[Package | None, list[Constraint]] = {}
    for constraint in constraints:
        if constraint.form is not Form.ONE_VERSION:
            (needs if constraint.is_need else bans).setdefault(constraint.owner, []).append(constraint)
    return _Search(needs, bans).run(deadline)


# The needs still to be met, as a linked list, so that going back to an earlier state costs nothing.
_Agenda = tuple[Constraint, "_Agenda"] | None


class _Search:
    def __init__(
        self, needs: dict[Package | None, list[Constraint]], bans: dict[Package | None, list[Constraint]]
    ) -> None:
        self.needs = needs
        self.bans = bans
        groups = {ban.group for owned in bans.values() for ban in owned}
        self.banned = {group: frozenset(group.members) for group in groups}
        self.chosen: dict[Package, None] = {}
        self.by_name: dict[str, list[Package]] = {}
        self.active_bans = list(bans.get(None, ()))
        self.uninstallable = self.with_unmet_needs()

    def with_unmet_needs(self) -> set[Package]:
        """Packages with a need that only such packages meet. Knowing them keeps ladders of choices linear."""
        waiting: dict[Package, list[Constraint]] = {}
        left = {need: len(need.group.members) for owned in self.needs.values() for need in owned}
        for need in left:
            for package in need.group.members:
                waiting.setdefault(package, []).append(need)
        uninstallable: set[Package] = set()
        failed = [need for need, count in left.items() if not count]
        for need in failed:
            if need.owner is not None and need.owner not in uninstallable:
                uninstallable.add(need.owner)
                for other in waiting.get(need.owner, ()):
                    left[other] -= 1
                    if not left[other]:
                        failed.append(other)
        return uninstallable

    def run(self, deadline: Deadline) -> bool:
        agenda = _with(self.needs.get(None, ()), None)
        choices: list[tuple[list[Package], _Agenda, int]] = []
        while agenda is not None:
            deadline.check()
            need, agenda = agenda
            if any(package in self.chosen for package in need.group.members):
                continue
            choices.append(
                ([p for p in reversed(need.group.members) if self.fits(p)], agenda, len(self.chosen))
            )
            while choices and not choices[-1][0]:
                choices.pop()
            if not choices:
                return False
            untried, agenda, depth = choices[-1]
            while len(self.chosen) > depth:
                self.undo()
            package = untried.pop()
            self.take(package)
            agenda = _with(self.needs.get(package, ()), agenda)
        return True

    def fits(self, package: Package) -> bool:
        if package in self.uninstallable:
            return False
        if any(package in self.banned[ban.group] and not ban.spares(package) for ban in self.active_bans):
            return False
        own = self.bans.get(package, ())
        if any(not ban.spares(other) for ban in own for other in self.chosen.keys() & self.banned[ban.group]):
            return False
        return all(map(package.coexists_with, self.by_name.get(package.name, ())))

    def take(self, package: Package) -> None:
        self.chosen[package] = None
        self.by_name.setdefault(package.name, []).append(package)
        self.active_bans += self.bans.get(package, ())

    def undo(self) -> None:
        package, _ = self.chosen.popitem()
        self.by_name[package.name].pop()
        del self.active_bans[len(self.active_bans) - len(self.bans.get(package, ())) :]


def _with(needs: Sequence[Constraint], agenda: _Agenda) -> _Agenda:
    """The need with the fewest ways ends up first."""
    for need in sorted(needs, key=lambda need: -len(need.group.members)):
        agenda = (need, agenda)
    return agenda
