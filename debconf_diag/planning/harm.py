"""Which plan is better than another: the harm of going against each obstacle."""

from debconf_diag.model.constraint import Constraint
from debconf_diag.results.kinds import Kind
from debconf_diag.system.state import System, slot_of

# The harm of going against each obstacle. Protected packages are not among them, so no plan removes one.
_HARM = {
    Kind.ABSENT: 1,
    Kind.CANDIDATE: 2,
    Kind.PHASING: 3,
    Kind.PIN: 4,
    Kind.HOLD: 8,
    Kind.DOWNGRADE: 12,
    Kind.INSTALLED: 40,
    Kind.HELD: 60,
}
_HARM_OF_REMOVING_AUTOMATIC = 25


def harm(obstacle: Constraint, system: System) -> int | None:
    package = obstacle.origin.package
    if obstacle.kind == Kind.INSTALLED and package and slot_of(package) in system.automatic:
        return _HARM_OF_REMOVING_AUTOMATIC
    return _HARM.get(obstacle.kind)
