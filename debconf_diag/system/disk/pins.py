"""apt_preferences(5): the pins, and what each one matches."""

import re
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple

from debconf_diag.control import architecture
from debconf_diag.control.package import Package, source_of
from debconf_diag.indexes.apt_files import records
from debconf_diag.indexes.files import File
from debconf_diag.results.common import Notice
from debconf_diag.system.disk.channel import Channel

NEVER = -32768
_RELEASE_KEYS = {
    "o": "origin",
    "l": "label",
    "a": "suite",
    "n": "codename",
    "v": "version",
    "c": "component",
    "b": "architecture",
}
_CLASSES = {
    "alnum": "a-z0-9",
    "alpha": "a-z",
    "digit": "0-9",
    "lower": "a-z",
    "upper": "a-z",
    "space": r"\s",
    "xdigit": "0-9a-f",
}


class Pin(NamedTuple):
    """A record of apt's preferences, or the one that a target release amounts to."""

    packages: tuple[str, ...]
    kind: str
    value: str
    priority: int
    file: str = ""
    line: int = 0

    @property
    def is_general(self) -> bool:
        """Whether it sets the priority of whole lists."""
        return not self.packages

    @property
    def is_target_release(self) -> bool:
        return not self.file

    def names(self, package: Package, native: str) -> bool:
        for pattern in self.packages:
            name = source_of(package)[0] if pattern.startswith("src:") else package.name
            pattern, arch = re.fullmatch(r"(?:src:)?(.*?)(?::([^:/\]]*))?", pattern).groups("")  # type: ignore[union-attr]
            fits = architecture.matches(package.arch, arch or native) or fnmatchcase(package.arch, arch)
            if fits and _matches(pattern, name):
                return True
        return False

    def matches_version(self, package: Package) -> bool:
        return _matches_version(
            self.value, package.version if self.kind == "version" else source_of(package)[1]
        )

    def matches_channel(self, channel: Channel) -> bool:
        if self.kind == "origin":
            return _matches(self.value.strip('"'), channel.site)
        if self.value == "*":
            return True
        if "=" not in self.value and self.value[:1].isdigit():
            return _matches_version(self.value, channel.version)
        if "=" not in self.value:
            return bool(self.value) and any(
                _matches(self.value, name) for name in (channel.suite, channel.codename)
            )
        terms = (term.strip().partition("=") for term in self.value.split(","))
        wanted = {
            _RELEASE_KEYS[key.lower()]: value
            for key, _, value in terms
            if key.lower() in _RELEASE_KEYS and value
        }
        if wanted.get("version") == "*":
            del wanted["version"]  # without its star nothing is left of it
        return bool(wanted) and all(
            (_matches_version if field == "version" else _matches)(value, getattr(channel, field))
            for field, value in wanted.items()
        )


def read_pins(file: File, notices: list[Notice]) -> Iterator[Pin]:
    """What apt passes over with a warning is passed over here; what it refuses is refused."""
    for record in records(file, notices):
        if not record.get("package"):
            raise record.error("the pin has no Package field")
        packages = () if record.get("package") == "*" else tuple(record.get("package").split())
        kind, *value = record.get("pin").split(None, 1) or [""]
        is_by_version = kind.lower() in ("version", "source-version")
        if kind.lower() not in ("release", "origin") and not (is_by_version and packages):
            continue
        written = record.get("pin-priority")
        number = re.match(r"[-+]?\d{1,9}", written)
        priority = NEVER if written == "never" and not packages else int(number[0]) if number else 0
        if not priority or not NEVER <= priority < -NEVER:
            raise record.error(
                "Pin-Priority must be a number from -32768 to 32767 other than 0", "pin-priority"
            )
        yield Pin(packages, kind.lower(), "".join(value), priority, file.name, record.line("package"))


def _matches_version(pattern: str, version: str | None) -> bool:
    """apt takes a final star off, and then tries the rest as a prefix and as a pattern. So *foo* means *foo."""
    rest = pattern.removesuffix("*")
    is_prefix = rest != pattern and version is not None and version.lower().startswith(rest.lower())
    return is_prefix or _matches(rest, version)


def _matches(pattern: str, text: str | None) -> bool:
    """A glob, or a regular expression between slashes. Case is ignored."""
    if text is None:
        return False
    if len(pattern) > 1 and pattern[0] == pattern[-1] == "/":
        expression = _expression(pattern[1:-1])
        return expression is not None and expression.search(text) is not None
    return fnmatchcase(text.lower(), pattern.lower().replace("[^", "[!"))


@cache
def _expression(posix: str) -> re.Pattern[str] | None:
    try:
        return re.compile(
            re.sub(r"\[:(\w+):\]", lambda found: _CLASSES.get(found[1], ""), posix), re.IGNORECASE
        )
    except (re.error, OverflowError, RecursionError):
        return None  # as in apt, it matches nothing
