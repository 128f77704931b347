"""The commands that make apt-get carry out a plan, from those that a person would type to the fully spelt out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.request import is_deb_item
from debconf_diag.planning.arguments import (
    SUITE,
    arguments_for,
    as_path,
    target_for,
    typed_items,
    with_fix_broken,
    without,
)
from debconf_diag.planning.inquiry import Goal
from debconf_diag.results.kinds import Kind
from debconf_diag.system.apt.scratch_apt import Arguments
from debconf_diag.system.choice.machine import Move, Slot, slot_of
from debconf_diag.system.disk import settings


class Spelling:
    def __init__(self, goal: Goal) -> None:
        self._goal = goal
        self._job = goal.inquiry.job
        self._machine = goal.inquiry.machine
        self._obstacles = goal.inquiry.planner.obstacles
        self._plan = goal.plan
        self._moves = goal.moves

    def usual(self) -> list[Arguments]:
        """The commands that are tried first."""
        return list(dict.fromkeys([*self._typed(), self.brief()]))

    def _typed(self) -> Iterator[Arguments]:
        """The request as it is, and then with the option that a person would add."""
        items = typed_items(self._goal.asked)
        if items is None or self._overrides_a_hold:
            return
        if items and not self._needs_other_versions:
            yield self._arguments(items)
        if self._machine.needs_mending:
            yield with_fix_broken(self._arguments(items))
        if self._suite and not any(move.is_downgrade for move in self._moves):
            yield self._with_suite([])

    def brief(self, extra: Iterable[Move] = ()) -> Arguments:
        """With the moves that apt cannot know of, and the `extra` ones."""
        return self._with_suite([*filter(self._is_surprising, self._moves), *extra])

    def spelt_out(self, extra: Iterable[Move] = ()) -> Arguments:
        """With every move that apt might not make by itself."""
        return self._arguments(self._words([*filter(self._must_be_told, self._moves), *extra]))

    def safest(self) -> Arguments:
        """The command for when apt cannot be asked: as typed if apt can hardly go astray, and else spelt out."""
        items = typed_items(self._goal.asked)
        may_stray = (
            self._machine.needs_mending
            or self._alternatives
            or self._needs_other_versions
            or self._overrides_a_hold
            or not all(map(self._follows_from_request, self._moves))
        )
        return self.spelt_out() if may_stray or items is None else self._arguments(items)

    def alternatives(self) -> list[Move]:
        """The moves to new packages that apt, which takes the first alternative that it sees, might not arrive at."""
        return [move for move in self._moves if move.after in self._alternatives]

    def _with_suite(self, moves: Sequence[Move]) -> Arguments:
        arguments = self._arguments(self._words(moves, self._suite), self._suite)
        return with_fix_broken(arguments) if self._machine.needs_mending else arguments

    def _arguments(self, words: Sequence[str], suite: str = "") -> Arguments:
        """An install of these words, with the permissions that the plan needs."""
        machine, needed = self._machine, {}
        changes_held = any(slot_of(move.package) in machine.held for move in self._moves)
        # To name a held package is enough, as long as apt can ask.
        if self._overrides_a_hold or (changes_held and machine.config.flag(settings.ASSUME_YES)):
            needed[settings.ALLOW_HELD] = "true"
        if any(move.is_downgrade for move in self._moves):
            needed[settings.ALLOW_DOWNGRADES] = "true"
        if damaged := [machine.name(package) for package in machine.damaged() if package in self._plan]:
            needed[settings.REINSTALL] = "true"
            words = list(dict.fromkeys([*words, *damaged]))
        arguments = arguments_for(self._job, machine, "install", words, adding=needed, target=suite)
        if any(move.after is None for move in self._moves):
            return without(arguments, "--no-remove")
        return arguments

    def _words(self, moves: Iterable[Move], suite: str = "") -> list[str]:
        """One for each slot: the request, these moves, and what is excluded."""
        machine = self._machine
        words: dict[Slot, str] = {}
        for package, word in self._requested(suite):
            words.setdefault(slot_of(package), word)
        for move in moves:
            if move.after is None:
                words[slot_of(move.package)] = f"{machine.name(move.package)}-"
            else:
                words.setdefault(slot_of(move.after), self._word(move.after, suite))
        for package in (
            p for ban in self._goal.asked if ban.kind == Kind.EXCLUSION for p in ban.group.members
        ):
            if not any(version in self._plan for version in machine.versions(slot_of(package))):
                words.setdefault(slot_of(package), f"{machine.name(package)}-")
        return list(words.values())

    def _word(self, package: Package, suite: str) -> str:
        """The shortest of name, name=version and name/suite that makes apt take this package under -t `suite`."""
        machine, slot = self._machine, slot_of(package)
        name, versions = machine.name(package), machine.versions(slot)
        taken = next((p for p in versions if suite and machine.is_in_release(p, suite)), None)
        if taken is None or Move(machine.installed.get(slot), taken).is_downgrade:
            taken = machine.candidate(slot)
        if package is taken:
            return name
        # Of two packages with one version, name=version takes the first.
        if package is not next(p for p in versions if version_key(p.version) == version_key(package.version)):
            for channel in machine.channels(package):
                if SUITE.fullmatch(channel.name):
                    return f"{name}/{channel.name}"
        return f"{name}={package.version}"

    @cached_property
    def _overrides_a_hold(self) -> bool:
        """Whether the plan moves a held package that the request does not name."""
        held = {slot_of(move.package) for move in self._moves} & self._machine.held
        return bool(held.difference(self._obstacles.named, self._obstacles.removed))

    @cached_property
    def _needs_other_versions(self) -> bool:
        """Whether the plan has a version that apt would not pick for the request as it is."""
        named = (p for p in self._plan if slot_of(p) in self._obstacles.named)
        chosen = (*named, *(move.after for move in self._moves if move.after))
        return any(package is not self._obstacles.candidate(slot_of(package)) for package in chosen)

    @cached_property
    def _suite(self) -> str:
        """A value for -t that makes apt take the plan's versions, where it would not by itself."""
        machine = self._machine
        coming = [move.after for move in self._moves if move.after and not move.is_downgrade]
        unusual = [package for package in coming if package is not machine.candidate(slot_of(package))]
        if self._job.target or not unusual or any(machine.priority(package).phased for package in unusual):
            return ""
        passed_over = [candidate for package in unusual if (candidate := machine.candidate(slot_of(package)))]
        if any(map(machine.releases.other, passed_over)) and not any(map(machine.releases.other, coming)):
            # The security updates must keep their place beside the release itself.
            return target_for(machine.releases.own_suites([*machine.installed.values(), *coming]))
        offering = [{channel.name for channel in machine.channels(package)} for package in unusual]
        # A suite that has the candidate too does not say which is meant.
        both = {channel.name for package in passed_over for channel in machine.channels(package)}
        return target_for(sorted(set.intersection(*offering) - both)[:1])

    def _is_surprising(self, move: Move) -> bool:
        """Whether apt would never make this move unless it is told to."""
        slot = slot_of(move.package)
        if slot in self._machine.held or move.is_downgrade:
            return True
        if move.after is None or (self._suite and self._machine.is_in_release(move.after, self._suite)):
            return False
        return move.after is not self._obstacles.candidate(slot)

    def _must_be_told(self, move: Move) -> bool:
        """False only for a new package that apt is sure to add by itself."""
        slot = slot_of(move.package)
        if self._machine.needs_mending or move.before is not None or slot in self._machine.held:
            return True
        return move.after in self._alternatives or move.after is not self._machine.candidate(slot)

    def _follows_from_request(self, move: Move) -> bool:
        """Whether it adds a package, or upgrades one because the request or a dependency says so."""
        if move.after is None:
            return False
        need = self._plan[move.after]
        return move.before is None or need.owner is not None or need.kind == Kind.REQUEST

    def _meeting(self, need: Constraint) -> list[Package]:
        return [package for package in need.group.members if package in self._plan]

    def _requested(self, suite: str) -> Iterator[tuple[Package, str]]:
        """The package that meets each item of the request, with its word. A source package gives its needs."""
        for need in self._goal.asked:
            if need.kind != Kind.REQUEST or not self._meeting(need):
                continue
            package = self._meeting(need)[0]
            if is_deb_item(need.text):
                yield package, as_path(need.text)
            elif package.is_source:
                for relation in self._goal.inquiry.question.scope.relations(package):
                    if relation.is_need:
                        member = self._meeting(relation)[0]
                        yield member, self._word(member, suite)
            else:
                yield package, self._word(package, suite)

    @cached_property
    def _alternatives(self) -> set[Package]:
        machine = self._machine
        new = {package for package in self._plan if slot_of(package) not in machine.installed}
        found = set(filter(self._has_twin_in_the_way, self._plan))
        for need in self._goal.inquiry.stage.problem.constraints:
            if not need.is_need or new.isdisjoint(need.group.members):
                continue
            present = self._meeting(need)
            if not new.issuperset(present) or (need.owner is not None and need.owner not in self._plan):
                continue
            takeable = [p for p in need.group.members if p is self._obstacles.candidate(slot_of(p))]
            comes_first = (
                takeable[:1] == present[:1] and re.split(r"[\s:=(|/]", need.text)[0] == present[0].name
            )
            is_unseen = need.kind in (Kind.POLICY, Kind.AROUND_LOOP) or (
                need.owner is not None and machine.is_installed(need.owner)
            )
            if is_unseen or not (len(takeable) == 1 or comes_first):
                found.add(present[0])
        return {package for package in found if not package.is_stand_in}

    def _has_twin_in_the_way(self, package: Package) -> bool:
        """Whether an installed twin has another candidate. Unasked, apt then adds no Multi-Arch: same package."""
        machine = self._machine
        if package.multi_arch != "same" or machine.is_installed(package):
            return False
        return any(
            (machine.candidate(slot_of(twin)) or twin).version != package.version
            for twin in machine.universe.named(package.name)
            if twin.arch != package.arch and machine.is_installed(twin)
        )
