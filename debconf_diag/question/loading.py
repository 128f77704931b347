"""From the names of inputs to a setting."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from debconf_diag.control import architecture
from debconf_diag.control.architecture import likeliest_native
from debconf_diag.control.index import PACKAGE, Index, architectures_of
from debconf_diag.control.package import SOURCE_PREFIX, Package
from debconf_diag.deadline import Deadline
from debconf_diag.debug import step
from debconf_diag.errors import InputError
from debconf_diag.indexes.files import STANDARD_INPUT, is_deb
from debconf_diag.indexes.locating import locate, locate_all
from debconf_diag.indexes.location import Location, disown_misspelt, indexes_of
from debconf_diag.indexes.source_line import without_credentials, without_secrets
from debconf_diag.indexes.source_packages import build_of, source_names, source_packages
from debconf_diag.model.request import is_deb_item, named_item
from debconf_diag.model.universe import Universe
from debconf_diag.progress import Progress
from debconf_diag.question.access import access_for
from debconf_diag.question.setting import Setting
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.notices import NoticeKind

if TYPE_CHECKING:
    from debconf_diag.system.apt.head_start import HeadStart
    from debconf_diag.system.apt.job import Job
    from debconf_diag.system.disk.tree import Tree


@step("read")
def load(
    inputs: Inputs,
    deadline: Deadline,
    request: Sequence[str] = (),
    progress: Progress | None = None,
    job: "Job | None" = None,
    tree: "Tree | None" = None,
    head_start: "HeadStart | None" = None,
) -> Setting:
    """`request` says which foreign architectures, source packages and local files are worth reading.

    A `tree` stands for the files of the root.
    """
    progress = progress or Progress()
    progress.start("Reading")
    if tree is None and inputs.root is not None:
        from debconf_diag.system.reading import tree_at

        tree = tree_at(inputs.root, inputs.architecture, deadline)
    architectures = list(filter(None, [inputs.architecture, *inputs.foreign]))
    access = access_for(inputs, deadline, progress, architectures, tree)
    debs = {item: locate(item, access)[0] for item in request if is_deb_item(item)}
    locations = [*debs.values(), *locate_all(inputs.indexes, access)]
    notices: list[Notice] = []
    native = inputs.architecture
    disown_misspelt(locations, (), architectures, on_system=tree is not None)
    if native is None and any(location.is_remote for location in locations):
        native = guess_for_download(locations, notices, inputs.host_architecture)
    named = re.findall(r":([a-z][-a-z0-9]*)", " ".join(item.removeprefix(SOURCE_PREFIX) for item in request))
    wanted = None if native is None else {native, *inputs.foreign, *named, inputs.host_architecture or native}
    indexes = indexes_of(locations, wanted)
    added = locate_all(inputs.add_source, access)
    notices += input_notices([*locations, *added], indexes, inputs.keyring)
    notices += [each for location in locations for each in location.warnings if each.package]
    notices += [each for location in added for each in location.warnings]
    if (inputs.add_source or inputs.drop_source or inputs.fetch) and inputs.root is None:
        raise InputError(
            "--add-source, --drop-source and --fetch need a system's sources, so they do not go with -p alone, --status or --edsp"
        )
    notices += [Notice(NoticeKind.SOURCE_ADDED, location.name) for location in added]
    notices += [Notice(NoticeKind.SOURCE_DROPPED, without_secrets(name)) for name in inputs.drop_source]

    def complete(setting: Setting, request: Sequence[str]) -> None:
        add_sources(setting, locations, request)
        setting.local = {item: _package_of(location, setting.universe) for item, location in debs.items()}
        setting.progress = access.progress
        setting.read_policy(deadline)
        setting.notices[:0] = setting.policy_mistakes()

    if inputs.root is None and inputs.status is None and inputs.edsp is None:
        notices += absent_architectures([native] if native else [], locations)
        require_host(inputs, locations)
        universe = Universe(indexes, native or guess_native(indexes, notices, inputs.host_architecture))
        setting = Setting(shareable(inputs), universe, notices)
        complete(setting, request)
    else:
        from debconf_diag.question.machine_loading import MachineLoader

        loader = MachineLoader(
            inputs, shareable(inputs), job, indexes, added, native, notices, access, complete
        )
        setting = loader.load(request, tree, head_start)
    setting.progress.start("Looking for a solution")
    return setting


@contextmanager
def head_start_for(inputs: Inputs, deadline: Deadline, *, simulate: bool) -> Iterator["HeadStart | None"]:
    """For `load`, if apt will be asked about a root before the block ends."""
    if inputs.root is None or not simulate:
        yield None
        return
    from debconf_diag.system.apt.head_start import HeadStart

    with closing(HeadStart(deadline)) as head_start:
        yield head_start


def add_sources(setting: Setting, locations: Iterable[Location], request: Sequence[str]) -> None:
    atoms = (named_item(item) for item in request if item.startswith(SOURCE_PREFIX))
    names = {atom.name.removeprefix(SOURCE_PREFIX) for atom in atoms if atom}
    documents = [document for location in locations for document in location.sources]
    if request and not names and (setting.inputs.host_architecture or setting.inputs.arch_only):
        raise InputError(
            "--host-arch and --arch-only are about a build; ask for src:NAME, or use --build-deps"
        )
    if names and not documents:
        documents = [file.document() for file in setting.source_lists()]
    if names and not documents:
        raise InputError(
            "no input describes source packages; enable deb-src and run apt update, or give a Sources index or a .dsc with -p"
        )
    for document in documents:
        if request and not names:
            raise InputError("this describes source packages, so ask for one as src:NAME", document.file)
        native = setting.universe.native
        build = build_of(setting.inputs, native)
        sources = source_packages(document, build, names or None, extra=True)
        universe = setting.universe = setting.universe.with_packages(sources)
        if absent := {name for name in names if not universe.named(SOURCE_PREFIX + name)}:
            described = source_names(document, absent)
            setting.notices += [Notice(NoticeKind.NOT_BUILT, name, build.host) for name in described]


def _package_of(deb: Location, universe: Universe) -> Package:
    rows = [row for index in deb.indexes() for row in index.rows]
    if len(rows) != 1 or not is_deb(deb.name):
        raise InputError("not a Debian package", deb.name)
    return next(p for p in universe.named(rows[0][PACKAGE]) if any(row is rows[0] for _, row in p.stanzas))


def setting_for(inputs: Inputs, universe: Universe, deadline: Deadline) -> Setting:
    setting = Setting(inputs, universe)
    setting.read_policy(deadline)
    return setting


def input_notices(
    locations: Sequence[Location], indexes: Iterable[Index], keyring: str | None
) -> list[Notice]:
    notices = [
        Notice(NoticeKind.UNVERIFIED, location.name) for location in locations if location.verified is False
    ]
    if keyring and not any(location.verified for location in locations):
        notices.append(Notice(NoticeKind.NOTHING_SIGNED))
    return notices + [
        Notice(NoticeKind.EMPTY_INDEX, file=index.file) for index in indexes if index.file and not index.rows
    ]


def absent_architectures(
    natives: Sequence[str], locations: Iterable[Location], *, strictly: bool = False
) -> list[Notice]:
    """A mistyped architecture must not pass for one on which nothing is broken."""
    present = sorted({arch for location in locations for arch in location.architectures()}) if natives else []
    absent = [arch for arch in natives if present and arch not in present]
    for arch in absent:
        if strictly or arch not in architecture.DEBIAN:
            raise InputError(f"--arch {arch}: no input has a package for it, only for {', '.join(present)}")
    return [Notice(NoticeKind.ARCHITECTURE_ABSENT, arch, ", ".join(present)) for arch in absent]


def shareable(inputs: Inputs) -> Inputs:
    indexes, base, baseline, added, dropped = (
        tuple(map(without_credentials, texts))
        for texts in (
            inputs.indexes,
            inputs.base,
            inputs.baseline,
            inputs.add_source,
            inputs.drop_source,
        )
    )
    return replace(
        inputs, indexes=indexes, base=base, baseline=baseline, add_source=added, drop_source=dropped
    )


def relocated(inputs: Inputs, indexes: Sequence[str]) -> Inputs:
    """The inputs of a saved report, with `indexes` in place of its own if any are given."""
    if not indexes and STANDARD_INPUT in (*inputs.indexes, inputs.edsp, inputs.status, inputs.root):
        raise InputError("the report was made from standard input; give that index with -p")
    return replace(inputs, indexes=tuple(indexes) or inputs.indexes)


def require_host(inputs: Inputs, locations: Iterable[Location]) -> None:
    host = inputs.host_architecture
    present = {arch for location in locations for arch in location.architectures()} if host else set()
    if host and host not in present:
        raise InputError(
            f"--host-arch {host}: no input has a package for it, only for {', '.join(sorted(present)) or 'all'}"
        )


def guess_native(indexes: Sequence[Index], notices: list[Notice], host: str | None = None) -> str:
    counts = architectures_of(indexes)
    if host and counts.keys() - {host}:
        del counts[host]
    return _announced(likeliest_native(counts), counts, notices)


def guess_for_download(locations: Sequence[Location], notices: list[Notice], host: str | None = None) -> str:
    """A mirror has a dozen architectures, and reading them all just to count would be rude."""
    offered = [found for location in locations if (found := location.architectures())]
    common = (set.intersection(*offered) or set.union(*offered)) - {host} if offered else set()
    preferred = (architecture.of_this_machine(), architecture.DEFAULT, *sorted(common))
    return _announced(
        next((arch for arch in preferred if arch in common), architecture.DEFAULT), common, notices
    )


def _announced(native: str, among: Collection[str], notices: list[Notice]) -> str:
    if len(among) > 1:
        notices.append(
            Notice(NoticeKind.ARCHITECTURE_GUESSED, native, ", ".join(sorted(set(among) - {native})))
        )
    return native
