"""Pairs of packages that could be installed together in the baseline, and no longer can.

Two packages whose witnesses do not clash fit together, and two that reach no change fare as they did. clingo decides
the pairs that are left.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, islice

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.logic.solver import Solver
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.request import request_of
from debconf_diag.question.citing import Citer
from debconf_diag.repository.decider import Decider, Side
from debconf_diag.repository.upgrade_path import newest
from debconf_diag.repository.witnesses import FAILED
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind
from debconf_diag.search.causes import CauseFinder
from debconf_diag.search.support import without_safe_needs

Pair = tuple[Package, Package]

# Limits on the work, counted and not timed, so that one input has one answer.
_MOST_DOUBTFUL = 100_000
_MOST_GROUNDED = 500
_MOST_WORK = 3_000_000  # questions, times the constraints of their program
_MOST_TOLD = 20
_MOST_FACTS = 6


def no_longer_together(now: Side, before: Side, citer: Citer, deadline: Deadline) -> list[Notice]:
    """Of the newest versions, which are what an upgrade takes. A last notice says so if not all pairs were tried."""
    olds = newest(before.packages)
    was = {
        package: olds[slot]
        for slot, package in newest(now.packages).items()
        if package in now.decider.fine and olds.get(slot) in before.decider.fine and not package.is_source
    }
    touched = _touched(now, before) if len(was) > 1 else {}
    nearest_first = sorted((p for p in was if p.name in touched), key=lambda package: touched[package.name])
    doubtful = list(islice(_doubtful(nearest_first, was, now.decider, deadline), _MOST_DOUBTFUL))
    clashed = {pair: _may_clash(was[pair[0]], was[pair[1]], before.decider) for pair in doubtful}
    earlier = {(was[one], was[other]): (one, other) for one, other in doubtful if clashed[one, other]}
    fitted = _fitting(earlier, before.decider, deadline)
    were_together = [pair for pair in doubtful if not clashed[pair]]
    were_together += (earlier[old] for old, fits in fitted.items() if fits)
    fitting = _fitting(were_together, now.decider, deadline)
    found = _roots([pair for pair, fits in fitting.items() if not fits], now.decider)
    notices = [_notice(pair, now.decider, citer, deadline) for pair in islice(found, _MOST_TOLD)]
    untried = len(earlier) - len(fitted) + len(were_together) - len(fitting)
    if untried or len(doubtful) == _MOST_DOUBTFUL or next(found, None):
        notices.append(Notice(NoticeKind.PAIRS_UNTRIED))
    return notices


def _may_clash(one: Package, other: Package, decider: Decider) -> bool:
    assert decider.witnesses is not None
    mask = decider.witnesses.mask(one) | decider.witnesses.mask(other)
    return mask == FAILED or bool(decider.witnesses.clash(mask))


def _touched(now: Side, before: Side) -> dict[str, int]:
    """The names that reach a change, each with its number of steps to it."""
    old, new = ({(p.name, p.arch, p.version): p for p in side.packages} for side in (before, now))
    same = {key for key, package in new.items() if key in old and old[key].behaves_like(package)}
    steps = dict.fromkeys((key[0] for key in (*new, *old) if key not in same), 0)
    users: dict[str, dict[str, None]] = {}
    for packages, decider in (now, before) if steps else ():
        for package in decider.needs.closure(packages):
            for members in decider.needs.groups(package):
                for member in members:
                    users.setdefault(member.name, {})[package.name] = None
    queue = list(steps)
    for name in queue:
        for user in users.get(name, ()):
            if user not in steps:
                steps[user] = steps[name] + 1
                queue.append(user)
    return steps


def _doubtful(
    touched: Sequence[Package], others: Collection[Package], decider: Decider, deadline: Deadline
) -> Iterator[Pair]:
    """The pairs whose witnesses take opposite sides of a conflict, or of which one has no witness."""
    witnesses = decider.witnesses
    if witnesses is None or not touched:
        return
    by_mask: dict[int, list[Package]] = {}
    for package in others:
        by_mask.setdefault(witnesses.mask(package), []).append(package)
    without_witness = by_mask.pop(FAILED, [])
    groups = list(by_mask.values())
    on_side: dict[int, list[int]] = {}
    for number, mask in enumerate(by_mask):
        for side in _sides(mask):
            on_side.setdefault(side, []).append(number)

    @cache
    def opposed(mask: int) -> list[int]:
        if mask == FAILED:
            return list(range(len(groups)))
        return sorted(set().union(*(on_side.get(side ^ 1, ()) for side in _sides(mask))))

    done: set[Package] = set()
    for package in touched:
        deadline.check()
        done.add(package)
        rivals = chain(*(groups[number] for number in opposed(witnesses.mask(package))), without_witness)
        yield from ((package, other) for other in rivals if other not in done)


def _sides(mask: int) -> list[int]:
    """The places of its bits. The other side of a conflict is at the place that differs in its last digit."""
    return [found.start() for found in re.finditer("1", f"{mask:b}"[::-1])]


def _fitting(pairs: Iterable[Pair], decider: Decider, deadline: Deadline) -> dict[Pair, bool]:
    """Whether each can be installed together, for as many as the limits allow. One program answers for all."""
    requests: dict[Package, Constraint] = {}
    taken = []
    for pair in pairs:
        if len(requests) < _MOST_GROUNDED:
            requests |= {package: request_of(package) for package in pair if package not in requests}
        if all(package in requests for package in pair):
            taken.append(pair)
    if not taken:
        return {}
    problem = without_safe_needs(decider.problem(list(requests.values())))
    present = set(problem.constraints)
    solver = Solver(problem, deadline, [request for request in requests.values() if request in present])
    affordable = taken[: _MOST_WORK // (len(present) + 100)]
    return {pair: solver.is_satisfiable(requests[package] for package in pair) for pair in affordable}


def _roots(pairs: Sequence[Pair], decider: Decider) -> Iterator[Pair]:
    """Without those that only follow from another, because they depend on its packages."""
    needed = {package: _surely_needed(package, decider) for pair in pairs for package in pair}
    told: list[Pair] = []
    for one, other in sorted(pairs, key=lambda pair: len(needed[pair[0]]) + len(needed[pair[1]])):
        if not _follows(needed[one] | needed[other], told):
            told.append((one, other))
            yield one, other


def _follows(needed: Collection[Package], told: Iterable[Pair]) -> bool:
    return any(one in needed and other in needed for one, other in told)


def _surely_needed(package: Package, decider: Decider) -> set[Package]:
    """The package and what it depends on with no alternative, each in its newest version."""
    queue, found = [package], {package}
    for each in queue:
        for members in decider.needs.groups(each):
            if len({member.name for member in members}) == 1 and members[0] not in found:
                found.add(members[0])
                queue.append(members[0])
    return found


def _notice(pair: Pair, decider: Decider, citer: Citer, deadline: Deadline) -> Notice:
    one, other = pair
    core = next(CauseFinder(decider.problem([request_of(one), request_of(other)]), deadline).causes())
    facts = [f"{c.owner.name} {c.kind}: {c.text}" for c in core.constraints if c.is_field and c.owner]
    if len(facts) > _MOST_FACTS:
        facts[_MOST_FACTS // 2 - 1 : -_MOST_FACTS // 2] = ["…"]
    subject, place = f"{other.name} {other.version}", (one.index.file, one.line())
    return Notice(NoticeKind.NO_LONGER_TOGETHER, subject, "; ".join(facts), citer.ref(one), *place)
