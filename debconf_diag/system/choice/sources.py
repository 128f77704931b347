"""What each source is to the machine: whose it is, and which release and pocket it is for."""

import os
import re
from enum import Enum, auto
from typing import NamedTuple

from debconf_diag.indexes.source_line import SourceLine, without_secrets
from debconf_diag.system.choice.identity import Identity
from debconf_diag.system.disk.distro_info import DistroInfo, Series
from debconf_diag.system.disk.lists import Entry

# The distribution that each Origin belongs to. Any other is a vendor's, unless it has a base system of its own.
_ORIGINS = {
    "debian backports": "debian",
    "debian ports": "debian",
    "ubuntuesm": "ubuntu",
    "ubuntuesmapps": "ubuntu",
}
_ORIGINS |= {name: name for name in ("debian", "ubuntu", "kali", "raspbian", "devuan", "parrot", "linuxmint")}
_ARCHIVE_FOLDER = re.compile(r"(debian|ubuntu|kali|raspbian)(?:-security|-ports)?")
_OFFICIAL_HOST = re.compile(r"(?:^|\.)(?:debian\.org|ubuntu\.com|kali\.org|raspbian\.org)$")
_OFFICIAL_FILES = ("sources.list", "debian.sources", "ubuntu.sources", "official-package-repositories.list")
NUMBERED_RELEASE = re.compile(
    r"(?P<name>ubuntu|debian)(?P<gap>[-_/]?)(?P<year>\d\d)(?:(?P<dot>\.?)(?P<month>04|10))?(?=/)",
    re.IGNORECASE,
)
_POCKET = re.compile(r"[-/](security|proposed|backports|updates)\b")


class Role(Enum):
    BASE = (
        auto()
    )  # the archive that the machine's base system comes from: its distribution's, or that one's parent's
    DERIVATIVE = auto()  # what the machine's own distribution adds to that
    OTHER_DISTRIBUTION = auto()
    PPA = auto()
    VENDOR = auto()


class Source(NamedTuple):
    """`title` is its name as its user knows it. `distribution` is empty for a third party."""

    entry: Entry
    role: Role
    title: str
    distribution: str
    series: Series | None
    pocket: str

    @property
    def line(self) -> SourceLine:
        return self.entry.line

    @property
    def is_own(self) -> bool:
        return self.role in (Role.BASE, Role.DERIVATIVE)

    @property
    def address(self) -> str:
        return without_secrets(self.line.uri)


def judged(entry: Entry, identity: Identity, info: DistroInfo, *, has_base_system: bool) -> Source:
    """`has_base_system` says that its lists have both a C library and base-files."""
    channel, suite = entry.channel, entry.line.suite
    distribution = _distribution(entry, identity)
    series = info.within(suite) or info.within(channel.codename or "")
    if distribution == "debian":
        # The Release file says what an alias such as stable meant when the lists were fetched.
        series = info.within(channel.codename or "") or series or info.by_alias(suite)
    series = series or _series_in_address(entry.line, info)
    if has_base_system and not distribution and not _ppa(entry):
        # A mirror that signs under its own name, or a distribution that we do not know.
        distribution = series.distribution if series else (channel.origin or "unknown").lower()
    pocket = _pocket(entry) if distribution else ""
    role = _role(entry, distribution, identity)
    title = _title(entry, role) if channel.origin or not distribution else distribution.title()
    return Source(entry, role, title, distribution, series, pocket)


def _series_in_address(line: SourceLine, info: DistroInfo) -> Series | None:
    """For a vendor with a folder for each release, such as Debian_12 or ubuntu2204."""
    found = NUMBERED_RELEASE.search(line.folder)
    if found is None:
        return None
    series = info.numbered(float(f"{found['year']}.{found['month'] or 0}"))
    return series if series and series.distribution == found["name"].lower() else None


def _distribution(entry: Entry, identity: Identity) -> str:
    """By its Origin. Without a Release file, by an address like an archive's, in a place where those stand."""
    origin = (entry.channel.origin or "").lower()
    if origin:
        return _ORIGINS.get(origin) or (identity.id if re.split(r"[-_ ]", origin)[0] == identity.id else "")
    line = entry.line
    folder = _ARCHIVE_FOLDER.fullmatch(re.sub(r"\.list$", "", line.uri.rstrip("/").rpartition("/")[2]))
    is_official = (
        _OFFICIAL_HOST.search(entry.channel.site or "") or os.path.basename(line.file) in _OFFICIAL_FILES
    )
    has_its_components = not {"main", "universe", "multiverse", "contrib", "non-free"}.isdisjoint(
        line.components
    )
    return folder[1] if folder and is_official and has_its_components and not _ppa(entry) else ""


def _role(entry: Entry, distribution: str, identity: Identity) -> Role:
    if not distribution:
        return Role.PPA if _ppa(entry) else Role.VENDOR
    if not identity.id or distribution == identity.base:
        return Role.BASE
    if distribution == identity.id:
        # Kali and Raspbian rebuild all of their parent, and Mint only adds to it.
        return Role.BASE if identity.base != "ubuntu" and distribution != "linuxmint" else Role.DERIVATIVE
    return Role.DERIVATIVE if distribution in identity.like else Role.OTHER_DISTRIBUTION


def _pocket(entry: Entry) -> str:
    if (entry.channel.origin or "").startswith("UbuntuESM") or (entry.channel.site or "").startswith("esm."):
        return "esm"
    found = _POCKET.search(entry.line.suite)
    if found is None:
        return ""
    return "security" if found[0] == "/updates" else found[1]


def _ppa(entry: Entry) -> str:
    """Such as ppa:owner/name. It is empty for what is no PPA."""
    origin, site = entry.channel.origin or "", entry.channel.site or ""
    path = without_secrets(entry.line.uri).rstrip("/").split("/")[3:]
    # add-apt-repository names the file after the address, whichever mirror has that.
    is_named_so = len(path) >= 3 and os.path.basename(entry.line.file).startswith(
        f"{path[-3]}-ubuntu-{path[-2]}-"
    )
    if not (
        origin.startswith("LP-PPA") if origin else is_named_so or site.startswith(("ppa.", "private-ppa."))
    ):
        return ""
    return f"ppa:{'/'.join(path[-3:-1])}" if len(path) >= 3 else origin or site


def _title(entry: Entry, role: Role) -> str:
    if role is Role.PPA:
        return _ppa(entry)
    origin = entry.channel.origin or ""
    # Some tools fill the field with a path, or with the suite.
    is_a_name = re.fullmatch(r"[A-Za-z][-\w .,&()!]*", origin) and entry.line.suite not in origin.split()
    if is_a_name and without_secrets(f"http://host/{origin}").endswith(origin):
        return origin
    return entry.channel.site or without_secrets(entry.line.uri)
