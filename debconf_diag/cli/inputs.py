"""The inputs that the arguments of a command name."""

import argparse
import os
from collections.abc import Iterable

from debconf_diag.diagnosis.results import Inputs
from debconf_diag.errors import InputError

_READ = [
    "packages",
    "base",
    "baseline",
    "status",
    "edsp",
    "policy",
    "ignore",
    "keyring",
    "build_deps",
    "report",
    "file",
    "requirements",
    "configuration",
]


def inputs_of(arguments: argparse.Namespace, indexes: list[str], architecture: str | None) -> Inputs:
    given = vars(arguments)
    return Inputs(
        indexes=tuple(indexes),
        base=tuple(given.get("base", ())),
        baseline=tuple(given.get("baseline", ())),
        root=_root(arguments),
        status=given.get("status"),
        edsp=given.get("edsp"),
        target_release=given.get("target_release"),
        policy=tuple(arguments.policy),
        architecture=architecture,
        foreign=tuple(arguments.foreign_arch),
        profiles=tuple(arguments.profile),
        keyring=arguments.keyring,
        ignore_essential=arguments.ignore_essential,
    )


def protect_inputs(arguments: argparse.Namespace, outputs: Iterable[str]) -> None:
    """Refuse to write over a file that the command reads."""
    given = vars(arguments)
    # Elsewhere the items are a request, and a report may well be named after the package.
    values = (given.get(option) or () for option in _READ + ["items"] * (arguments.command == "check"))
    read = [path for value in values for path in ([value] if isinstance(value, str) else value)]
    for output in filter(os.path.isfile, [*outputs, given.get("reproducer") or ""]):
        if any(os.path.isfile(path) and os.path.samefile(path, output) for path in read):
            raise InputError("is an input of this command, so nothing is written to it", output)


def _root(arguments: argparse.Namespace) -> str | None:
    """With no other input named, it is this machine's."""
    if arguments.command != "explain":
        return None
    root: str | None = arguments.root
    if root is None and not (arguments.packages or arguments.status or arguments.edsp):
        root = "/"
    if root is None and arguments.target_release:
        raise InputError("-t needs a system's sources, so it does not go with -p, --status or --edsp")
    return root
