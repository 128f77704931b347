"""The kernels that apt protects from autoremove, by the rules of its algorithms.cc."""

import os
import re
from collections.abc import Iterable

from debconf_diag.control.package import Package
from debconf_diag.control.version import version_key
from debconf_diag.system.disk.apt_config import AptConfig

_IMAGE = re.compile(r"(?:linux|kfreebsd|gnumach)-image-(\d+\..*)(?<!-dbg)(?<!-dbgsym)")


def release_of(package: Package) -> str:
    """What `uname -r` says under this kernel image. It is empty for any other package."""
    found = _IMAGE.fullmatch(package.name)
    return found[1] if found else ""


def running_kernel() -> str:
    """Like apt, take this machine's also for another root, and none in a reproducible build."""
    return "" if "SOURCE_DATE_EPOCH" in os.environ else os.uname().release


def matches_any(patterns: Iterable[str], name: str) -> bool:
    """Whether one of apt's regular expressions finds the name. One that is malformed finds nothing."""
    for pattern in patterns:
        try:
            if re.search(pattern, name, re.IGNORECASE):
                return True
        except re.error:
            continue
    return False


class Kernels:
    """apt keeps the running kernel and the newest. If those are one, it keeps the one before as a fallback."""

    def __init__(self, installed: Iterable[Package], config: AptConfig, running: str) -> None:
        self._patterns = config.items("apt::versionedkernelpackages")
        versions = {release_of(p): version_key(p.version) for p in installed if release_of(p)}
        if not config.flag("apt::protect-kernels", default=True):
            versions = {}
        kept = {version for release, version in versions.items() if release == running}
        for version in sorted(set(versions.values()), reverse=True):
            if len(kept) < 2:
                kept.add(version)
        self._protected = [release for release, version in versions.items() if version in kept]
        self._old = [release for release, version in versions.items() if version not in kept]
        if versions and running:
            self._protected.append(running)

    def is_versioned(self, package: Package) -> bool:
        """Whether it has the name of a kernel's image, headers or modules."""
        return matches_any((f"^{pattern}-.*$" for pattern in self._patterns), package.name)

    def is_protected(self, package: Package) -> bool:
        return self._belongs(package, self._protected)

    def is_old(self, package: Package) -> bool:
        """Whether `apt full-upgrade` removes it, once nothing needs it."""
        return self._belongs(package, self._old)

    def _belongs(self, package: Package, releases: Iterable[str]) -> bool:
        stems = (package.name.removesuffix(f"-{r}") for r in releases if package.name.endswith(f"-{r}"))
        return any(matches_any((f"^{pattern}$" for pattern in self._patterns), stem) for stem in stems)
