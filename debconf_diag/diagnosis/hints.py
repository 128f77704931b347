"""What is there instead of what a dependency asks for. No hint is better than a far-fetched one."""

from collections.abc import Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom, parse_atom
from debconf_diag.diagnosis.missing_names import NameGuesser
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.resolver import Resolver
from debconf_diag.model.universe import Universe
from debconf_diag.question.citing import Citer
from debconf_diag.results.causes import Hint, Offer
from debconf_diag.results.kinds import BUILD_NEEDS, Kind
from debconf_diag.search.causes import Core
from debconf_diag.search.faults import clashes, wanted_arch

_MOST_HINTS = 8
_MOST_OFFERS = 50


class Hinter:
    def __init__(self, citer: Citer, missing_names: int = 1) -> None:
        self._citer = citer
        self._guesser = NameGuesser(citer.universe, missing_names)

    def for_cause(self, core: Core) -> list[Hint]:
        citer = self._citer
        hints: list[Hint] = []
        for atom, need in lacking_in(core)[: 4 * _MOST_HINTS]:
            if citer.universe.knows(atom.name):
                hints += _for_known_name(atom, need, citer.universe, citer)
            else:
                found = self._for_missing_name(atom.name, is_asked=need.kind == Kind.REQUEST)
                # Where another alternative exists, few care what became of this one.
                hints += (
                    h for h in found if need.is_unmet or h.kind in ("other-soname", "architecture-apart")
                )
        cures = list(_cross_cures(core, citer))
        cured = {("not-multiarch", cure.wanted) for cure in cures}
        hints = [hint for hint in hints if (hint.kind, hint.wanted) not in cured]
        return list(dict.fromkeys([*cures, *hints, *_skews(core, citer)]))[:_MOST_HINTS]

    def _for_missing_name(self, name: str, *, is_asked: bool) -> Iterator[Hint]:
        universe = self._citer.universe
        if apart := universe.left_out(name):
            yield Hint("architecture-apart", name, names=tuple(apart))
            return
        guesses = self._guesser.relatives(name)
        # A dependency was written by a program or a packager, and so is no typo.
        if is_asked and not guesses:
            guesses = self._guesser.typos(name)
        for kind, names in guesses:
            packages = [] if kind == "spelling" else [_best(universe, other) for other in names]
            yield Hint(kind, name, _offers(self._citer, packages), tuple(names))


def lacking_in(core: Core) -> list[tuple[Atom, Constraint]]:
    """Each alternative that names no package, once, with its need. Those of unmet needs come first."""
    wanted: dict[tuple[str, str], tuple[Atom, Constraint]] = {}
    for need in sorted((c for c in core.constraints if c.group.lacking), key=lambda need: not need.is_unmet):
        for atom in need.group.lacking:
            wanted.setdefault((atom.name, wanted_arch(atom, need)), (atom, need))
    return list(wanted.values())


def _for_known_name(atom: Atom, need: Constraint, universe: Universe, citer: Citer) -> Iterator[Hint]:
    arch = wanted_arch(atom, need) or universe.native
    usable = Resolver(universe).satisfiers(atom._replace(operator="", version=""), arch)
    real = [package for package in usable if package.name == atom.name]
    if real:
        yield Hint("versions", atom.name, _offers(citer, real))
    provided = [(p, entry) for p, entry in universe.providers(atom.name) if p.name != atom.name]
    among = set(usable)
    if unversioned := [package for package, entry in provided if package in among and not entry.version]:
        yield Hint("unversioned-provides", atom.name, _offers(citer, unversioned))
    if versioned := [(p, entry) for p, entry in provided if p in among and entry.version][:_MOST_OFFERS]:
        offers = tuple(citer.offer(package) for package, _ in versioned)
        yield Hint("provided-versions", atom.name, offers, tuple(entry.version for _, entry in versioned))
    elsewhere = [package for package in universe.named(atom.name) if atom.admits(package.version)]
    elsewhere += [package for package, entry in provided if atom.admits(entry.version)]
    if elsewhere or not usable:
        others = elsewhere or [*universe.named(atom.name), *(package for package, _ in provided)]
        offers = _offers(citer, others)
        if elsewhere and atom.qualifier == "any":
            yield Hint("not-allowed", atom.name, offers)
        elif elsewhere and need.owner is not None and not atom.qualifier:
            yield Hint("not-multiarch", atom.name, offers, (arch,))
        elif offers and all(package.arch != arch for package in others):
            yield Hint("other-architecture", atom.name, offers, (arch,))


def _offers(citer: Citer, packages: Sequence[Package | None]) -> tuple[Offer, ...]:
    return tuple(citer.offer(package) for package in list(dict.fromkeys(packages))[:_MOST_OFFERS] if package)


def _best(universe: Universe, name: str) -> Package | None:
    return next(iter([*universe.named(name), *(package for package, _ in universe.providers(name))]), None)


def _cross_cures(core: Core, citer: Citer) -> Iterator[Hint]:
    """A build dependency that is taken for the host's, though it has a native package that is no library."""
    universe = citer.universe
    for need in core.constraints:
        if need.kind in BUILD_NEEDS and need.owner is not None and need.owner.arch != universe.native:
            atom = parse_atom(need.text)
            for package in [] if atom.qualifier else Resolver(universe).satisfiers(atom, universe.native)[:1]:
                if package.multi_arch not in ("same", "foreign"):
                    qualifier = "any" if package.multi_arch == "allowed" else "native"
                    yield Hint("cross", atom.name, (citer.offer(package),), (f"{atom.name}:{qualifier}",))


def _skews(core: Core, citer: Citer) -> Iterator[Hint]:
    """Multi-Arch: same twins that would share a system if only their versions agreed."""
    for constraint, hit, rival in clashes(core.proof):
        if constraint.form is Form.ONE_VERSION and rival is not None and is_skew(hit, rival):
            twins = sorted((hit, rival), key=lambda package: package.arch)
            yield Hint("skew", hit.name, tuple(map(citer.offer, twins)))


def is_skew(one: Package, other: Package) -> bool:
    return one.multi_arch == other.multi_arch == "same" and one.arch != other.arch
