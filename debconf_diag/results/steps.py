"""The steps of a repair. Their keys are fixed by the JSON format."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    """A command to run as root."""

    run: tuple[str, ...]


@dataclass(frozen=True)
class Edit:
    """A line of a file on the machine, with its text before and after. `new` may be several lines."""

    file: str
    line: int
    old: str
    new: str


RepairStep = Run | Edit
UPDATE = Run(("apt-get", "update"))
