"""Headers or modules are asked for a kernel that the sources do not have."""

import re
from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.results.findings import Finding, Sign
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine

# Such as linux-headers-|6.1.0-18-|cloud-amd64, or linux-modules-extra-|6.8.0-45-|generic.
_PART = re.compile(
    r"(?:linux|pve|proxmox)(?:-[a-z]+)+-(?P<release>\d+\.\d+[^-]*(?:-\d[^-]*)*(?:-(?P<flavour>.+))?)"
)
_IMAGE = re.compile(r"(?:linux-image(?:-unsigned)?|pve-kernel|proxmox-kernel)-\d")
# The metapackages of an image and its headers, where they are not named after the flavour.
_METAPACKAGES = {"pve": ("proxmox-default-kernel", "proxmox-default-headers")}


def find(machine: Machine) -> Iterable[Finding]:
    """Nothing, since only a request shows it."""
    return ()


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    """Its `details` are the items of the request, and `instead` the metapackages of the kernel's flavour."""
    items: dict[tuple[str, str], list[str]] = {}
    for need in trouble.asked:
        name = need.group.lacking[0].name if need.is_unmet and need.group.lacking else ""
        if (part := _PART.fullmatch(name)) and not machine.universe.knows(name):
            items.setdefault((part["release"], part["flavour"] or ""), []).append(need.text)
    for (release, flavour), texts in items.items():
        current = _metapackages(machine, flavour)
        sign: Sign = "" if current else "not-its-own"
        yield Finding(
            "kernel-gone", "fault", sign=sign, other=release, instead=refs(current), details=tuple(texts)
        )


def _metapackages(machine: Machine, flavour: str) -> list[Package]:
    """That of the image and that of its headers. There are none for a machine that has no kernel of its own."""
    installed = [package.name for package in machine.installed.values()]
    if not any(map(_IMAGE.match, installed)):
        return []
    # One that is installed, such as linux-image-generic-hwe-22.04, says which line of kernels the machine follows.
    images = sorted(
        (name for name in installed if name.startswith(f"linux-image-{flavour}-hwe")), reverse=True
    )
    pairs = [(name, name.replace("-image-", "-headers-")) for name in (*images, f"linux-image-{flavour}")]
    for pair in [_METAPACKAGES[flavour]] if flavour in _METAPACKAGES else pairs:
        offers = [machine.candidate((name, machine.universe.native)) for name in pair]
        if all(offer and machine.sources(offer) for offer in offers):
            return list(filter(None, offers))
    return []
