"""What is there instead of what a dependency asks for. No hint is better than a far-fetched one."""

import re
from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import Atom
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.resolver import Resolver
from debconf_diag.model.universe import Universe
from debconf_diag.question.citing import Citer
from debconf_diag.results.causes import Hint, Offer
from debconf_diag.results.kinds import Kind
from debconf_diag.search.causes import Core
from debconf_diag.search.faults import clashes, wanted_arch

_MOST_HINTS = 8
_MOST_OFFERS = 50
# The last number in a library's name is its soname: libssl|1.1, libcurl|4|t64, libcurl|3|-gnutls.
_SONAME = re.compile(r"(lib.+?)-?([0-9][0-9.]*)(?:v5|[a-z])?((?:[-+][a-z][-+a-z]*)?)")
_ABI_HASH = re.compile(r"(lib.{1,200}?)(?:-[0-9.]+)?-(?=[a-z]*[0-9])[a-z0-9]{5}")
_NAME_CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789+-."


def hints_for(core: Core, citer: Citer) -> list[Hint]:
    needs = sorted((c for c in core.constraints if c.group.lacking), key=lambda need: not need.is_unmet)
    wanted: dict[tuple[str, str], tuple[Atom, Constraint]] = {}
    for need in needs:
        for atom in need.group.lacking:
            wanted.setdefault((atom.name, wanted_arch(atom, need)), (atom, need))
    hints: list[Hint] = []
    for atom, need in list(wanted.values())[: 4 * _MOST_HINTS]:
        instead = _for_known_name if citer.universe.knows(atom.name) else _for_missing_name
        hints += instead(atom, need, citer.universe, citer)
    return list(dict.fromkeys([*hints, *_skews(core, citer)]))[:_MOST_HINTS]


def _for_missing_name(atom: Atom, need: Constraint, universe: Universe, citer: Citer) -> Iterator[Hint]:
    if apart := universe.left_out(atom.name):
        yield Hint("architecture-apart", atom.name, names=tuple(apart))
    elif relatives := other_sonames(atom.name, universe) or other_abis(atom.name, universe):
        packages = [_best(universe, name) for name in relatives]
        yield Hint("other-soname", atom.name, _offers(citer, packages), tuple(relatives))
    elif need.kind == Kind.REQUEST and (names := likely_names(atom.name, universe)):
        yield Hint("spelling", atom.name, names=tuple(names))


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


def _skews(core: Core, citer: Citer) -> Iterator[Hint]:
    """Multi-Arch: same twins that would share a system if only their versions agreed."""
    for constraint, hit, rival in clashes(core.proof):
        if constraint.form is Form.ONE_VERSION and rival is not None and is_skew(hit, rival):
            twins = sorted((hit, rival), key=lambda package: package.arch)
            yield Hint("skew", hit.name, tuple(map(citer.offer, twins)))


def is_skew(one: Package, other: Package) -> bool:
    return one.multi_arch == other.multi_arch == "same" and one.arch != other.arch


def other_sonames(name: str, universe: Universe) -> list[str]:
    """The same library under another soname, or with or without `t64`. Real packages are preferred."""
    if not name.startswith("lib"):
        return []
    plain, stem = _library(name)
    prefix = stem[0] if stem else plain
    found = []
    for other in universe.names_starting(prefix):
        other_plain, other_stem = _library(other)
        # libxml2 became libxml2-16: a whole name may be the stem of the next.
        renumbered = other_stem == (plain, "") or stem == (other_plain, "")
        if other_plain == plain or (stem and other_stem and (stem == other_stem or renumbered)):
            found.append(other)
    return sorted([other for other in found if universe.named(other)] or found, key=version_key)[-3:]


def other_abis(name: str, universe: Universe) -> list[str]:
    """OCaml and Haskell libraries provide their own name with a hash of their interface after it."""
    found = _ABI_HASH.fullmatch(name)
    if found is None or not universe.named(found[1]):
        return []
    similar = (other for other in universe.names_starting(f"{found[1]}-") if _ABI_HASH.fullmatch(other))
    return [other for other in similar if any(p.name == found[1] for p, _ in universe.providers(other))][:3]


def _library(name: str) -> tuple[str, tuple[str, str] | None]:
    plain = re.sub(r"-?t64(?=$|-)", "", name)
    found = _SONAME.fullmatch(plain) if len(plain) < 200 else None
    return plain, (found[1], found[3]) if found else None


def likely_names(name: str, universe: Universe) -> list[str]:
    """Names one slip of the finger away. Short names are too close to each other to guess among."""
    if not 4 <= len(name) < 200:
        return []
    # Another digit is another package, not a slip.
    near = {other for other in _slips(name) if universe.knows(other) and _digits(other) == _digits(name)}
    if not near and len(name) >= 8:
        import difflib

        close = difflib.get_close_matches(name, universe.names_starting(name[:2]), 2, cutoff=0.88)
        near = {other for other in close if _digits(other) == _digits(name)}
    if not near and universe.knows(modern := re.sub(r"^python-", "python3-", name.replace("_", "-"))):
        near = {modern}
    return sorted(near) if len(near) <= 3 else []


def _digits(name: str) -> list[str]:
    return re.findall("[0-9]", name)


def _slips(name: str) -> Iterable[str]:
    for cut in range(len(name) + 1):
        before, after = name[:cut], name[cut:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        for character in _NAME_CHARACTERS:
            yield before + character + after
            yield before + character + after[1:]
