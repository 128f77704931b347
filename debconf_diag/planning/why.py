"""Why a package is installed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from debconf_diag.control.package import Package
from debconf_diag.errors import InputError
from debconf_diag.model.request import meant_by, named_item
from debconf_diag.question.citing import Citer
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.results.common import Citation
from debconf_diag.results.explanation import Explanation, Reason, Verdict
from debconf_diag.system.choice.autoremove import Keeper, keepers
from debconf_diag.system.choice.machine import Machine, slot_of


def explain_why(setting: MachineSetting, request: Sequence[str]) -> Explanation:
    machine, citer = setting.machine, setting.citer()
    keeping = keepers(machine, setting.scope(), machine.installed.values())
    reasons = []
    for item in request:
        atom = named_item(item)
        if atom is None:
            raise InputError(f"why takes name or name:arch, not {item!r}")
        namesakes = [] if atom.qualifier else machine.universe.named(atom.name)
        package = next(filter(machine.is_installed, (*meant_by(machine.universe, atom), *namesakes)), None)
        chain = _chain(machine, citer, package, keeping) if package else ()
        reasons.append(Reason(item, chain, citer.ref(package) if package else None))
    verdict: Verdict = "installable" if all(reason.package for reason in reasons) else "impossible"
    report = Explanation(verdict, tuple(request), machine.universe.native, reasons=tuple(reasons))
    return replace(report, held=machine.held_names(), notices=tuple(setting.notices), inputs=setting.inputs)


def _chain(
    machine: Machine, citer: Citer, package: Package, keeping: Mapping[Package, Keeper | None]
) -> tuple[Citation, ...]:
    """From a package that stays by itself down to this one."""
    links = []
    while keeper := keeping.get(package):
        package, field, text = keeper
        links.append(Citation(field, text, citer.ref(package), package.index.file, package.line(field)))
    kind = (
        "unneeded"
        if package not in keeping
        else "required"
        if slot_of(package) in machine.automatic
        else "manual"
    )
    links.append(Citation(kind, package.name, citer.ref(package), *machine.places[slot_of(package)]))
    return tuple(reversed(links))
