"""An installed package already provides the name that is asked for."""

from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.request import named_item
from debconf_diag.model.resolver import Resolver
from debconf_diag.results.findings import Finding
from debconf_diag.results.kinds import Kind
from debconf_diag.survey.evidence import refs
from debconf_diag.survey.trouble import Trouble
from debconf_diag.system.choice.machine import Machine, slot_of


def find(machine: Machine) -> Iterable[Finding]:
    """Nothing, since only a request shows it."""
    return ()


def bearing(machine: Machine, found: Sequence[Finding], trouble: Trouble) -> Iterator[Finding]:
    failing = {constraint for core in trouble.cores for constraint in core.constraints}
    for need in trouble.asked:
        if need in failing and (provider := installed_provider(machine, need)):
            yield Finding("name-provided", "note", refs(need.group.members[:1]), instead=refs([provider]))


def installed_provider(machine: Machine, need: Constraint) -> Package | None:
    """An installed package that provides a requested name, of which no real package is installed."""
    members = need.group.members
    if (
        need.kind != Kind.REQUEST
        or not members
        or any(slot_of(member) in machine.installed for member in members)
    ):
        return None
    atom = named_item(need.text)
    if atom is None:
        return None
    providers = Resolver(machine.universe).satisfiers(atom._replace(qualifier=""), members[0].arch)
    return next(filter(machine.is_installed, providers), None)
