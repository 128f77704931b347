"""Reading a system from its root folder, or from a status file beside plain indexes."""

import os
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from debconf_diag.control import architecture
from debconf_diag.control.architecture import likeliest_native
from debconf_diag.control.index import ARCHITECTURE, PACKAGE, VERSION, Index, architectures_of
from debconf_diag.control.relation import within_bound
from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.apt_files import permitted
from debconf_diag.indexes.files import STANDARD_INPUT, File, read_document
from debconf_diag.indexes.location import Location
from debconf_diag.indexes.scanner import scan
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.apt.job import Job
from debconf_diag.system.apt.job_settings import options_for, settings_for
from debconf_diag.system.apt.options import FULL_UPGRADES
from debconf_diag.system.choice.candidates import PinnedMachine
from debconf_diag.system.choice.machine import AptFiles, DpkgFiles, Machine
from debconf_diag.system.choice.phasing import Phasing
from debconf_diag.system.choice.supply import Supply
from debconf_diag.system.disk.apt_config import AptConfig, config_of
from debconf_diag.system.disk.channel import Channel, ReleaseFile
from debconf_diag.system.disk.lists import Listing, Lists
from debconf_diag.system.disk.pins import read_pins
from debconf_diag.system.disk.settings import AUTO_REMOVE_KERNELS
from debconf_diag.system.disk.status import Status, automatic_marks, status_at, status_in
from debconf_diag.system.disk.tree import Tree

if TYPE_CHECKING:
    from debconf_diag.system.apt.head_start import HeadStart

# The releases of apt that let phasing lower a priority without being asked to.
_PHASING_BY_PRIORITY = (("2.1.16", "2.4.7"), ("2.5.0", "2.5.1"))


def read_root(
    tree: Tree,
    native: str | None,
    foreign: Sequence[str],
    target_release: str | None,
    extra: Sequence[Index] = (),
    added: Sequence[Location] = (),
    dropped: Sequence[str] = (),
    job: Job | None = None,
    head_start: "HeadStart | None" = None,
) -> Machine:
    """`extra` indexes, such as local .deb files, count as sources of the default priority.

    The system is read as if it had the `added` sources too, and lacked those that match `dropped`.
    """
    config = config_of(tree)
    job = job or Job()
    own_settings, options = list(config.settings()), options_for(job, config)
    config.override({**settings_for(job, config), **job.acquire})
    status_path = _status_path(tree, config)
    status = status_in(tree, status_path)
    dpkg_folder = os.path.dirname(status_path)
    known = " ".join(tree.lines(f"{dpkg_folder}/arch")).split()
    architectures = _architectures(config, status, known, native, foreign)
    apt = next((entry.row[VERSION] for entry in status.entries if entry.name == "apt" and entry.row), "")
    lists = Lists(tree, config, architectures, dropped, apt)
    refused: list[Notice] = []
    preferences = tree.file(config.place("dir::etc::preferences")) + tree.parts(
        config.place("dir::etc::preferencesparts"), "pref", ""
    )
    preferences = permitted(preferences, refused)
    marks = permitted(tree.file(config.place("dir::state::extended_states")), refused)
    # The apt that simulates may be too old to select packages from a list.
    whole = [listing for listing in lists.found if not (listing.included or listing.excluded)]
    files = AptFiles(status.file, whole, preferences, marks, [], lists.source_lists, own_settings)
    if head_start is not None and not (extra or added or len(whole) < len(lists.found)):
        head_start.begin(files, architectures)
    listings = {_scanned(listing, architectures): listing for listing in lists.found}
    unknown_to_apt = {index: each.channel for index, each in listings.items() if each not in whole}
    unknown_to_apt |= dict.fromkeys(extra, Channel())
    for location in added:
        unknown_to_apt |= _channels_of(location, architectures)
    channels = {index: listing.channel for index, listing in listings.items()} | unknown_to_apt
    notices = [*dict.fromkeys(lists.notices), *_damaged_stanzas(listings), *refused]
    pins = [pin for file in preferences for pin in read_pins(file, notices)]
    target_release = target_release or config.get("apt::default-release")
    machine = PinnedMachine(channels, status, architectures, pins, target_release, _phasing(tree, config))
    machine.phased_priorities = _phases_priorities(machine, config)
    if config.flag("apt::ignore-hold"):
        machine.held.clear()
    for name, arch in (mark for file in marks for mark in automatic_marks(file)):
        machine.automatic.add((name, architectures[0] if arch in ("", "all") else arch))
    machine.supply = Supply(machine.universe, machine.installed.values(), lists)
    machine.config, machine.options = config, options
    _fit_to_job(machine, job)
    machine.dpkg = DpkgFiles(tree, dpkg_folder, config.place("dir::cache::archives"))
    machine.files = files._replace(added=list(unknown_to_apt.items()))
    kind = NoticeKind.MISSING_LISTS if lists.found or added else NoticeKind.NO_LISTS
    missing = (
        f"{source.name}/{component} ({arch})" if component else source.name
        for source in lists.sources
        for component, arch in source.missing
    )
    machine.notices += [*notices, *(Notice(kind, name) for name in dict.fromkeys(missing))]
    return machine


def tree_at(root: str, native: str | None, deadline: Deadline) -> Tree:
    """The files of a folder, a tar archive or an image. Of an image for several architectures, the `native` one's."""
    if os.path.isdir(f"{root}/var/lib/dpkg"):
        return Tree(root)
    from debconf_diag.system.disk import image, tar_tree

    if root == STANDARD_INPUT:
        return image.archived_image(sys.stdin.buffer, root, native, deadline)
    if os.path.isdir(root):
        return image.folder_image(root, native, deadline) if image.is_image(root, deadline) else Tree(root)
    if not os.path.isfile(root):
        raise InputError("there is no such folder or tar archive", root)
    if not image.is_image(root, deadline):
        return tar_tree.TarTree(root, deadline)
    with File(root).open() as source:
        return image.archived_image(source, root, native, deadline)


def read_status(path: str, indexes: Sequence[Index], native: str | None) -> Machine:
    status = status_at(path)
    counts = architectures_of([*indexes, *status.indexes])
    native = native or _native_of(status) or likeliest_native(counts)
    channels = dict.fromkeys(indexes, Channel())
    machine = PinnedMachine(channels, status, [native, *sorted(counts.keys() - {native})])
    machine.files = AptFiles(status.file, added=list(channels.items()))
    return machine


def _scanned(listing: Listing, architectures: Sequence[str]) -> Index:
    index = scan(listing.file.document(), listing.name, listing.channel.component or "", lenient=True)
    if not {*architectures, "all"}.issuperset(index.architectures()):
        index.rows = [row for row in index.rows if row[ARCHITECTURE] in (*architectures, "all")]
    if listing.included:
        index.rows = [row for row in index.rows if row[PACKAGE] in listing.included]
    elif listing.excluded:
        index.rows = [row for row in index.rows if row[PACKAGE] not in listing.excluded]
    return index


def _damaged_stanzas(indexes: Iterable[Index]) -> list[Notice]:
    return [
        Notice(NoticeKind.DAMAGED_STANZA, names[0], error.message, file=index.file, line=error.line or 0)
        for index in indexes
        for names, error in index.damaged
    ]


def _fit_to_job(machine: Machine, job: Job) -> None:
    """Refuse options that the machine's apt lacks, and drop one that would only lengthen the commands."""
    if job.recent and machine.apt_is_before("2.7"):
        raise InputError(f"apt refuses this line: this machine's apt does not know {job.recent[0]}")
    removes_kernels = machine.config.flag(AUTO_REMOVE_KERNELS) and any(
        map(machine.kernels.is_old, machine.installed.values())
    )
    if job.verb in FULL_UPGRADES and AUTO_REMOVE_KERNELS not in job.settings and not removes_kernels:
        machine.options.pop(AUTO_REMOVE_KERNELS, None)


def _channels_of(location: Location, architectures: Sequence[str]) -> dict[Index, Channel]:
    """Its Release file, if it has one, gives it a name for -t and pins, and its priority."""
    text = read_document(location.release_file).text if location.release_file else location.release_text
    channel = ReleaseFile(text).channel(location.site)
    channels = {}
    for index in location.indexes(architectures):
        own = index.with_rows([row for row in index.rows if row[ARCHITECTURE] in (*architectures, "all")])
        archs = architectures_of([own])
        arch = next(iter(archs), "all") if index.component and len(archs) <= 1 else None
        channels[own] = channel._replace(component=index.component, architecture=arch)
    return channels


def _status_path(tree: Tree, config: AptConfig) -> str:
    if config.get("dir::state::status"):
        return config.place("dir::state::status")
    path = os.path.join(config.get("dir"), "var/lib/dpkg/status")
    in_folder = tree.is_folder(f"{path}.d") and not any(file.data() for file in tree.file(path))
    return f"{path}.d" if in_folder else path


def _native_of(status: Status) -> str | None:
    present = [entry for entry in status.entries if entry.row is not None and entry.architecture != "all"]
    dpkg = [entry.architecture for entry in present if entry.name == "dpkg"]
    return (
        dpkg[0] if dpkg else likeliest_native(Counter(e.architecture for e in present)) if present else None
    )


def _architectures(
    config: AptConfig, status: Status, known: Sequence[str], native: str | None, foreign: Sequence[str]
) -> list[str]:
    """The native one first."""
    has_dpkg = any(entry.name == "dpkg" and entry.row is not None for entry in status.entries)
    guessed = known[0] if known and not has_dpkg else _native_of(status) or architecture.of_this_machine()
    native = native or config.get("apt::architecture") or guessed
    return list(dict.fromkeys([native, *(config.items("apt::architectures") or known), *foreign]))


def _phasing(tree: Tree, config: AptConfig) -> Phasing:
    machine_id = config.get("apt::machine-id")
    machine_id = machine_id or "".join(tree.lines(config.place("dir::etc::machine-id"))).strip()
    if "SOURCE_DATE_EPOCH" in os.environ or (not tree.root and _in_chroot()):
        machine_id = ""
    always, never = (
        config.flag(
            f"apt::get::{word}-include-phased-updates", f"update-manager::{word}-include-phased-updates"
        )
        for word in ("always", "never")
    )
    return Phasing(machine_id, always, never)


def _in_chroot() -> bool:
    try:
        return not os.path.samefile("/", "/proc/1/root")
    except OSError:
        return False


def _phases_priorities(machine: Machine, config: AptConfig) -> bool:
    apt = machine.installed.get(("apt", machine.universe.native))
    version = apt.version if apt else ""
    return config.flag("apt::get::phase-policy") or any(
        within_bound(version, ">=", first) and within_bound(version, "<<", after)
        for first, after in _PHASING_BY_PRIORITY
    )


def protected_here() -> set[tuple[str, str]]:
    """Name and version of each Protected package of the system that apt is working on. EDSP does not mark them."""
    tree = Tree("/")
    with suppress(InputError):
        status = status_in(tree, _status_path(tree, config_of(tree)))
        rows = ((index, row) for index in status.indexes for row in index.rows)
        return {
            (row[PACKAGE], row[VERSION])
            for index, row in rows
            if "yes" in (index.field(row, "Protected"), index.field(row, "Important"))
        }
    return set()
