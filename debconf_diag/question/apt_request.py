"""From the words of an apt command line to a request."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fnmatch import fnmatchcase

from debconf_diag.control.package import SOURCE_PREFIX, source_of
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_document
from debconf_diag.indexes.source_packages import source_names
from debconf_diag.model.request import is_deb_item
from debconf_diag.results.common import Inputs
from debconf_diag.system.apt.job import REMOVALS, UPGRADES, AptCall, parse_call
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.upgrade_bans import UpgradeRules

_WILD = re.compile(r"[*?\[\]^$|]")


def upgrade_rules(inputs: Inputs, machine: Machine) -> UpgradeRules | None:
    """`apt upgrade` may install new packages, and `apt-get upgrade` only if it is told so."""
    call = parse_call(inputs.apt_command) if inputs.apt_command else None
    if call is None or call.verb not in UPGRADES:
        return None
    if call.verb != "upgrade":
        return UpgradeRules(forbids_removal=not machine.config.flag("apt::get::remove", default=True))
    allows_new = machine.config.flag("apt::get::upgrade-allow-new", default=call.program == "apt")
    return UpgradeRules(forbids_new=not allows_new, forbids_removal=True)


def control_files(call: AptCall) -> list[str]:
    """Those that build-dep names. Like apt, it takes only a path for a file."""
    paths = [item for item in call.items if call.verb == "build-dep" and item.startswith(("/", "."))]
    return [os.path.join(path, "debian", "control") if os.path.isdir(path) else path for path in paths]


def local_items(call: AptCall) -> list[str]:
    """The part of the request that must be known before the system is read."""
    if call.verb != "build-dep":
        return [item for item in call.items if is_deb_item(item)]
    names = [source_names(read_document(path)) for path in control_files(call)]
    for path, found in zip(control_files(call), names, strict=True):
        if len(found) != 1:
            raise InputError("build-dep takes a source folder or a .dsc", path)
    return [found[0] for found in names]


def request_of_call(call: AptCall, machine: Machine) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The request and the exclusions. Patterns are expanded, so that a report says what was meant."""
    if call.host_architecture not in ("", machine.universe.native) and call.verb != "build-dep":
        raise InputError(
            f"-a {call.host_architecture} goes with build-dep alone; name a package as NAME:ARCH"
        )
    if call.verb == "build-dep":
        named = (_source_of(item, machine) for item in call.items if not item.startswith(("/", ".")))
        return (*local_items(call), *named), ()
    if call.verb == "satisfy":
        bans = [item for item in call.items if item.startswith("Conflicts:")]
        return tuple(i for i in call.items if i not in bans), tuple(
            ban.removeprefix("Conflicts:").strip() for ban in bans
        )
    return tuple(dict.fromkeys(meant for item in call.items for meant in _meant(item, call, machine))), ()


def _source_of(item: str, machine: Machine) -> str:
    """A binary package stands for its source."""
    name, equals, version = item.removeprefix(SOURCE_PREFIX).partition("=")
    binaries = () if item.startswith(SOURCE_PREFIX) else machine.universe.named(name)
    return SOURCE_PREFIX + (source_of(binaries[0])[0] if binaries else name) + equals + version


def _meant(item: str, call: AptCall, machine: Machine) -> Iterator[str]:
    universe = machine.universe
    if is_deb_item(item):
        yield item
        return
    if item.startswith(("~", "?")) or item.endswith("^"):
        raise InputError(f"{item}: apt's search patterns and tasks are not supported here; name the packages")
    removes = call.verb in REMOVALS
    if item[-1:] in ("+", "-") and not universe.knows(item.partition(":")[0]):
        item, removes = item[:-1], item.endswith("-")
    found = re.fullmatch(r"([^:=/]*)(.*)", item, re.DOTALL)
    assert found is not None
    pattern, rest = found.groups()
    for name in _matching(pattern, call.program, machine) if _WILD.search(pattern) else [pattern]:
        arch = re.match(r":([-\w]+)", rest)
        installed = any(
            machine.is_installed(p) and (not arch or p.arch == arch[1]) for p in universe.named(name)
        )
        if removes and universe.knows(name):
            # A pattern removes what is there. The other matches would only fill the report.
            yield from [f"{name}{arch[0] if arch else ''}-"] if installed or name == pattern else []
        elif not (name in machine.leftovers if removes else _is_passed_over(machine, installed=installed)):
            yield name + rest


def _is_passed_over(machine: Machine, *, installed: bool) -> bool:
    if installed:
        return not machine.config.flag("apt::get::upgrade", default=True)
    return machine.config.flag("apt::get::only-upgrade")


def _matching(pattern: str, program: str, machine: Machine) -> Sequence[str]:
    """A glob, and for apt-get a regular expression where that matches nothing. Else it is a name that is missing."""
    universe = machine.universe
    names = [
        name for name in universe.names_starting("") if fnmatchcase(name, pattern) and universe.named(name)
    ]
    if not names and (program == "apt-get" or pattern.startswith("^") or pattern.endswith("$")):
        with suppress(re.error):
            expression = re.compile(pattern, re.IGNORECASE)
            names = [
                name
                for name in universe.names_starting("")
                if expression.search(name) and universe.named(name)
            ]
    if not names:
        raise InputError(f"no package matches {pattern}")
    return names
