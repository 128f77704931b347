"""The inputs that the arguments of a command name."""

import argparse
import os
from collections.abc import Iterable
from typing import Any, TypeVar

from debconf_diag.errors import InputError
from debconf_diag.results.common import Inputs

_READ = """packages add_source base baseline status edsp policy ignore keyring auth_files build_deps report file
requirements configuration root"""
_Options = TypeVar("_Options")


def filled(options: type[_Options], arguments: argparse.Namespace, **others: Any) -> _Options:
    """Each field of a dataclass takes the argument of its name, unless `others` has it."""
    given = vars(arguments) | others
    values = {name: given[name] for name in options.__annotations__ if name in given}
    return options(**{name: tuple(v) if isinstance(v, list) else v for name, v in values.items()})


def inputs_of(arguments: argparse.Namespace, indexes: list[str], architecture: str | None) -> Inputs:
    named = {"foreign": arguments.foreign_arch, "profiles": arguments.profile, "root": _root(arguments)}
    named["keyring"] = ",".join(arguments.keyring) or None
    return filled(Inputs, arguments, indexes=indexes, architecture=architecture, **named)


def protect_inputs(arguments: argparse.Namespace, outputs: Iterable[str]) -> None:
    """Refuse to write over a file that the command reads."""
    given = vars(arguments)
    # Elsewhere the items are a request, and a report may well be named after the package.
    read_options = [*_READ.split(), "items"] if arguments.command == "check" else _READ.split()
    values = (given.get(option) or () for option in read_options)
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
