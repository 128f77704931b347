"""From a core and its proof to the cause of a report."""

from collections.abc import Iterable, Sequence

from debconf_diag.control.package import Package
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.question.citing import Citer
from debconf_diag.results.causes import Cause, Fault, Hint, Option, Step
from debconf_diag.results.kinds import STANDSTILLS, UNPACKING, VERSION_CHOICES, Kind
from debconf_diag.results.walking import walk
from debconf_diag.search.causes import Core
from debconf_diag.search.faults import clashes
from debconf_diag.search.proof import Case, Split


def cite_cause(core: Core, citer: Citer, hints: Sequence[Hint] = (), *, with_offers: bool = False) -> Cause:
    constraints = in_reading_order(core)

    def of_kind(*wanted: str) -> list[Constraint]:
        return [constraint for constraint in constraints if constraint.kind in wanted]

    involved = (p for split in walk(core.proof) for case in split.options for p in case.packages)
    return Cause(
        request=tuple(dict.fromkeys(c.text for c in core.constraints if c.kind == Kind.REQUEST)),
        facts=tuple(citer.fact(constraint) for constraint in constraints if constraint.is_field),
        proof=_steps(citer, core.proof),
        faults=cite_faults(core, citer),
        hints=tuple(hints),
        excluded=tuple(constraint.text for constraint in of_kind(Kind.EXCLUSION)),
        installed=citer.citations(
            of_kind(
                Kind.INSTALLED,
                Kind.PROTECTED,
                Kind.ABSENT,
                Kind.UNFINISHED,
                Kind.NEW,
                Kind.OUTDATED,
                *UNPACKING,
                *STANDSTILLS,
            )
        ),
        holds=citer.citations(of_kind(Kind.HELD_PACKAGE, Kind.HELD_VERSION)),
        pins=citer.citations(of_kind(*VERSION_CHOICES)),
        policy=tuple(dict.fromkeys(citer.citations(of_kind(Kind.POLICY)))),
        offers=tuple(map(citer.offer, dict.fromkeys(involved))) if with_offers else (),
        minimised=core.minimised,
    )


def cite_faults(core: Core, citer: Citer) -> tuple[Fault, ...]:
    """Faults that differ only in whose relation it is are one."""
    found: dict[tuple[object, ...], tuple[dict[Constraint, None], dict[Package, None]]] = {}
    for constraint, hit, source in clashes(core.proof):
        key = (constraint.form, constraint.kind, constraint.text, constraint.origin)
        because, packages = found.setdefault(key, ({}, {}))
        because[constraint] = None
        if source is not None and constraint.owner is None:
            packages[source] = None
        packages[hit] = None
    for need in core.constraints:
        if need.is_unmet:
            found.setdefault(tuple(atom.name for atom in need.group.lacking), ({}, {}))[0][need] = None
    return tuple(_fault(citer, list(because), packages) for because, packages in found.values())


def _fault(citer: Citer, because: Sequence[Constraint], packages: Iterable[Package]) -> Fault:
    first, citations = because[0], citer.citations(because)
    if first.is_need:
        known = any(citer.universe.knows(atom.name) for atom in first.group.lacking)
        return Fault("unmet" if known else "missing", citations)
    if first.form is Form.ONE_VERSION:
        return Fault("one-version", citations, citer.refs(packages))
    return Fault("conflict" if first.owner else "barred", citations, citer.refs(packages))


def _steps(citer: Citer, proof: Sequence[Split]) -> tuple[Step, ...]:
    steps = []
    for split in proof:
        options = [_option(citer, case) for case in split.options]
        lacking = dict.fromkeys(atom for need in split.needs for atom in need.group.lacking)
        carried = [options.pop()] if options and options[-1].outcome == "taken" else []
        for known in (True, False):
            if wanted := tuple(str(atom) for atom in lacking if citer.universe.knows(atom.name) == known):
                options.append(Option("unmet" if known else "missing", wanted=wanted))
        steps.append(Step(citer.citations(split.needs), (*options, *carried)))
    return tuple(steps)


def _option(citer: Citer, case: Case) -> Option:
    rival = citer.ref(case.rival) if case.rival else None
    because = citer.citations(case.constraints)
    return Option(case.outcome, citer.refs(case.packages), (), because, rival, _steps(citer, case.proof))


def in_reading_order(core: Core) -> list[Constraint]:
    told: list[Constraint] = []
    for split in walk(core.proof):
        told += [*split.needs, *(constraint for case in split.options for constraint in case.constraints)]
    return list(dict.fromkeys([*told, *core.constraints]))
