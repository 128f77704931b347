"""Proving most packages installable from the bottom up, with no search.

A witness for a package is a set that holds it, meets every need of its members together with the base,
and is conflict-free. Only its mask of conflicts is kept. Failing to find one proves nothing.
"""

from collections import deque
from collections.abc import Callable, Collection
from functools import cache, partial, reduce
from operator import or_

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Binds
from debconf_diag.repository.conflict_bits import ConflictBits
from debconf_diag.repository.needs import Need, Needs

# All bits set, so that it spreads through OR.
FAILED = -1

_DEEPEST = 60
_NO_CYCLE = 1 << 30
_ATTEMPTS = 6


class _TooDeepError(Exception):
    def __init__(self, package: Package) -> None:
        self.package = package


class _EntryMasks(dict[Need, int]):
    """Looking up an entry that is not known yet works it out, so the common case stays in C."""

    def __init__(self, witnesses: "Witnesses", arch: str) -> None:
        self._witnesses = witnesses
        self._arch = arch

    def __missing__(self, entry: Need) -> int:
        mask, final = self._witnesses.meet(self._witnesses.needs.members(entry, self._arch))
        if final:
            self[entry] = mask
        return mask


class Witnesses:
    """`failed` lists the packages without a witness, each after those of its dependencies that are too.

    With `binds`, only some constraints count, and the witnesses of `earlier` are taken over.
    """

    def __init__(
        self,
        needs: Needs,
        conflicts: ConflictBits,
        binds: Binds | None = None,
        earlier: "Witnesses | None" = None,
    ) -> None:
        self.needs = needs
        self.conflicts = conflicts
        self.binds = binds
        self.masks: dict[Package, int] = {}
        self.failed: list[Package] = []
        # The mask of a package, if it has been worked out.
        self.known: Callable[[Package], int | None] = self.masks.get
        if earlier is None:
            self.masks.update(dict.fromkeys(conflicts.base, 0))
        else:
            self.known = partial(_earlier_first, earlier.masks, self.masks)
        self.clash = conflicts.clash if binds is None else self._clash_that_binds
        self._mended = cache(partial(self._is_mended, binds))
        self._entry_masks: dict[str, _EntryMasks] = {}
        # Packages being worked on, and finished ones that lean on those: the depth they hang from, and a mask.
        self._open: dict[Package, tuple[int, int]] = {}
        self._depth = 0
        self._lowest = _NO_CYCLE
        self._waiting: set[Package] = set()

    def _clash_that_binds(self, mask: int) -> int:
        bits = self.conflicts.clash(mask) if mask != FAILED else 0
        while bits and self._mended(bits & -bits):
            bits &= bits - 1
        return bits

    def unmended(self, bits: int, binds: Binds) -> int:
        """Those of the clashing bits whose conflict still binds."""
        left, rest = bits, bits
        while rest:
            if self._is_mended(binds, bit := rest & -rest):
                left ^= bit
            rest ^= bit
        return left

    def _is_mended(self, binds: Binds | None, bit: int) -> bool:
        declaration = self.conflicts.declaration(bit)
        if declaration is None or binds is None:
            return False
        entry, owners = declaration
        group, constraints = self.needs.scope.resolver.forbidden(entry), self.needs.scope.constraints
        return not any(c.group is group and binds(c) for owner in owners for c in constraints(owner))

    def covers(self, package: Package) -> bool:
        """Whether it has a witness. Most packages are needed by no other, so no mask is kept for them."""
        mask = self.known(package)
        if mask is not None:
            return mask != FAILED
        try:
            mask = self._of_needs(package)
            if mask != FAILED and package not in self.conflicts.excluded:
                if not self.clash(mask | self.conflicts.own(package, claim=False)):
                    return True
        except _TooDeepError:
            self._unwind()
        return self.mask(package) != FAILED

    def mask(self, package: Package) -> int:
        """A chain too deep for the stack is done in stretches, the far end first."""
        stack = [package]
        while stack:
            self._waiting.discard(stack[-1])
            try:
                if self.known(stack[-1]) is None:
                    self._visit(stack[-1])
                stack.pop()
            except _TooDeepError as deep:
                self._unwind()
                self._waiting.add(stack[-1])
                stack.append(deep.package)
        mask = self.known(package)
        assert mask is not None
        return mask

    def meet(self, members: tuple[Package, ...]) -> tuple[int, bool]:
        """The mask of one member, and whether it is final: inside a cycle it is not yet."""
        if len(members) > 1:
            for package in members:
                if self.known(package) == 0:
                    return 0, True
        for package in members:
            mask = self.known(package)
            if mask is None:
                if package in self._open:
                    depth, mask = self._open[package]
                    self._lowest = min(self._lowest, depth)
                    return mask, False
                if package in self._waiting:
                    return FAILED, False
                mask = self._visit(package)
                if package in self._open:
                    return mask, False
            if mask != FAILED:
                return mask, True
        return FAILED, True

    def _unwind(self) -> None:
        self._open.clear()
        self._depth = 0
        self._lowest = _NO_CYCLE

    def _of_needs(self, package: Package) -> int:
        masks = self._entry_masks.get(package.arch)
        if masks is None:
            masks = self._entry_masks[package.arch] = _EntryMasks(self, package.arch)
        return reduce(or_, map(masks.__getitem__, self.needs.entries(package, self.binds)), 0)

    def _visit(self, package: Package) -> int:
        """All packages of a cycle share the mask that is complete when its first one is left."""
        depth, outer, opened = self._depth, self._lowest, len(self._open)
        if depth > _DEEPEST:
            raise _TooDeepError(package)
        self._open[package] = depth, 0
        self._depth, self._lowest = depth + 1, _NO_CYCLE
        mask = self._of_needs(package)
        conflicts = self.conflicts
        if package in conflicts.sides:
            mask |= conflicts.own(package)
        if (mask and self.clash(mask)) or mask == FAILED or package in conflicts.excluded:
            mask = FAILED
        lowest, self._depth, self._lowest = self._lowest, depth, outer
        if lowest < depth and mask != FAILED:
            self._open[package] = lowest, mask
            self._lowest = min(outer, lowest)
            return mask
        while len(self._open) > opened:
            member, _ = self._open.popitem()
            if mask != FAILED:
                self.masks[member] = mask
        if mask == FAILED:
            self.masks[package] = FAILED
            self.failed.append(package)
        return mask

    def adopt(self, package: Package, configuration: Collection[Package]) -> None:
        """Make a witness of a configuration that was found in another way, if it goes with the base."""
        if self.conflicts.excluded.isdisjoint(configuration):
            mask = reduce(or_, map(self.conflicts.own, configuration))
            if not self.clash(mask):
                self.masks[package] = mask

    def reopen(self, package: Package, uninstallable: Callable[[Package], bool]) -> int | None:
        """A second try, from the top down: a dependency whose witness does not fit is taken apart.

        Gives None and keeps the mask on success. Otherwise gives the bits of the conflicts in the way.
        """
        conflicts = self.conflicts
        pinned = clashed = 0
        for _ in range(_ATTEMPTS if package not in conflicts.excluded else 0):
            mask = pinned | conflicts.own(package)
            opened = {package}
            groups = deque(sorted(self.needs.groups(package, self.binds), key=len))
            while groups:
                members = groups.popleft()
                if not opened.isdisjoint(members):
                    continue
                members = tuple(p for p in members if p not in conflicts.excluded and not uninstallable(p))
                whole = (
                    own for own in map(self.mask, members) if own != FAILED and not self.clash(mask | own)
                )
                if (fitting := next(whole, None)) is not None:
                    mask |= fitting
                elif member := next((p for p in members if not self.clash(mask | conflicts.own(p))), None):
                    mask |= conflicts.own(member)
                    opened.add(member)
                    for group in self.needs.groups(member, self.binds):
                        (groups.append if len(group) > 1 else groups.appendleft)(group)
                else:
                    break
            else:
                self.masks.update((p, mask) for p in opened if self.known(p) in (None, FAILED))
                return None
            if not members:
                break
            clashed |= reduce(or_, (self.clash(mask | conflicts.own(p)) for p in members))
            pinned |= conflicts.own(members[0])
            if self.clash(pinned | conflicts.own(package)):
                break
        return clashed | clashed << 1


def _earlier_first(earlier: dict[Package, int], own: dict[Package, int], package: Package) -> int | None:
    mask = earlier.get(package, FAILED)
    return own.get(package) if mask == FAILED else mask
