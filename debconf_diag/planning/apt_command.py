"""The arguments that make apt-get carry out a plan, from those that a person would type to the fully spelt out."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from debconf_diag.control.package import SOURCE_PREFIX, Package
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.request import is_deb_item, named_item, release_item
from debconf_diag.planning.planner import Planner
from debconf_diag.planning.recommends import do_harm, recommended
from debconf_diag.results.kinds import Kind
from debconf_diag.search.choice import Justified
from debconf_diag.system.apt.simulation import Arguments
from debconf_diag.system.choice.machine import Machine, Move, Slot, slot_of

NO_RECOMMENDS = "--no-install-recommends"
_SUITE = re.compile(r"[A-Za-z0-9][-A-Za-z0-9.]*")


class AptCommand:
    """`target` is the user's own -t. While a system `is_broken`, apt installs nothing that it was not told to."""

    def __init__(
        self,
        planner: Planner,
        plan: Justified,
        asked: Sequence[Constraint],
        target: str | None,
        *,
        is_broken: bool,
    ) -> None:
        self._stage = planner.stage
        self._scope = planner.stage.question.scope
        self._obstacles = planner.obstacles
        self._machine = planner.machine
        self._plan = plan
        self._asked = asked
        self._target = target
        self._is_broken = is_broken
        self._moves = self._machine.moves(plan)

    def typed(self) -> Iterator[Arguments]:
        """The request as it is, and with the option that a person would add."""
        items = typed_items(self._asked)
        if items is not None and not any(slot_of(move.package) in self._overridden for move in self._moves):
            if items and not self._needs_other_versions:
                yield self._arguments(items, flags=False)
            if self._is_broken:
                yield self._arguments(items, flags=False, fix=True)
            if self._suite and not any(move.is_downgrade for move in self._moves):
                yield self._arguments(
                    self._words([], self._suite), self._suite, flags=False, fix=self._is_broken
                )

    def brief(self, extra: Iterable[Move] = ()) -> Arguments:
        """With the steps that apt cannot know of, and the `extra` ones."""
        moves = [move for move in self._moves if self._is_surprising(move)]
        return self._arguments(self._words([*moves, *extra], self._suite), self._suite, fix=self._is_broken)

    def spelt_out(self, extra: Iterable[Move] = ()) -> Arguments:
        """With every step that apt might not take by itself."""
        return self._arguments(self._words([*filter(self._must_be_told, self._moves), *extra]))

    def unconfirmed(self) -> tuple[Arguments, list[Package]]:
        """The safest command where apt cannot be asked, and the Recommends that apt will probably add to it."""
        items = typed_items(self._asked)
        follows = all(
            new and (not old or self._plan[new].owner or self._plan[new].kind == Kind.REQUEST)
            for old, new in self._moves
        )
        obvious = follows and not (
            self._is_broken or self._surprising or self._needs_other_versions or self._overridden
        )
        arguments = self._arguments(items, flags=False) if obvious and items is not None else self.spelt_out()
        extras = recommended(self._machine, self._scope, self._plan)
        if do_harm(self._machine, self._scope, self._plan, extras):
            arguments, extras = with_flag(arguments, NO_RECOMMENDS), []
        if all(move.after for move in self._moves):
            arguments = with_flag(arguments, "--no-remove")
        return arguments, extras

    def _arguments(
        self, words: Sequence[str], suite: str = "", *, flags: bool = True, fix: bool = False
    ) -> Arguments:
        options = {
            "--allow-change-held-packages": flags
            and any(slot_of(m.package) in self._machine.held for m in self._moves),
            "--allow-downgrades": any(move.is_downgrade for move in self._moves),
        }
        needed = [option for option, holds in options.items() if holds]
        if damaged := [self._machine.name(p) for p in self._machine.damaged() if p in self._plan]:
            needed, words = [*needed, "--reinstall"], list(dict.fromkeys([*words, *damaged]))
        arguments = install_arguments(self._machine, [*needed, *words], suite or self._target)
        if not all(move.after for move in self._moves):
            arguments = tuple(word for word in arguments if word != "--no-remove")
        return with_fix_broken(arguments) if fix else arguments

    def _words(self, moves: Iterable[Move], suite: str = "") -> list[str]:
        machine = self._machine
        words: dict[Slot, str] = {}
        for package, word in self._requested(suite):
            words.setdefault(slot_of(package), word)
        for move in moves:
            if move.after is None:
                words[slot_of(move.package)] = f"{machine.name(move.package)}-"
            else:
                words.setdefault(slot_of(move.after), self._word(move.after, suite))
        for package in (p for ban in self._asked if ban.kind == Kind.EXCLUSION for p in ban.group.members):
            if not any(version in self._plan for version in machine.versions(slot_of(package))):
                words.setdefault(slot_of(package), f"{machine.name(package)}-")
        return list(words.values())

    def _word(self, package: Package, suite: str) -> str:
        machine, slot = self._machine, slot_of(package)
        name, installed = machine.name(package), machine.installed.get(slot)
        in_suite = [p for p in machine.versions(slot) if suite and machine.is_in_release(p, suite)]
        if in_suite and not Move(installed, in_suite[0]).is_downgrade:
            if package is in_suite[0]:
                return name
        elif package is machine.candidate(slot):
            return name
        first = next(
            p for p in machine.versions(slot) if version_key(p.version) == version_key(package.version)
        )
        # Of two packages with one version, name=version takes the first.
        suites = [
            c.name for c in machine.channels(package) if first is not package and _SUITE.fullmatch(c.name)
        ]
        return f"{name}/{suites[0]}" if suites else f"{name}={package.version}"

    @cached_property
    def _overridden(self) -> set[Slot]:
        """The holds that the plan goes against, though the request does not name them."""
        moved = {slot_of(move.package) for move in self._moves}
        return (moved & self._machine.held).difference(self._obstacles.named, self._obstacles.removed)

    @cached_property
    def _needs_other_versions(self) -> bool:
        named = (p for p in self._plan if slot_of(p) in self._obstacles.named)
        chosen = (*named, *(move.after for move in self._moves if move.after))
        return any(package is not self._obstacles.candidate(slot_of(package)) for package in chosen)

    @cached_property
    def _suite(self) -> str:
        """A value for -t that makes apt take the plan's versions, where it would not by itself."""
        machine = self._machine
        coming = [move.after for move in self._moves if move.after and not move.is_downgrade]
        unusual = [package for package in coming if package is not machine.candidate(slot_of(package))]
        if self._target or not unusual or any(machine.priority(package).phased for package in unusual):
            return ""
        passed_over = [candidate for package in unusual if (candidate := machine.candidate(slot_of(package)))]
        if any(map(machine.releases.other, passed_over)) and not any(map(machine.releases.other, coming)):
            # The security updates must keep their place beside the release itself.
            names = machine.releases.own_suites([*machine.installed.values(), *coming])
        else:
            offering = [{channel.name for channel in machine.channels(package)} for package in unusual]
            # A suite that has the candidate too does not say which is meant.
            both = {channel.name for package in passed_over for channel in machine.channels(package)}
            names = sorted(set.intersection(*offering) - both)[:1]
        return target_for(names)

    def _is_surprising(self, move: Move) -> bool:
        slot = slot_of(move.package)
        if slot in self._machine.held or move.is_downgrade:
            return True
        if move.after is None:
            return False
        if self._suite and self._machine.is_in_release(move.after, self._suite):
            return False
        return move.after is not self._obstacles.candidate(slot)

    def _must_be_told(self, move: Move) -> bool:
        slot = slot_of(move.package)
        if self._is_broken or move.before is not None or slot in self._machine.held:
            return True
        return move.after in self._surprising or move.after is not self._machine.candidate(slot)

    def surprising_alternatives(self) -> list[Move]:
        return [move for move in self._moves if move.after in self._surprising]

    def _meeting(self, need: Constraint) -> list[Package]:
        return [package for package in need.group.members if package in self._plan]

    def _requested(self, suite: str) -> Iterator[tuple[Package, str]]:
        for need in self._asked:
            for package in self._meeting(need)[:1] if need.kind == Kind.REQUEST else ():
                if is_deb_item(need.text):
                    yield package, _as_path(need.text)
                elif package.is_source:
                    for relation in self._scope.relations(package):
                        if relation.form is Form.NEEDS:
                            member = self._meeting(relation)[0]
                            yield member, self._word(member, suite)
                else:
                    yield package, self._word(package, suite)

    @cached_property
    def _surprising(self) -> set[Package]:
        """New packages that apt, which takes the first alternative that it sees, might not arrive at."""
        machine = self._machine
        found = set(filter(self._has_twin_in_the_way, self._plan))
        for need in self._stage.problem.constraints:
            if need.form is not Form.NEEDS or (need.owner is not None and need.owner not in self._plan):
                continue
            present = self._meeting(need)
            if not present or any(slot_of(package) in machine.installed for package in present):
                continue
            takeable = [p for p in need.group.members if p is self._obstacles.candidate(slot_of(p))]
            comes_first = takeable[:1] == present[:1] and need.text.startswith(present[0].name)
            unseen = need.kind in (Kind.POLICY, Kind.AROUND_LOOP) or (
                need.owner is not None and machine.is_installed(need.owner)
            )
            if unseen or not (len(takeable) == 1 or comes_first):
                found.add(present[0])
        return {package for package in found if not package.is_stand_in}

    def _has_twin_in_the_way(self, package: Package) -> bool:
        """Unasked, apt adds no Multi-Arch: same package whose installed twin has another candidate."""
        machine = self._machine
        if package.multi_arch != "same" or machine.is_installed(package):
            return False
        return any(
            (machine.candidate(slot_of(twin)) or twin).version != package.version
            for twin in machine.universe.named(package.name)
            if twin.arch != package.arch and machine.is_installed(twin)
        )


def target_for(suites: Sequence[str]) -> str:
    """The value for -t that means them all. It is empty if there is none."""
    if not suites or not all(map(_SUITE.fullmatch, suites)):
        return ""
    return suites[0] if len(suites) == 1 else f"/^({'|'.join(suites)})$/"


def typed_items(asked: Sequence[Constraint]) -> list[str] | None:
    """The request in apt's words, unless it has something that `install` does not take, such as a relation."""
    items = []
    for constraint in asked:
        text = constraint.text
        atom = named_item(text)
        if is_deb_item(text):
            items.append(_as_path(text))
        elif constraint.kind == Kind.EXCLUSION and not text.endswith("-"):
            return None
        elif (atom and not atom.name.startswith(SOURCE_PREFIX)) or release_item(text):
            items.append(text.strip())
        else:
            return None
    return items


def install_arguments(
    machine: Machine, words: Sequence[str], target: str | None, verb: str = "install"
) -> Arguments:
    """With the user's own options. Where apt is set to autoremove and the user did not say so, it is not to."""
    removes_unasked = machine.config.flag("apt::get::automaticremove", "apt::get::autoremove")
    flags = ["--no-auto-remove"] if removes_unasked and "--auto-remove" not in machine.options else []
    own = [option for option in machine.options if option not in words]
    return (verb, *own, *flags, *(("-t", target) if target else ()), *words)


def with_fix_broken(arguments: Arguments) -> Arguments:
    return ("--fix-broken", *(word for word in arguments if word != "--fix-broken"))


def with_flag(arguments: Arguments, flag: str) -> Arguments:
    if flag in arguments:
        return arguments
    after_verb = next(place for place, word in enumerate(arguments, 1) if not word.startswith("-"))
    return (*arguments[:after_verb], flag, *arguments[after_verb:])


def _as_path(item: str) -> str:
    return item if item.startswith(("/", "./", "../")) else f"./{item}"
