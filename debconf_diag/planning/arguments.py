"""The words of an apt-get command: a verb, the user's own options, and names."""

import re
from collections.abc import Iterable, Mapping, Sequence

from debconf_diag.control.package import SOURCE_PREFIX
from debconf_diag.indexes.apt_files import truth
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.request import is_deb_item, named_item, release_item
from debconf_diag.results.kinds import Kind
from debconf_diag.system.apt import options
from debconf_diag.system.apt.job import Job
from debconf_diag.system.apt.scratch_apt import Arguments
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.disk import settings

NO_RECOMMENDS = "--no-install-recommends"
SUITE = re.compile(r"[A-Za-z0-9][-A-Za-z0-9.]*")


def arguments_for(
    job: Job,
    machine: Machine,
    verb: str,
    words: Iterable[str] = (),
    *,
    adding: Mapping[str, str] | None = None,
    target: str = "",
) -> Arguments:
    """A command with those of the user's options that its verb takes, and with the settings that it is `adding`."""
    chosen = {key: value for key, value in machine.options.items() if options.is_for_verb(key, verb)}
    if verb not in options.FULL_UPGRADES and settings.AUTO_REMOVE_KERNELS not in job.settings:
        chosen.pop(settings.AUTO_REMOVE_KERNELS, None)
    if machine.config.flag(settings.AUTO_REMOVE) and not job.is_typed:
        chosen[settings.AUTO_REMOVE] = "false"  # to ask explain about a package is not to ask for a clean-up
    chosen |= adding or {}
    arguments = [verb, *options.spelt(chosen, verb)]
    if suite := target or job.target:
        arguments += ["-t", suite]
    return (*arguments, *words)


def typed_items(asked: Sequence[Constraint]) -> list[str] | None:
    """The request in apt's words. None if it has something that `install` does not take, such as a relation."""
    items = []
    for constraint in asked:
        text = constraint.text
        atom = named_item(text)
        if is_deb_item(text):
            items.append(as_path(text))
        elif constraint.kind == Kind.EXCLUSION and not text.endswith("-"):
            return None
        elif (atom and not atom.name.startswith(SOURCE_PREFIX)) or release_item(text):
            items.append(text.strip())
        else:
            return None
    return items


def plain_arguments(job: Job, machine: Machine, asked: Sequence[Constraint], verb: str) -> Arguments | None:
    """The command that a person would type for a request, if apt has words for it."""
    items = typed_items(asked)
    if items is None:
        return None
    arguments = arguments_for(job, machine, verb, items)
    if machine.needs_mending and (verb != "install" or not items):
        return with_fix_broken(arguments)
    return arguments


def target_for(suites: Sequence[str]) -> str:
    """The value for -t that means them all. It is empty if there is none."""
    if not suites or not all(map(SUITE.fullmatch, suites)):
        return ""
    return suites[0] if len(suites) == 1 else f"/^({'|'.join(suites)})$/"


def verb_of(arguments: Arguments) -> str:
    return next(word for word in arguments if not word.startswith("-"))


def removes_unneeded(arguments: Arguments) -> bool:
    return "--auto-remove" in arguments or verb_of(arguments).startswith("auto")


def with_fix_broken(arguments: Arguments) -> Arguments:
    return ("--fix-broken", *without(arguments, "--fix-broken"))


def with_flag(arguments: Arguments, flag: str) -> Arguments:
    if flag in arguments:
        return arguments
    after_verb = arguments.index(verb_of(arguments)) + 1
    return (*arguments[:after_verb], flag, *arguments[after_verb:])


def without(arguments: Arguments, *flags: str) -> Arguments:
    return tuple(word for word in arguments if word not in flags)


def install_part(arguments: Arguments) -> Arguments | None:
    """The same command as the arguments of an `apt-get install`, if it is one."""
    if verb_of(arguments) != "install":
        return None
    verb = arguments.index("install")
    return (*arguments[:verb], *arguments[verb + 1 :])


def as_path(item: str) -> str:
    """apt takes a word for a file only if it starts like a path."""
    return item if item.startswith(("/", "./", "../")) else f"./{item}"


def asking_first(arguments: Arguments, machine: Machine) -> Arguments:
    """The command so that apt shows its plan and waits, whether the -y is the line's or the machine's."""
    is_the_machines = machine.files is not None and any(
        key.lower() == settings.ASSUME_YES and truth(value) for key, value in machine.files.settings
    )
    arguments = without(arguments, "-y")
    return with_flag(arguments, "--no-assume-yes") if is_the_machines else arguments
