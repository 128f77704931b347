"""Whether the indexes in a suite's folder are those that its Release file lists."""

import os
import re
from collections.abc import Iterator, Sequence

from debconf_diag.errors import InputError
from debconf_diag.indexes.access import Client
from debconf_diag.indexes.files import File, index_copies
from debconf_diag.indexes.release import Release
from debconf_diag.indexes.signature import refuse_unsigned_text
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import MISSING_INDEX, WRONG_INDEX, NoticeKind

_INDEX = re.compile(r"(?:^|/)(Packages|Sources)(?:\.(?:xz|zst|gz|bz2|lz4))?$")


def mismatches(path: str, folders: Sequence[str], *, is_flat: bool) -> Iterator[Notice]:
    """`path` is the Release file, and `folders` are those that have an index."""
    try:
        refuse_unsigned_text(text := File(path).data(), path)
        release = Release(text, path)
    except InputError as error:
        yield _mismatch(error.message, path, WRONG_INDEX)
        return
    yield from release.untimeliness({}, Client())
    if not release.sums:
        yield _mismatch("the Release file has no SHA256 sums, which only a trusted source may lack", path)
        return
    for copies in filter(None, map(index_copies, folders)):
        yield from _unlike_the_list(release, copies)
    yield from _missing(release)
    if not is_flat and release.words("components") and not any("/binary-" in name for name in release.sums):
        place = f"{release.words('components')[0]}/binary-{''.join(release.architectures()[:1]) or 'ARCH'}"
        yield _mismatch(
            f"the Release file lists no Packages in {place}, where apt looks", path, MISSING_INDEX
        )


def _mismatch(problem: str, file: str, detail: str = "") -> Notice:
    return Notice(NoticeKind.RELEASE_MISMATCH, problem, detail, file=file)


def _unlike_the_list(release: Release, copies: Sequence[str]) -> Iterator[Notice]:
    suite = os.path.dirname(release.file)
    sums = {copy: release.sums.get(os.path.relpath(copy, suite)) for copy in copies}
    if not any(sums.values()):
        yield _mismatch(
            f"the Release file does not list {os.path.relpath(copies[-1], suite)}", copies[-1], WRONG_INDEX
        )
    for copy, listed in sums.items():
        if listed and not listed.fits(File(copy).data()):
            yield _mismatch(
                f"the Release file has another sum for {os.path.relpath(copy, suite)}", copy, WRONG_INDEX
            )


def _missing(release: Release) -> Iterator[Notice]:
    """apt needs one of the listed copies of an index, unless it is listed as empty, or is the installer's."""
    listed: dict[str, list[str]] = {}
    for name in release.sums:
        if found := _INDEX.search(name):
            listed.setdefault(os.path.join(os.path.dirname(name), found[1]), []).append(name)
    for index, names in sorted(listed.items()):
        is_empty = index in release.sums and not release.sums[index].size
        if not is_empty and not any(
            os.path.isfile(os.path.join(os.path.dirname(release.file), n)) for n in names
        ):
            detail = "" if "debian-installer/" in index else MISSING_INDEX
            yield _mismatch(f"the Release file lists {min(names)}, which is not there", release.file, detail)
