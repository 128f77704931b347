"""A system's files as a command of apt would leave them."""

import posixpath
import re
from collections.abc import Collection, Iterable, Sequence

from debconf_diag.control.package import Package
from debconf_diag.errors import InputError
from debconf_diag.system.choice.machine import Machine, Move, Slot, slot_of
from debconf_diag.system.disk.overlay import Overlay
from debconf_diag.system.disk.tree import Tree


def after_moves(machine: Machine, moves: Sequence[Move], named: Collection[Slot]) -> Tree:
    """The `named` slots count as installed by hand, and other new ones as automatic."""
    packages = machine.after(moves)
    upgraded = {slot_of(move.package) for move in moves if move.before}
    new = {slot_of(package) for package in packages} - machine.installed.keys()
    automatic = (machine.automatic | new) - (set(named) - upgraded)
    return _with_state(machine, packages, set(machine.held) - upgraded, automatic)


def after_marking(machine: Machine, mark: str, names: Collection[str]) -> Tree:
    """As after apt-mark, which here counts for installed packages."""
    parts = (name.partition(":") for name in names)
    slots = {(name, arch or machine.universe.native) for name, _, arch in parts}
    held, automatic = set(machine.held), set(machine.automatic)
    marked = held if mark in ("hold", "unhold") else automatic
    if mark in ("hold", "auto"):
        marked |= slots
    else:
        marked -= slots
    return _with_state(machine, machine.after(()), held, automatic)


def without_lists(machine: Machine) -> Tree:
    assert machine.dpkg is not None
    tree, folder = machine.dpkg.tree, machine.config.place("dir::state::lists")
    return Overlay(tree, {posixpath.join(folder, name): None for name in tree.names(folder)})


def _with_state(
    machine: Machine, packages: Iterable[Package], held: Collection[Slot], automatic: Iterable[Slot]
) -> Tree:
    files, dpkg = machine.files, machine.dpkg
    if files is None or files.status is None or dpkg is None:
        raise InputError("a command that follows an install needs a system with dpkg's status file")
    marks = (
        f"Package: {name}\nArchitecture: {arch}\nAuto-Installed: 1\n" for name, arch in sorted(automatic)
    )
    status = "\n".join(_stanza(package, is_held=slot_of(package) in held) for package in packages)
    changed = {
        dpkg.tree.inside(files.status.name): status.encode("latin-1"),
        machine.config.place("dir::state::extended_states"): "\n".join(marks).encode(),
    }
    return Overlay(dpkg.tree, changed)


def with_architecture(machine: Machine, architecture: str) -> Tree:
    """As after dpkg --add-architecture."""
    assert machine.dpkg is not None
    text = "".join(f"{each}\n" for each in dict.fromkeys([*machine.architectures, architecture]))
    return Overlay(machine.dpkg.tree, {f"{machine.dpkg.folder}/arch": text.encode()})


def _stanza(package: Package, *, is_held: bool) -> str:
    text = package.index.document.text[slice(*package.row.span())].strip()
    text = re.sub(r"(?im)^Status[ \t]*:.*\n?", "", text).rstrip()
    return f"{text}\nStatus: {'hold' if is_held else 'install'} ok installed\n"
