"""Where a list comes from, by its Release file."""

import re
from typing import NamedTuple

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
