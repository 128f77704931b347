"""Why a package is installed."""

from collections.abc import Iterator

from debconf_diag.control.package import Package
from debconf_diag.errors import InputError
from debconf_diag.model.request import meant_by, named_item
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.results.common import Citation
from debconf_diag.results.explanation import Reason
from debconf_diag.system.choice.autoremove import chain_to
from debconf_diag.system.choice.machine import slot_of


def why_installed(setting: MachineSetting, item: str) -> Reason:
    """The chain from a package that stays by itself down to this one. It is empty if none is installed."""
    universe, atom = setting.universe, named_item(item)
    if atom is None:
        raise InputError(f"why takes name or name:arch, not {item!r}")
    meant = meant_by(universe, atom)
    if not atom.qualifier:
        meant += universe.named(atom.name)
    package = next(filter(setting.machine.is_installed, meant), None)
    if package is None:
        return Reason(item, ())
    return Reason(item, tuple(_chain(setting, package)), setting.citer().ref(package))


def _chain(setting: MachineSetting, package: Package) -> Iterator[Citation]:
    machine, citer = setting.machine, setting.citer()
    links = chain_to(package, setting.keepers)
    top = links[0].owner if links else package
    if top not in setting.keepers:
        kind = "unneeded"
    elif slot_of(top) in machine.automatic:
        kind = "required"
    else:
        kind = "manual"
    yield Citation(kind, top.name, citer.ref(top), *machine.places[slot_of(top)])
    for owner, field, text in links:
        yield Citation(field, text, citer.ref(owner), owner.index.file, owner.line(field))
