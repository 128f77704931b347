"""Where a list comes from, by its Release file."""

import re
from datetime import datetime
from typing import NamedTuple

from debconf_diag.control.document import readable
from debconf_diag.indexes.apt_files import moment_of, truth

_RELEASE_FIELD = re.compile(r"\n([A-Za-z][-A-Za-z0-9]*):[ \t]*(.*?)[ \t]*$", re.MULTILINE)
_POCKET = re.compile(r"(?:^|[-/])(?:security|updates|backports(?:-sloppy)?|proposed(?:-updates)?)$")


class Channel(NamedTuple):
    """What pins can tell about a list. None is a field that its Release file does not have."""

    site: str | None = None
    origin: str | None = None
    label: str | None = None
    suite: str | None = None
    codename: str | None = None
    version: str | None = None
    component: str | None = None
    architecture: str | None = None
    priority: int = 500

    @property
    def release(self) -> str:
        """The codename without a pocket such as -security. It is empty where nothing else is left."""
        return _POCKET.sub("", self.codename or self.suite or "")

    @property
    def name(self) -> str:
        """What -t takes to mean this suite. Ubuntu tells its pockets apart by the suite alone."""
        names = [name for name in (self.codename, self.suite) if name]
        return next(filter(_POCKET.search, names), names[0] if names else "")

    @property
    def is_security(self) -> bool:
        return "security" in f"{self.name} {self.label}".lower()

    @property
    def is_backports(self) -> bool:
        return "backports" in self.name or self.priority == 100


STATUS_CHANNEL = Channel(suite="now", component="now", priority=100)


class ReleaseFile:
    """One that has been checked already. `text` is None where there is none."""

    def __init__(self, text: str | None) -> None:
        self.exists = text is not None
        self._text = (text or "").partition("-----BEGIN PGP SIGNATURE")[0]
        self._fields = {
            name.lower(): readable(value) for name, value in _RELEASE_FIELD.findall(f"\n{self._text}")
        }

    def words(self, field: str) -> tuple[str, ...]:
        return tuple(self._fields.get(field, "").split())

    @property
    def date(self) -> datetime | None:
        return moment_of(self._fields.get("date", ""))

    def sums(self, index: str) -> list[str]:
        """The lines that list an index, in every compression and with every kind of sum."""
        return re.findall(rf"\n (\w+ +\d+) +{re.escape(index)}(?:\.\w+)?$", self._text, re.MULTILINE)

    def channel(self, site: str | None) -> Channel:
        get = self._fields.get
        suite = get("suite") or get("archive")
        channel = Channel(site, get("origin"), get("label"), suite, get("codename"), get("version"))
        if truth(get("butautomaticupgrades", "")):
            return channel._replace(priority=100)
        return channel._replace(priority=1) if truth(get("notautomatic", "")) else channel

    def promises(self, component: str, arch: str, native: str) -> bool:
        """apt keeps no file for an empty index, or for one that the repository does not have."""
        if not self.exists:
            return True
        index = re.escape(f"{component}/binary-{arch}/Packages")
        if sizes := {
            suffix: size for size, suffix in re.findall(rf" (\d+) +{index}(\S*)$", self._text, re.MULTILINE)
        }:
            return sizes.get("") != "0"
        return self._fields.keys().isdisjoint(("sha256", "sha512")) and arch == native
