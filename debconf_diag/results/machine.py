"""What a report says of a machine and its sources."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SourceRef:
    """A source as its user knows it. `address` shows no secret, and `file` is the path on the machine."""

    name: str
    address: str
    suite: str
    file: str
    line: int
    components: tuple[str, ...] = ()


@dataclass(frozen=True)
class ThirdParty:
    """A source that is not the distribution's, and how many installed packages it supplies."""

    source: SourceRef
    installed: int


@dataclass(frozen=True)
class MachineSummary:
    """What a machine is. `title` is empty if that is unknown, and `suites` are those of its distribution's sources."""

    title: str
    architectures: tuple[str, ...]
    installed: int
    suites: tuple[str, ...] = ()
