"""What to do: the faults, grouped by the source package that has to change."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from debconf_diag.control.package import Package, source_of
from debconf_diag.diagnosis.hints import is_skew
from debconf_diag.model.constraint import Constraint
from debconf_diag.model.scope import Scope
from debconf_diag.question.citing import Citer
from debconf_diag.repository.diagnoser import Diagnoser
from debconf_diag.repository.findings import FirstCause, Relaxation, Root, all_of, root_of
from debconf_diag.results.check import Task
from debconf_diag.search.faults import clashes


class _Blame(NamedTuple):
    """The package that has to change for a root cause, and what stops binding once it has."""

    package: Package
    action: Literal["change", "mark"]
    root: Root
    relaxation: Relaxation


@dataclass
class _Work:
    blames: dict[_Blame, None] = field(default_factory=dict)
    victims: dict[Package, None] = field(default_factory=dict)


def find_tasks(
    broken: Sequence[Package], diagnoser: Diagnoser, scope: Scope, citer: Citer, prefix: str
) -> list[Task]:
    blames: dict[FirstCause, list[tuple[str, _Blame]]] = {}
    work: dict[tuple[str, Literal["change", "mark"]], _Work] = {}
    for package in broken:
        for origin in (finding.origin for finding in diagnoser.findings.get(package, ())):
            is_new = origin not in blames
            if is_new:
                blames[origin] = [(source_of(blame.package)[0], blame) for blame in _blames(origin, scope)]
            for source, blame in blames[origin]:
                own = work.setdefault((source, blame.action), _Work())
                own.victims[package] = None
                if is_new:
                    own.blames[blame] = None
    return [
        Task(
            source,
            tuple(dict.fromkeys(f"{prefix}{blame.root.kind}:{blame.root.name}" for blame in own.blames)),
            diagnoser.restored(all_of(blame.relaxation for blame in own.blames), own.victims),
            len(own.victims),
            action,
            citer.refs(dict.fromkeys(blame.package for blame in own.blames)),
        )
        for (source, action), own in work.items()
    ]


def _blames(origin: FirstCause, scope: Scope) -> Iterator[_Blame]:
    for need in (c for c in origin.core.constraints if c.is_unmet and c.owner and c.group.lacking):
        assert need.owner is not None
        if (root := root_of(need)) not in origin.roots:
            continue
        if unmarked := _unmarked(need, scope):
            yield _Blame(unmarked, "mark", root, origin.roots[root])
        else:
            unmet = frozenset(c for c in scope.relations(need.owner) if c.is_unmet)
            yield _Blame(need.owner, "change", root, Relaxation(dropped=unmet))
    for constraint, hit, source in clashes(origin.core.proof):
        root = root_of(constraint, hit, source)
        if source is None or root.kind == "policy" or root not in origin.roots:
            continue
        relaxation = origin.roots[root]
        if root.kind == "one-version" and hit.arch != source.arch:
            yield _Blame(hit, "change" if is_skew(hit, source) else "mark", root, relaxation)
        elif root.kind == "one-version":
            needs = (c for c in origin.core.constraints if c in relaxation.dropped)
            yield from (
                _Blame(c.owner, "change", root, Relaxation(dropped=frozenset([c]))) for c in needs if c.owner
            )
        else:
            # An upper bound says that the other package is too old.
            yield _Blame(hit if "(<" in constraint.text else source, "change", root, relaxation)


def _unmarked(need: Constraint, scope: Scope) -> Package | None:
    """The native package that would meet a need of another architecture, if only it were Multi-Arch: foreign."""
    native = scope.universe.native
    if need.owner is None or need.owner.arch == native:
        return None
    atoms = (atom for atom in need.group.lacking[:1] if not atom.qualifier)
    found = (package for atom in atoms for package in scope.resolver.satisfiers(atom, native))
    return next((package for package in found if package.multi_arch != "same"), None)


def merged(tasks: Iterable[Task]) -> tuple[Task, ...]:
    """Those of several architectures as one, the most rewarding first."""
    found: dict[tuple[str, str], Task] = {}
    for task in tasks:
        if (earlier := found.get((task.source, task.action))) is not None:
            restores = (
                None
                if earlier.restores is None or task.restores is None
                else earlier.restores + task.restores
            )
            packages = tuple(dict.fromkeys([*earlier.packages, *task.packages]))
            task = replace(
                task,
                causes=earlier.causes + task.causes,
                restores=restores,
                victims=earlier.victims + task.victims,
                packages=packages,
            )
        found[task.source, task.action] = task
    return tuple(sorted(found.values(), key=lambda task: (-(task.restores or 0), -task.victims, task.source)))
