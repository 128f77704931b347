"""Writing one result in each of the formats asked for."""

import argparse
import os

from debconf_diag.cli.inputs import protect_inputs
from debconf_diag.cli.output import STANDARD_OUTPUT, terminal_traits, write
from debconf_diag.debug import step
from debconf_diag.errors import InputError
from debconf_diag.report.rendering import Report, render


class Destinations:
    """Checked before the work starts, so that a typing error does not cost a whole run."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._full = arguments.full
        self._pairs: list[tuple[str, str]] = [
            (arguments.format, arguments.output),
            *arguments.also,
        ]
        protect_inputs(arguments, [path for _, path in self._pairs])
        paths = [path if path == STANDARD_OUTPUT else os.path.realpath(path) for _, path in self._pairs]
        for path, (_, given) in zip(paths, self._pairs, strict=True):
            if paths.count(path) > 1:
                raise InputError("two reports cannot go to the same place", given)
            if path != STANDARD_OUTPUT and not os.path.isdir(os.path.dirname(path)):
                raise InputError("cannot be written: its folder does not exist", given)

    @step("word")
    def write(self, report: Report) -> None:
        for format, path in sorted(self._pairs, key=lambda pair: pair[1] == STANDARD_OUTPUT):
            width, colour, unicode = terminal_traits(path)
            write(render(report, format, full=self._full, width=width, colour=colour, unicode=unicode), path)
