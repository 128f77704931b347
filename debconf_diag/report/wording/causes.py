"""A cause in one sentence: what really stands in the way, without the devices of its proof."""

from collections.abc import Hashable, Iterator, Sequence

from debconf_diag.report.wording.english import agreeing, counted, listing
from debconf_diag.report.wording.sentences import VERSION_BANS, Wording, names_in
from debconf_diag.results.causes import Cause, Fault, Option, Step
from debconf_diag.results.common import Citation, PackageRef
from debconf_diag.results.kinds import RELATIONS, STAYING, Kind
from debconf_diag.results.walking import walk

# Where several bans have a part, the one that somebody set is the news.
_NEWS = (Kind.HELD_VERSION, Kind.PIN, Kind.PHASING, Kind.NEW)
_DEFAULTS = (Kind.CANDIDATE, Kind.DOWNGRADE, Kind.OUTDATED)


def real_faults(cause: Cause) -> list[Fault]:
    """The faults that are news. A proof also rules out the versions of a package that apt would never take."""
    passed_over = {
        option.because[0]
        for step in walk(cause.proof)
        for option in step.options
        if option.outcome == "barred"
        and step.needs[0].kind not in RELATIONS
        and is_mere_alternative(option, step)
    }
    faults = [fault for fault in cause.faults if fault.because[0] not in passed_over] or list(cause.faults)
    for kind in _NEWS:
        if news := [fault for fault in faults if fault.because[0].kind == kind]:
            return news[:1]
    bans = [fault for fault in faults if fault.because[0].kind in _DEFAULTS]
    others = [fault for fault in faults if fault not in bans]
    return others or bans[:1]


def is_mere_alternative(option: Option, step: Step) -> bool:
    """Whether these versions are out only by apt's usual choice, while another of their name is still tried."""
    if option.outcome != "barred" or option.because[0].kind not in _DEFAULTS:
        return False
    others = (o for o in step.options if o.outcome != "barred" or o.because[0].kind not in _DEFAULTS)
    tried = {package.package for other in others for package in other.packages}
    return option.packages[0].package in tried


def headline(wording: Wording, cause: Cause) -> str:
    faults = real_faults(cause)
    if not faults:
        return f"{counted(len(cause.facts), 'relation')} cannot all hold"
    # An alternative that does not exist is a detail, where another exists and fails.
    faults = [fault for fault in faults if fault.kind != "missing"] or faults
    sentences = list(dict.fromkeys(_fault(wording, cause, fault) for fault in faults[:8]))
    if len(faults) > 1 and all(fault.kind == "missing" for fault in faults):
        wanted = (name for fault in faults for name in names_in(fault.because[0].text))
        return f"every way ends at a package that is {wording.nowhere}: {listing(wanted, 'or', wording.most)}"
    if len(sentences) == 1 or len({_subject(fault) for fault in faults}) == 1:
        return sentences[0]
    if len(faults) == 2:
        return f"{sentences[0]}; and {sentences[1]}"
    return f"every choice fails: {sentences[0]}; and {counted(len(faults) - 1, 'more fault')}"


def _fault(wording: Wording, cause: Cause, fault: Fault) -> str:
    first = fault.because[0]
    steps = [
        (step, option) for step in walk(cause.proof) for option in step.options if first in option.because
    ]
    if steps and first.kind in (*VERSION_BANS, Kind.NEW, Kind.OUTDATED, Kind.EXCLUSION):
        return _barred(wording, cause, *steps[0])
    if first.kind in (Kind.ORDER, Kind.OCCUPIED):
        return wording.says(fault.because)
    if steps and fault.kind == "one-version" and steps[0][1].rival is not None:
        return _rivalry(wording, cause, *steps[0]) or wording.fault(fault)
    parties = {wording.name(package) for package in (first.package, *fault.packages) if package}
    there = [] if cause.existing else [name for name in _installed(wording, cause) if name in parties]
    essential = {wording.name(fact) for fact in cause.facts if fact.field == Kind.ESSENTIAL}
    if fault.kind == "conflict" and (vital := sorted(parties & essential)):
        return f"{wording.fault(fault)}, and {listing(vital)} {agreeing(vital, 'is', 'are')} Essential"
    if fault.kind != "conflict" or first.kind == Kind.POLICY or not there:
        return wording.fault(fault)
    if first.package and wording.name(first.package) in there:
        return f"the installed {wording.fault(fault)}"
    if provided := wording.provided(first.text, fault.packages, "which the installed"):
        return wording.says(fault.because, versions=False) + provided
    return f"{wording.fault(fault)}, which is installed"


def _installed(wording: Wording, cause: Cause) -> list[str]:
    staying = (c for c in (*cause.installed, *cause.holds) if c.kind in STAYING)
    return [wording.name(citation.package) for citation in staying if citation.package]


def _barred(wording: Wording, cause: Cause, step: Step, option: Option) -> str:
    ban, need = option.because[0], step.needs[0]
    objection = wording.says([ban])
    if ban.kind == Kind.DOWNGRADE and ban.package:
        objection = f"the newer {ban.package.version} is installed"
    if need.kind in RELATIONS:
        return f"{_demand(wording, cause, need)}, but {objection}"
    if need.kind in STAYING and ban.kind in _NEWS and not cause.facts:
        return objection
    if need.kind in (Kind.ESSENTIAL, Kind.PROTECTED) and ban.kind == Kind.EXCLUSION:
        return f"{wording.says([need])}, but {objection}"
    if need.kind == Kind.REQUEST and len(step.options) == 1:
        return f"you asked for {need.text}, but {objection}"
    return f"it would take {wording.packages(option.packages[:1])}, but {objection}"


def _rivalry(wording: Wording, cause: Cause, step: Step, option: Option) -> str:
    """Who wants the one package of a name, and who the other."""
    rival = option.rival
    earlier = (s for s in walk(cause.proof) if s is not step and any(rival in o.packages for o in s.options))
    other = next(earlier, None)
    if other is None or rival is None or Kind.POLICY in (step.needs[0].kind, other.needs[0].kind):
        return ""
    sides = [(other.needs[0], rival), (step.needs[0], option.packages[0])]
    installed = _installed(wording, cause)
    sides.sort(key=lambda side: side[0].package is not None and wording.name(side[0].package) in installed)
    one, two = (_demand(wording, cause, need, package) for need, package in sides)
    if wording.name(rival) == wording.name(option.packages[0]):
        return f"{one}, but {two}"
    return f"{one}, and {two}, but {wording.coexistence([rival, *option.packages])}"


def _demand(wording: Wording, cause: Cause, need: Citation, met_by: PackageRef | None = None) -> str:
    """Who needs what: by the relation where that shows the version, and else by the package that meets it."""
    if need.kind not in RELATIONS or need.package is None:
        return wording.says([need])
    name = wording.name(need.package)
    who = name
    if any(offer.installed and offer.package == need.package for offer in cause.offers):
        who = f"the installed {name}"
    elif name in _installed(wording, cause):
        who = wording.versioned(need.package)
    has_one_bound = "(" in need.text and "|" not in need.text
    if met_by is None or (has_one_bound and wording.name(met_by) == met_by.package):
        return f"{who} needs {wording.relation(need.text)}"
    return f"{who} needs {wording.versioned(met_by)}"


def _subject(fault: Fault) -> Hashable:
    """Faults that differ only in versions have the same."""
    first = fault.because[0]
    return fault.kind, first.kind, first.package and first.package.package, tuple(names_in(first.text))


def by_remedy(wording: Wording, causes: Sequence[Cause]) -> list[list[Cause]]:
    """Causes that one step would mend together. A hold leads, since it is what the reader can see to."""
    groups: dict[Hashable, list[Cause]] = {}
    for number, cause in enumerate(causes):
        groups.setdefault(number if wording.full else _remedy(cause) or number, []).append(cause)
    return sorted(
        groups.values(),
        key=lambda group: not (wording.full or any(c.kind == Kind.HELD_VERSION for c in group[0].holds)),
    )


def _remedy(cause: Cause) -> Hashable:
    """What would mend it, as a key. It is None for a cause that stands alone."""
    if cause.existing:
        return "existing"
    faults = real_faults(cause)
    if not faults:
        return None
    fault, first = faults[0], faults[0].because[0]
    if first.kind in (Kind.PIN, Kind.POLICY):
        return first.file, first.line
    if first.kind in _DEFAULTS:
        return first.kind
    if fault.kind in ("missing", "unmet"):
        return "supply", *names_in(first.text)[:1]
    if fault.kind == "one-version":
        return "one-version", fault.packages[0].package
    # The old libraries of a transition all make way in one step.
    if first.kind == Kind.BREAKS and cause.installed:
        return "make way"
    return (first.kind, first.package.package) if first.package else None


def concerned(wording: Wording, causes: Sequence[Cause]) -> Iterator[str]:
    """For each cause, the package by which it differs from others of the same remedy."""
    for cause in causes:
        for fault in real_faults(cause)[:1]:
            installed = [citation.package for citation in cause.installed if citation.kind in STAYING]
            packages = [*installed, fault.because[0].package, *cause.facts[-1:]]
            if fault.kind == "barred" and not cause.existing:
                packages[:0] = fault.packages
            elif fault.kind == "conflict" and not cause.existing:
                packages[len(installed) : len(installed)] = fault.packages
            yield from [wording.name(package) for package in packages if package][:1]
