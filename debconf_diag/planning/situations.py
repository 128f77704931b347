"""States of a system from which many causes follow, so that they can be named first."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.planning.repair_order import installed_provider
from debconf_diag.question.citing import Citer
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Change, Repair, Situation
from debconf_diag.system.choice.machine import Machine, slot_of
from debconf_diag.system.choice.releases import commonest_number, is_core

_MOST_NAMED = 10
# Fewer packages than this are not a release behind, whatever their share.
_FEWEST_BEHIND = 20


class Situations:
    def __init__(self, machine: Machine, citer: Citer) -> None:
        self._machine = machine
        self._citer = citer

    def halted(self, standstills: Sequence[Constraint]) -> Iterator[Situation]:
        if any(standstill.kind == Kind.JOURNAL for standstill in standstills):
            yield Situation("journal")
        if stranded := [standstill.origin.package for standstill in standstills if standstill.origin.package]:
            yield self._about(Situation("no-archive"), stranded)

    def interrupted(self, broken: Iterable[Constraint]) -> Iterator[Situation]:
        """dpkg can configure only what is unpacked whole, and has all that it needs."""
        unfinished = self._machine.unfinished
        if unfinished:
            involved = (
                p for c in broken for p in (c.owner, *(c.group.members if c.form is not Form.NEEDS else ()))
            )
            stuck = self._machine.damaged() or any(p in unfinished for p in involved)
            yield self._about(Situation("interrupted" if stuck else "unconfigured"), list(unfinished))

    def unfinished_upgrade(self) -> Iterator[Situation]:
        machine = self._machine
        orphans = [package for package in machine.installed.values() if not machine.sources(package)]
        if len(orphans) < _FEWEST_BEHIND:
            return
        behind = {
            old: new for old in orphans if (new := machine.candidate(slot_of(old))) and machine.sources(new)
        }
        ours, theirs = commonest_number(behind), commonest_number(behind.values())
        is_ahead = ours < theirs if ours and theirs else 2 * len(behind) > len(machine.installed)
        if is_ahead and len(behind) >= _FEWEST_BEHIND:
            releases = Counter(c.release for package in behind.values() for c in machine.channels(package))
            yield self._about(
                Situation("unfinished-upgrade", other=releases.most_common(1)[0][0]), list(behind)
            )

    def sources_gone(self, orphans: Sequence[Package]) -> Iterator[Situation]:
        """`orphans` are the installed versions in the causes that are newer than all on offer."""
        releases = self._machine.releases
        if later := [package for package in orphans if releases.is_later(package)]:
            machine = self._machine
            others = (
                p for p in machine.installed.values() if not machine.sources(p) and releases.is_later(p)
            )
            ahead = (p for p in others if machine.versions(slot_of(p))[-1] is not p)
            number = commonest_number(later) or releases.later_number or 0.0
            name = f"Debian {number:.0f}" if number.is_integer() else f"Ubuntu {number:.2f}"
            found = list(dict.fromkeys([*later, *sorted(ahead, key=lambda package: not is_core(package))]))
            yield self._about(Situation("later-release", release=releases.own, other=name), found)
        elif orphans:
            backports = all("bpo" in package.version for package in orphans)
            yield self._about(
                Situation("source-gone", release=releases.own, other="backports" if backports else ""),
                orphans,
            )

    def provided(self, asked: Iterable[Constraint], best: Repair | None) -> Iterator[Situation]:
        if best is not None and any(action.kind == "use-provider" for action in best.actions):
            for need in asked:
                if provider := installed_provider(self._machine, need):
                    situation = Situation("provided", instead=self._citer.refs([provider]))
                    yield self._about(situation, need.group.members[:1])

    def mixed_releases(
        self, asked: Sequence[Constraint], effects: Sequence[Change], involved: Iterable[Package]
    ) -> Iterator[Situation]:
        """`effects` are those of the best way to meet the request, and `involved` the packages of its causes."""
        machine, releases = self._machine, self._machine.releases
        pulled = [change for change in effects if change.release]
        others = [c.release for c in pulled] or [
            releases.other(p) for p in involved if not machine.is_installed(p)
        ]
        if not any(others):
            return
        core = {package.name for package in machine.installed.values() if is_core(package)}
        pulled.sort(key=lambda c: (c.offer.package.package != "libc6", c.offer.package.package not in core))
        slots = dict.fromkeys(
            slot_of(n.group.members[0]) for n in asked if n.kind == Kind.REQUEST and n.group.members
        )
        taken = {change.offer.package.package for change in pulled}
        own = (
            next((p for p in machine.versions(slot) if machine.sources(p) and not releases.other(p)), None)
            for slot in slots
            if slot[0] in taken
        )
        packages = tuple(change.offer.package for change in pulled[:_MOST_NAMED])
        other = Counter(filter(None, others)).most_common(1)[0][0]
        yield Situation(
            "mixed-releases", packages, len(pulled), releases.own, other, self._citer.refs(filter(None, own))
        )

    def backports(
        self, way: Repair | None, involved: Iterable[Package], chosen: Collection[Package]
    ) -> Iterator[Situation]:
        """The best way takes packages from the backports that an installed or requested one comes from."""
        machine = self._machine
        arguments = way.apt_get if way and way.apt_get else ()
        for package in involved:
            channels = machine.channels(package)
            given = machine.is_installed(package) or package in chosen
            if given and channels and all(c.is_backports for c in channels) and channels[0].name in arguments:
                yield self._about(Situation("backports", other=channels[0].name), [package])
                return

    def _about(self, situation: Situation, packages: Sequence[Package]) -> Situation:
        return replace(situation, packages=self._citer.refs(packages[:_MOST_NAMED]), count=len(packages))
