"""The inputs that the arguments of a command name."""

import argparse

from debconf_diag.diagnosis.results import Inputs


def inputs_of(arguments: argparse.Namespace, indexes: list[str], architecture: str | None) -> Inputs:
    given = vars(arguments)
    return Inputs(
        indexes=tuple(indexes),
        base=tuple(given.get("base", ())),
        baseline=tuple(given.get("baseline", ())),
        architecture=architecture,
        foreign=tuple(arguments.foreign_arch),
        profiles=tuple(arguments.profile),
        keyring=arguments.keyring,
        ignore_essential=arguments.ignore_essential,
    )
