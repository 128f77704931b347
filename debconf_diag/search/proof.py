"""A case-by-case proof that a set of constraints has no solution.

A proof is a list of steps. Each step is a need, and says for every package that could meet it why that
one fails; one case may be carried on with in the next step. The longest case is the one carried on, so
a chain of any length stays flat, and nesting grows only with the logarithm of the proof's size.
"""

from collections.abc import Generator, Hashable, Sequence
from typing import NamedTuple

from debconf_diag.control.package import Package
from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.results.causes import Outcome
from debconf_diag.results.kinds import Kind
from debconf_diag.search.network import Network
from debconf_diag.search.selection import Selection

# Some causes, such as a pigeonhole, have only proofs of exponential size.
# So a proof may look at each member of each need only so many times on average.
_SPARE_CASES = 2000
_CASES_A_MEMBER = 4


class Case(NamedTuple):
    """Packages that fail for one reason: `constraints` against `rival`, or the steps of `proof`."""

    outcome: Outcome
    packages: list[Package]
    constraints: list[Constraint]
    rival: Package | None = None
    proof: Sequence["Split"] = ()


class Split(NamedTuple):
    """One need, or the same need of several packages, with its cases."""

    needs: list[Constraint]
    options: list[Case]


def prove(constraints: Sequence[Constraint], deadline: Deadline) -> list[Split]:
    root = _Prover(constraints, deadline).run()
    _assign_parents(root)
    return _steps(root)


class _Node:
    """A refutation, which holds wherever the packages that it `uses` are there. Nodes are shared."""

    def __init__(self, need: Constraint) -> None:
        self.needs = [need]
        self.leaves: dict[Hashable, Case] = {}
        self.children: dict[_Node, list[Package]] = {}
        self.cases_use: set[Package] = set()
        self.parent: _Node | None = None
        self.weight = 1

    @property
    def uses(self) -> set[Package]:
        owner = self.needs[0].owner
        return self.cases_use if owner is None else self.cases_use | {owner}

    def add_objection(self, package: Package, constraint: Constraint, rival: Package | None) -> None:
        outcome: Outcome = (
            "one-version" if constraint.form is Form.ONE_VERSION else "conflict" if rival else "barred"
        )
        key = (constraint.kind, constraint.text, constraint.origin, constraint.owner is package, rival)
        case = self.leaves.setdefault(key, Case(outcome, [], [], rival))
        case.packages.append(package)
        if constraint not in case.constraints[-1:]:
            case.constraints.append(constraint)
        if rival is not None:
            self.cases_use.add(rival)


_Search = Generator["_Search", _Node, _Node]


class _Prover:
    def __init__(self, constraints: Sequence[Constraint], deadline: Deadline) -> None:
        self.network = Network(constraints)
        self.selection = Selection(self.network)
        self.deadline = deadline
        self.budget = _SPARE_CASES + _CASES_A_MEMBER * sum(
            len(c.group.members) + 1 for c in constraints if c.is_need
        )
        self.refuted: dict[Package, tuple[_Node, set[Package]]] = {}

    def run(self) -> _Node:
        # Generators stand in for recursion, which a long chain would overflow.
        stack = [self.refute(self.network.needs(None))]
        result: _Node | None = None
        while stack:
            self.deadline.check()
            try:
                stack.append(next(stack[-1]) if result is None else stack[-1].send(result))
                result = None
            except StopIteration as done:
                stack.pop()
                result = done.value
        assert result is not None
        return result

    def is_refuted(self, package: Package) -> bool:
        return package in self.refuted and self.selection.chosen.keys() >= self.refuted[package][1]

    def urgency(self, need: Constraint) -> tuple[bool, int]:
        """What was plainly asked for comes first, then the need with the fewest ways left."""
        ways = sum(not self.is_refuted(p) and not self.selection.objection(p) for p in need.group.members)
        return need.kind != Kind.REQUEST or len(need.group.members) > 1, ways

    def refute(self, needs: list[Constraint]) -> _Search:
        needs = [need for need in needs if not self.selection.meets(need)]
        assert needs, "the constraints have a solution"
        need = needs[0] if len(needs) == 1 else min(needs, key=self.urgency)
        needs.remove(need)
        self.budget -= len(need.group.members) + 1
        node = _Node(need)
        alike: dict[Hashable, _Node] = {}
        for package in need.group.members:
            if objection := self.selection.objection(package):
                node.add_objection(package, *objection)
                continue
            if not self.is_refuted(package) and not self.joins(package, alike):
                if self.budget < 0:
                    node.leaves.setdefault(None, Case("unexplored", [], [])).packages.append(package)
                    node.cases_use.update(
                        self.selection.chosen if len(node.leaves[None].packages) == 1 else ()
                    )
                    continue
                self.selection.add(package)
                child = yield self.refute([*self.network.needs(package), *needs])
                self.selection.remove(package)
                if package not in child.uses:
                    return child  # the choice played no part
                self.refuted[package] = child, child.uses - {package}
                if package not in child.cases_use:
                    alike[_shape(child.needs[0])] = child
            child, uses = self.refuted[package]
            node.children.setdefault(child, []).append(package)
            node.cases_use |= uses
        return node

    def joins(self, package: Package, alike: dict[Hashable, _Node]) -> bool:
        """A package with the need that sank another alternative shares that one's refutation."""
        for need in self.network.needs(package) if alike else ():
            child = alike.get(_shape(need))
            if child is not None and package not in need.group.members:
                child.needs.append(need)
                self.refuted[package] = child, child.cases_use
                return True
        return False


def _shape(need: Constraint) -> Hashable:
    return need.kind, frozenset(atom.name for atom in need.group.lacking) if need.is_unmet else need.group


def _assign_parents(root: _Node) -> None:
    """Each shared node is shown under the first node that reaches it, and weighs only there."""
    stack = [(root, iter(root.children))]
    while stack:
        node, children = stack[-1]
        child = next(children, None)
        if child is None:
            stack.pop()
            if node.parent is not None:
                node.parent.weight += node.weight
        elif child.parent is None:
            child.parent = node
            stack.append((child, iter(child.children)))


def _steps(first: _Node) -> list[Split]:
    steps = []
    node: _Node | None = first
    while node is not None:
        own = [child for child in node.children if child.parent is node]
        repeated = [
            p for child, packages in node.children.items() if child.parent is not node for p in packages
        ]
        carried = max(own, key=lambda child: child.weight, default=None)
        # Cases of like size read better side by side; each is a fraction of the whole, so nesting stays shallow.
        if carried is not None and 3 * carried.weight < 2 * node.weight and len(own) > 1:
            carried = None
        cases = list(node.leaves.values())
        cases += [Case("fails", node.children[c], [], None, _steps(c)) for c in own if c is not carried]
        if repeated:
            cases.append(Case("repeated", repeated, []))
        if carried is not None:
            cases.append(Case("taken", node.children[carried], []))
        steps.append(Split(node.needs, cases))
        node = carried
    return steps
