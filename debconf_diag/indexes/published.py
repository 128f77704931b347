"""The repository that a sources line names, read as apt would read it."""

from functools import partial
from urllib.parse import quote, unquote, urlsplit

from debconf_diag.control.architecture import of_this_machine
from debconf_diag.errors import InputError, NotPublishedError
from debconf_diag.indexes.access import Access
from debconf_diag.indexes.download import fetch
from debconf_diag.indexes.files import File
from debconf_diag.indexes.location import Location
from debconf_diag.indexes.mirrors import addresses_of
from debconf_diag.indexes.release import Suite
from debconf_diag.indexes.source_line import SourceLine, without_secrets
from debconf_diag.indexes.sources_list import sources_in
from debconf_diag.results.common import Notice


def from_sources_file(path: str, access: Access) -> list[Location]:
    notices: list[Notice] = []
    sources = list(sources_in(File(path), notices))
    if not sources:
        raise InputError("has no enabled source", path)
    read = [source for source in sources if source.kind == "deb"] or sources
    locations = []
    for source in read:
        name = f"{without_secrets(source.uri)} {source.suite}"
        try:
            locations += from_line(source, name, access)
        except NotPublishedError:
            if access.unpublished is None:
                raise
            access.unpublished.append(name)
    if not locations:
        return []
    locations[0].left_out += notices
    if len(read) < len(sources):
        locations[0].leave_out("the deb-src entries", path)
    return locations


def from_line(source: SourceLine, name: str, access: Access) -> list[Location]:
    """One location, or with $(ARCH) one for each architecture that is asked for."""
    lines = [source.on(arch) for arch in access.architectures or [of_this_machine()]]
    return [from_source(line, name, access) for line in {line.folder: line for line in lines}.values()]


def from_source(source: SourceLine, name: str, access: Access) -> Location:
    suite = Suite(source, access)
    location = Location(name, is_remote=source.uri.startswith(("http", "mirror")))
    location.verified = suite.is_verified
    location.release_text, location.site = suite.text, urlsplit(source.uri).hostname or ""
    location.warnings += suite.untimeliness
    location.suite, location.address = source.suite.strip("./"), without_secrets(source.uri).rstrip("/")
    if location.is_remote:
        location.download = partial(_download, source.uri, access)
    else:
        location.root = unquote(source.uri.partition(":")[2].removeprefix("//"))
    label = f"{without_secrets(source.uri).partition('://')[2] or source.uri} {source.suite}"
    if source.components and source.kind == "deb":
        for component in source.components:
            try:
                _add_component(location, suite, component, _architectures(source, suite), label)
            except InputError:
                if access.unpublished is None or len(source.components) == 1:
                    raise
                access.unpublished.append(f"{name}/{component}")
        return location
    for path in source.indexes(()):
        if (document := suite.document(path)) is None:
            raise NotPublishedError(f"has no {path}", suite.name)
        location.add(document, label)
    return location


def _download(uri: str, access: Access, filename: str) -> bytes | None:
    return fetch(f"{addresses_of(uri, access)[0].rstrip('/')}/{quote(filename.removeprefix('./'))}", access)


def _architectures(source: SourceLine, suite: Suite) -> list[str]:
    published = suite.release.architectures() if suite.release else []
    return list(dict.fromkeys([*source.architectures(published or [of_this_machine()]), "all"]))


def _add_component(location: Location, suite: Suite, component: str, archs: list[str], label: str) -> None:
    paths = {arch: path for arch in archs if suite.offers(path := f"{component}/binary-{arch}/Packages")}
    if not paths and not (suite.release and component in suite.release.words("components")):
        raise InputError(f"the Release file lists no index for the component {component}", suite.name)
    if not paths:
        location.leave_out(f"the component {component}, which has no index", suite.name)
    for arch, path in paths.items():
        location.add_apart(arch, partial(suite.document, path), f"{label}/{component}", component)
