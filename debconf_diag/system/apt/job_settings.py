"""The settings under which apt works on a job, and the options with which apt-get does the same."""

from collections.abc import Mapping

from debconf_diag.indexes.apt_files import truth
from debconf_diag.system.apt.job import Job
from debconf_diag.system.apt.options import FULL_UPGRADES
from debconf_diag.system.disk import settings
from debconf_diag.system.disk.apt_config import AptConfig


def settings_for(job: Job, config: AptConfig) -> dict[str, str]:
    """What overrides the files for this job: first its verb, then its program, then its options."""
    found = _of_program(job.program, job, config) | dict(job.settings)
    if job.program == "apt" and job.verb in FULL_UPGRADES and not config.get(settings.AUTO_REMOVE_KERNELS):
        removes = truth(found[settings.AUTO_REMOVE], default=True)
        found.setdefault(settings.AUTO_REMOVE_KERNELS, str(removes).lower())
    if job.verb.startswith("auto"):
        found[settings.AUTO_REMOVE] = "true"
    if job.verb == "build-dep":
        found[settings.RECOMMENDS] = "false"
    if settings.is_silent(found.get(settings.QUIET, config.get(settings.QUIET))):
        found[settings.ASSUME_YES] = "true"
    return found


def options_for(job: Job, config: AptConfig) -> dict[str, str]:
    """The settings that a printed command must carry. Commands are always printed for apt-get."""
    if not job.is_typed:
        return {}
    usual = _of_program("apt-get", job, config)
    wanted = {key: config.get(key) for key in usual} | settings_for(job, config)
    options = {key: value for key, value in wanted.items() if _differs(key, value, usual, config)}
    options |= job.settings
    if job.is_unattended:
        options[settings.ASSUME_YES] = "true"
    if job.verb.startswith("auto"):
        options.pop(settings.AUTO_REMOVE, None)  # the verb says so
    elif truth(wanted.get(settings.AUTO_REMOVE, config.get(settings.AUTO_REMOVE))):
        options[settings.AUTO_REMOVE] = "true"
    return {key: value for key, value in options.items() if settings.bears_on_plan(key)}


def _of_program(program: str, job: Job, config: AptConfig) -> dict[str, str]:
    found = {}
    if job.is_upgrade:
        found[settings.AUTO_REMOVE] = ""  # in the files, it is for install and remove alone
    if program != "apt":
        return found | config.of_program("apt-get")
    # This is apt's built-in Binary::apt setting, so only another of those outranks it.
    return found | {settings.ALLOW_NEW: "true"} | config.of_program("apt")


def _differs(key: str, value: str, usual: Mapping[str, str], config: AptConfig) -> bool:
    return value != usual.get(key, config.get(key))
