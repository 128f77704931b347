"""Get dpkg to finish. These are dpkg's commands, so apt cannot confirm them."""

from collections.abc import Iterator

from debconf_diag.advice.proposal import Aim, Case, Proposal
from debconf_diag.results.repairs import Action
from debconf_diag.results.steps import Run

_CONFIGURE = Run(("dpkg", "--configure", "-a"))


def propose(case: Case) -> Iterator[Proposal]:
    machine = case.inquiry.machine
    signs = {finding.sign for finding in case.found("dpkg-interrupted")}
    if not case.decision.is_unmet_request:
        return
    if "journal" in signs:
        yield Proposal(Aim.MEND, (Action("take-in-journal", ""),), checked=False, before=(_CONFIGURE,))
    elif "no-archive" in signs:
        stranded = [each.origin.package for each in machine.standstills if each.origin.package]
        names = list(map(machine.name, stranded))
        yield Proposal(Aim.MEND, tuple(Action("supply-archive", name) for name in names), checked=False)
        if not any(map(machine.is_vital, stranded)):
            removal = Run(("dpkg", "--remove", "--force-remove-reinstreq", *names))
            actions = tuple(Action("force-remove", name) for name in names)
            yield Proposal(Aim.MEND, actions, checked=False, before=(removal,))
    elif "unconfigured" in signs and not case.inquiry.question.asked:
        yield Proposal(
            Aim.MEND,
            tuple(Action("configure", p.name) for p in machine.unfinished),
            checked=False,
            before=(_CONFIGURE,),
        )
