"""What the user asks for, read the way apt reads its arguments."""

import os
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase

from debconf_diag.control.package import SOURCE_PREFIX, Package
from debconf_diag.control.relation import NAME, Atom, RelationSyntaxError, parse_entry, split_entries
from debconf_diag.errors import InputError
from debconf_diag.model.constraint import Constraint, Form, Group, ban_on
from debconf_diag.model.resolver import Resolver
from debconf_diag.model.scope import Scope
from debconf_diag.model.universe import Universe
from debconf_diag.results.kinds import Kind

_NAMED = re.compile(rf"\s*({NAME})(?::([-A-Za-z0-9]+))?(?:=([^\s=<>,|()]{{1,1024}}))?\s*")


def named_item(text: str) -> Atom | None:
    """The parts of `name[:arch][=version]`, or None for anything else, such as a relation."""
    if (
        text.startswith(SOURCE_PREFIX)
        and text.count(SOURCE_PREFIX) == 1
        and (source := named_item(text[len(SOURCE_PREFIX) :]))
    ):
        return source._replace(name=SOURCE_PREFIX + source.name)
    found = _NAMED.fullmatch(text)
    if found is None:
        return None
    name, arch, version = found.groups("")
    return Atom(name.lower(), arch.lower(), "=" if version else "", version)


def release_item(text: str) -> tuple[Atom, str] | None:
    """The parts of `name[:arch]/suite`."""
    name, _, release = text.partition("/")
    atom = named_item(name) if re.fullmatch(r"[^\s/]+", release) else None
    return (atom, release) if atom is not None and not atom.version else None


def is_deb_item(text: str) -> bool:
    return text.endswith(".deb") and ("/" in text or os.path.isfile(text))


def request_constraints(
    scope: Scope,
    items: Sequence[str],
    excluded: Sequence[str],
    special: Mapping[str, tuple[Sequence[Package], Atom]],
) -> list[Constraint]:
    """`special` items, such as local files, come with the packages that they mean."""
    constraints: list[Constraint] = []
    for item in dict.fromkeys(items):
        atom = named_item(item)
        if item in special:
            constraints.append(request_for(item, *special[item]))
        elif release_item(item):
            raise InputError(f"{item}: name/suite needs a system's sources, which plain indexes do not name")
        elif (removed := removal(scope.universe, item)) is not None:
            constraints.append(ban_on(Kind.EXCLUSION, removed, item))
        elif atom is not None:
            constraints.append(request_for(item, meant_by(scope.universe, atom), atom))
        else:
            groups = [scope.resolver.needed(entry, scope.universe.native) for entry in _entries(item)]
            constraints += [Constraint(Form.NEEDS, Kind.REQUEST, None, group, item) for group in groups]
    return constraints + [_exclusion(scope.universe, item) for item in dict.fromkeys(excluded)]


def request_for(item: str, packages: Sequence[Package], wanted: Atom | None = None) -> Constraint:
    lacking = [wanted] if wanted is not None and not packages else []
    return Constraint(Form.NEEDS, Kind.REQUEST, None, Group(item, packages, lacking), item)


def removal(universe: Universe, item: str) -> list[Package] | None:
    """What apt's `name-` removes. A package whose name ends in a hyphen takes precedence."""
    atom = named_item(item[:-1]) if item.endswith("-") and not universe.knows(item) else None
    return _real(universe, atom) if atom is not None and universe.knows(atom.name) else None


def meant_by(universe: Universe, atom: Atom) -> list[Package]:
    """The real packages of that name if there are any, else whatever provides it."""
    if atom.name.endswith("+") and not universe.knows(atom.name) and universe.knows(atom.name[:-1]):
        atom = atom._replace(name=atom.name[:-1])
    real = _real(universe, atom)
    if real and "*" in atom.version:
        return [package for package in real if fnmatchcase(package.version, atom.version)][:1]
    if real:
        return [package for package in real if atom.admits(package.version)]
    arch = universe.native if atom.qualifier in ("", "all", "any", "native") else atom.qualifier
    return list(dict.fromkeys(Resolver(universe).satisfiers(atom._replace(qualifier=""), arch)))


def _real(universe: Universe, atom: Atom) -> list[Package]:
    """All versions in the architecture asked for; without one, in the first that has the name."""
    packages = universe.named(atom.name)
    if not packages or atom.qualifier == "any":
        return list(packages)
    arch = universe.native if atom.qualifier in ("all", "native") else atom.qualifier or packages[0].arch
    return [package for package in packages if package.arch == arch]


def _exclusion(universe: Universe, item: str) -> Constraint:
    atom = named_item(item)
    atoms = [atom] if atom is not None else [a for entry in _entries(item) for a in parse_entry(entry)]
    packages: list[Package] = []
    for atom in atoms:
        hit = Resolver(universe).hit_by(
            str(atom._replace(qualifier="native") if atom.qualifier == "all" else atom)
        )
        packages += [package for package in hit if package.name == atom.name or not universe.named(atom.name)]
    return Constraint(Form.FORBIDS, Kind.EXCLUSION, None, Group(f"not {item}", dict.fromkeys(packages)), item)


def _entries(item: str) -> list[str]:
    advice = "write name, name:arch, name=version or a relation such as 'libc6 (>= 2.36)'"
    try:
        entries = list(split_entries(item))
    except RelationSyntaxError as error:
        raise InputError(
            f"bad request: {error}; {advice}", excerpt=item, span=(error.start, error.end)
        ) from None
    if not entries:
        raise InputError(f"empty request; {advice}")
    return entries


def request_of(package: Package) -> Constraint:
    source = package.is_source
    return request_for(
        package.name if source else f"{package.name}:{package.arch}={package.version}", [package]
    )
