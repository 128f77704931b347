"""From the items of a job to a request, read as apt reads its arguments."""

import os
import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import NamedTuple

from debconf_diag.control.package import SOURCE_PREFIX, source_of
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_document
from debconf_diag.indexes.source_packages import source_names
from debconf_diag.model.request import is_deb_item
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.apt.job import Job
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.upgrade_bans import UpgradeRules
from debconf_diag.system.disk import settings

_WILD = re.compile(r"[*?\[\]^$|]")
_NAME = re.compile(r"[^:=/]*")
_QUALIFIER = re.compile(r":[-\w]+")


class Request(NamedTuple):
    """Patterns are expanded, so that a report says what was meant. `notices` tell of readings that may surprise."""

    items: tuple[str, ...]
    excluded: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()


class _Item(NamedTuple):
    """A word of the line, as the name or pattern, what follows it, and whether it is to go."""

    pattern: str
    rest: str
    removes: bool


def upgrade_rules(job: Job, machine: Machine) -> UpgradeRules | None:
    """What the job may do to get packages upgraded, if it is an upgrade."""
    if not job.is_upgrade:
        return None
    if job.verb == "upgrade":
        return UpgradeRules(forbids_new=not machine.config.flag(settings.ALLOW_NEW), forbids_removal=True)
    return UpgradeRules(forbids_removal=not machine.config.flag(settings.REMOVE, default=True))


def control_files(job: Job) -> Iterator[str]:
    """The files that a build-dep names. Like apt, it takes only a path for a file."""
    for item in job.items:
        if job.verb == "build-dep" and item.startswith(("/", ".")):
            yield os.path.join(item, "debian", "control") if os.path.isdir(item) else item


def local_items(job: Job) -> list[str]:
    """The part of the request that must be known before the machine is read."""
    if job.verb != "build-dep":
        return [item for item in job.items if is_deb_item(item)]
    items = []
    for path in control_files(job):
        names = source_names(read_document(path))
        if len(names) != 1:
            raise InputError("build-dep takes a source folder or a .dsc", path)
        items += names
    return items


def request_of(job: Job, machine: Machine) -> Request:
    if job.host_architecture not in ("", machine.universe.native) and job.verb != "build-dep":
        raise InputError(f"-a {job.host_architecture} goes with build-dep alone; name a package as NAME:ARCH")
    if job.verb == "build-dep":
        named = (_source_of(item, machine) for item in job.items if not item.startswith(("/", ".")))
        return Request((*local_items(job), *named))
    if job.verb == "satisfy":
        bans = [item for item in job.items if item.startswith("Conflicts:")]
        needs = tuple(item for item in job.items if item not in bans)
        return Request(needs, tuple(ban.removeprefix("Conflicts:").strip() for ban in bans))
    items: list[str] = []
    notices = []
    for word in job.items:
        if is_deb_item(word):
            items.append(word)
            continue
        item = _item(word, job, machine)
        names = _names(item.pattern, job, machine)
        meant = [each for name in names if (each := _meant(name, item, job, machine))]
        if meant and item.pattern not in names and not _WILD.search(item.pattern):
            notices.append(Notice(NoticeKind.READ_AS_PATTERN, item.pattern, ", ".join(meant)))
        items += meant
    return Request(tuple(dict.fromkeys(items)), (), tuple(notices))


def _source_of(item: str, machine: Machine) -> str:
    """The item as src:NAME. A binary package stands for its source."""
    name, equals, version = item.removeprefix(SOURCE_PREFIX).partition("=")
    if not item.startswith(SOURCE_PREFIX) and (binaries := machine.universe.named(name)):
        name = source_of(binaries[0])[0]
    return SOURCE_PREFIX + name + equals + version


def _item(word: str, job: Job, machine: Machine) -> _Item:
    removes = job.is_removal
    if word.endswith(("+", "-")) and not machine.universe.knows(word.partition(":")[0]):
        word, removes = word[:-1], word.endswith("-")
    pattern = _NAME.findall(word)[0]
    return _Item(pattern, word.removeprefix(pattern), removes)


def _names(pattern: str, job: Job, machine: Machine) -> list[str]:
    """What apt takes it for: a name that it knows, else a glob, else a regular expression."""
    universe = machine.universe
    is_wild = _WILD.search(pattern) is not None
    if not is_wild and not _is_unknown_expression(pattern, job, machine):
        return [pattern]
    known = universe.names_starting("")
    names = [name for name in known if is_wild and fnmatchcase(name, pattern) and universe.named(name)]
    if not names and (job.program == "apt-get" or pattern.startswith("^") or pattern.endswith("$")):
        try:
            names = list(filter(universe.named, filter(re.compile(pattern, re.IGNORECASE).search, known)))
        except re.error:
            names = []
    if not names and is_wild:
        raise InputError(f"no package matches {pattern}")
    return names or [pattern]


def _is_unknown_expression(name: str, job: Job, machine: Machine) -> bool:
    """To apt-get, a dot or a plus makes a regular expression of a name that no package or relation has."""
    if job.program != "apt-get" or not re.search(r"[.+]", name):
        return False
    return not (machine.universe.knows(name) or name in machine.leftovers or machine.universe.mentions(name))


def _meant(name: str, item: _Item, job: Job, machine: Machine) -> str:
    """The item of a request for one name. It is empty where apt would pass the name over."""
    qualifier = "".join(_QUALIFIER.findall(item.rest.partition("=")[0])[:1])
    is_installed = any(
        machine.is_installed(package) and qualifier in ("", f":{package.arch}")
        for package in machine.universe.named(name)
    )
    if item.removes and machine.universe.knows(name):
        # A pattern removes what is there. The other matches would only fill the report.
        is_passed_over = not is_installed and name != item.pattern
        return "" if is_passed_over else f"{name}{qualifier}-"
    if item.removes:
        is_passed_over = job.program == "dpkg" or name in machine.leftovers or machine.universe.mentions(name)
    elif is_installed:
        is_passed_over = not machine.config.flag("apt::get::upgrade", default=True)
    else:
        is_passed_over = machine.config.flag("apt::get::only-upgrade")
    return "" if is_passed_over else name + item.rest
