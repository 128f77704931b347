"""From the names of inputs to a setting."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from debconf_diag.archive import architecture
from debconf_diag.archive.document import STANDARD_INPUT
from debconf_diag.archive.index import Index
from debconf_diag.archive.location import Access, Location, locate
from debconf_diag.archive.request import named_item
from debconf_diag.archive.source_line import without_credentials
from debconf_diag.archive.source_package import PREFIX, source_packages
from debconf_diag.archive.universe import Universe, architectures_of, likeliest_native
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.results import Inputs, Notice
from debconf_diag.diagnosis.setting import Setting
from debconf_diag.errors import InputError
from debconf_diag.progress import Progress


def load(
    inputs: Inputs, deadline: Deadline, request: Sequence[str] = (), progress: Progress | None = None
) -> Setting:
    """`request` says which foreign architectures and which source packages are worth reading."""
    access = Access(deadline, inputs.keyring, progress or Progress())
    locations = [locate(text, access) for text in dict.fromkeys(inputs.indexes)]
    notices: list[Notice] = []
    native = inputs.architecture
    if native is None and any(location.is_remote for location in locations):
        native = guess_for_download(locations, notices)
    named = re.findall(r"(?<!^src):([a-z][-a-z0-9]*)", " ".join(request))
    wanted = None if native is None else {native, *inputs.foreign, *named}
    indexes = [index for location in locations for index in location.indexes(wanted)]
    universe = Universe(indexes, native or guess_native(indexes, notices))
    atoms = (named_item(item) for item in request if item.startswith(PREFIX))
    names = {atom.name.removeprefix(PREFIX) for atom in atoms if atom}
    for document in (document for location in locations for document in location.sources):
        if request and not names:
            raise InputError("this describes source packages, so ask for one as src:NAME", document.file)
        universe.add(source_packages(document, universe.native, inputs.profiles, names or None, extra=True))
    return setting_for(shareable(inputs), universe, deadline, [*notices, *input_notices(locations, indexes)])


def setting_for(
    inputs: Inputs, universe: Universe, deadline: Deadline, notices: Sequence[Notice] = ()
) -> Setting:
    return Setting(inputs, universe, notices)


def input_notices(locations: Iterable[Location], indexes: Iterable[Index]) -> list[Notice]:
    notices = [Notice("unverified", location.name) for location in locations if location.unverified]
    return notices + [Notice("empty-index", file=index.file) for index in indexes if not index.rows]


def shareable(inputs: Inputs) -> Inputs:
    indexes, base, baseline = (
        tuple(map(without_credentials, t)) for t in (inputs.indexes, inputs.base, inputs.baseline)
    )
    return replace(inputs, indexes=indexes, base=base, baseline=baseline)


def relocated(inputs: Inputs, indexes: Sequence[str]) -> Inputs:
    """The inputs of a saved report, with `indexes` in place of its own if any are given."""
    if not indexes and STANDARD_INPUT in inputs.indexes:
        raise InputError("the report was made from standard input; give that index with -p")
    return replace(inputs, indexes=tuple(indexes) or inputs.indexes)


def guess_native(indexes: Sequence[Index], notices: list[Notice]) -> str:
    counts = architectures_of(indexes)
    return _announced(likeliest_native(counts), counts, notices)


def guess_for_download(locations: Sequence[Location], notices: list[Notice]) -> str:
    """A mirror has a dozen architectures, and reading them all just to count would be rude."""
    offered = [found for location in locations if (found := location.architectures())]
    common = set.intersection(*offered) if offered else set()
    preferred = (architecture.of_this_machine(), architecture.DEFAULT, *sorted(common))
    return _announced(
        next((arch for arch in preferred if arch in common), architecture.DEFAULT), common, notices
    )


def _announced(native: str, among: Collection[str], notices: list[Notice]) -> str:
    if len(among) > 1:
        notices.append(Notice("architecture-guessed", native, ", ".join(sorted(set(among) - {native}))))
    return native
