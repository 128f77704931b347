"""A malformed stanza in one of a system's lists stops only the questions that it could have a part in."""

from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.setting import Question


def refuse_damaged(setting: MachineSetting, question: Question) -> None:
    """It has a part if the request could bring it in, or an upgrade could."""
    machine = setting.machine
    errors = {
        name: error for index in machine.universe.indexes for names, error in index.damaged for name in names
    }
    if not errors:
        return
    roots = [*question.asked, *(question.scope.standing if setting.upgrade else ())]
    # What the installed packages need is there already.
    problem = question.scope.reach(
        roots, binds=lambda c: c.owner is None or not machine.is_installed(c.owner)
    )
    for need in (c for c in problem.constraints if c.is_need):
        if need.owner is None or not any(map(machine.is_installed, need.group.members)):
            for name in (*(p.name for p in need.group.members), *(atom.name for atom in need.group.lacking)):
                if name in errors:
                    raise errors[name]
