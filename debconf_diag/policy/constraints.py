"""A site's policy as constraints of the usual shape, so that every proof and shortcut holds under it.

A part of a rule that is no plain need or ban, such as "a and b" inside a choice, becomes a `StandIn`, which
is there when that part is the one to hold.
"""

from collections.abc import Sequence

from debconf_diag.control.package import Package, StandIn
from debconf_diag.control.relation import Atom
from debconf_diag.deadline import Deadline
from debconf_diag.model.constraint import Constraint, Form, Group, Origin
from debconf_diag.model.universe import Universe
from debconf_diag.policy.demands import Demands
from debconf_diag.results.kinds import Kind
from debconf_diag.rules.language.rule_file import Source
from debconf_diag.rules.tables.formula import Formula, bottom_up, negated

_LONGEST_LABEL = 60


class CompiledPolicy:
    def __init__(
        self, demands: Demands, packages: Sequence[Package], universe: Universe, deadline: Deadline
    ) -> None:
        self.standing: list[Constraint] = []
        self._demands = demands
        self._packages = packages
        self._universe = universe
        self._concerning: dict[Package, list[Constraint]] = {}
        self._stand_ins: dict[tuple[Source, Formula], Package] = {}
        self._pending: list[tuple[Source, Package | None, Formula]] = [
            (source, None, f) for source, f in demands
        ]
        for source, owner, formula in self._pending:
            deadline.check()
            self._require(source, owner, formula)

    def concerning(self, package: Package) -> Sequence[Constraint]:
        return self._concerning.get(package, ())

    def _members(self, leaf: Formula) -> Sequence[Package]:
        return (
            [self._packages[leaf.leaf]]
            if isinstance(leaf.leaf, int)
            else self._universe.named(str(leaf.leaf))
        )

    def _add(self, source: Source, form: Form, owner: Package | None, group: Group) -> None:
        origin = Origin(None, source.file, source.line, source.comment)
        constraint = Constraint(form, Kind.POLICY, owner, group, source.text, origin)
        if owner is None and form is Form.NEEDS:
            self.standing.append(constraint)
        else:
            for package in [owner] if owner else group.members:
                self._concerning.setdefault(package, []).append(constraint)

    def _require(self, source: Source, owner: Package | None, formula: Formula) -> None:
        """Make `formula` hold wherever `owner` is there."""
        label = f"policy {source.line}"
        if owner is None and (rivals := self._at_most_one(formula)) is not None:
            group = Group(label, rivals)
            for package in rivals:
                self._add(source, Form.FORBIDS, package, group)
        elif len(parts := _spread(formula, "and")) != 1:
            self._pending += [(source, owner, part) for part in parts]
        else:
            self._require_one(source, owner, _spread(parts[0], "or"), label)

    def _require_one(self, source: Source, owner: Package | None, options: list[Formula], label: str) -> None:
        absent = next((option for option in options if _is_absence(option)), None)
        members = self._members(absent.parts[0]) if absent else ()
        if absent and len(options) == 1 and (owner is None or all(p.name != owner.name for p in members)):
            self._add(source, Form.FORBIDS, owner, Group(label, members))
        elif absent and owner is None:
            rest = Formula("or", [option for option in options if option is not absent])
            self._pending += [(source, package, rest) for package in members]
        elif owner is None and (none := _neither(options)):
            # "c, or neither a nor b" is told best as "a needs c" and "b needs c".
            others = [option for option in options if option is not none]
            self._pending += [(source, None, Formula("or", [part, *others])) for part in _spread(none, "and")]
        elif not options and owner is not None:
            self._add(source, Form.FORBIDS, None, Group(label, [owner]))
        else:
            options.sort(key=lambda option: not _needs_nothing(option))
            ways = (
                p
                for o in options
                for p in (self._members(o) if o.kind == "leaf" else [self._stand_in(source, o)])
            )
            lacking = [Atom(str(o.leaf)) for o in options if o.kind == "leaf" and not self._members(o)]
            self._add(source, Form.NEEDS, owner, Group(label, dict.fromkeys(ways), lacking))

    def _at_most_one(self, formula: Formula) -> list[Package] | None:
        """The packages of "at most one of these", where that is just a conflict among their names."""
        parts = self._demands.pairs.get(formula.parts[0]) if formula.kind == "not" else None
        if parts is None or any(part.kind != "leaf" for part in parts):
            return None
        counted: dict[str, list[tuple[int, Package]]] = {}
        for number, part in enumerate(parts):
            for package in self._members(part):
                namesakes = counted.setdefault(package.name, [])
                if any(
                    place != number and (other is package or other.coexists_with(package))
                    for place, other in namesakes
                ):
                    return None
                namesakes.append((number, package))
        return [package for namesakes in counted.values() for _, package in namesakes]

    def _stand_in(self, source: Source, formula: Formula) -> Package:
        if (source, formula) not in self._stand_ins:
            label = self._label(formula)
            name = f"[{label if len(label) <= _LONGEST_LABEL else f'case {len(self._stand_ins) + 1}'}]"
            self._stand_ins[source, formula] = StandIn(name, self._universe.native)
            self._pending.append((source, self._stand_ins[source, formula], formula))
        return self._stand_ins[source, formula]

    def _label(self, formula: Formula, depth: int = 0) -> str:
        if formula.kind == "leaf":
            return self._packages[formula.leaf].name if isinstance(formula.leaf, int) else str(formula.leaf)
        if depth > 2 or len(formula.parts) > 6:
            return "." * (_LONGEST_LABEL + 1)
        labels = [self._label(part, depth + 1) for part in formula.parts]
        text = f" {formula.kind} ".join(labels)
        return f"not {text}" if formula.kind == "not" else f"({text})" if depth else text


def _is_absence(formula: Formula) -> bool:
    return formula.kind == "not" and formula.parts[0].kind == "leaf"


def _neither(options: Sequence[Formula]) -> Formula | None:
    """The one option that is not a plain package, if it only says that several are absent."""
    others = [option for option in options if option.kind != "leaf"]
    return others[0] if len(others) == 1 and all(map(_is_absence, _spread(others[0], "and"))) else None


def _needs_nothing(formula: Formula) -> bool:
    """Whether it holds in the empty configuration, and so is the way that installs least."""
    holds: dict[Formula, bool] = {}
    for node in bottom_up(formula, set()):
        parts = [holds[part] for part in node.parts]
        holds[node] = not parts[0] if node.kind == "not" else all(parts) if node.kind == "and" else any(parts)
    return holds[formula]


def _spread(formula: Formula, kind: str) -> list[Formula]:
    """The parts of a conjunction or a disjunction, with nested ones and negations opened up."""
    found: dict[Formula, None] = {}
    stack, seen = [formula], {formula}
    while stack:
        node = stack.pop()
        inner = node.parts[0] if node.kind == "not" else None
        if node.kind == kind or (node.kind in ("and", "or") and len(node.parts) == 1):
            parts = list(node.parts)
        elif inner is not None and inner.kind not in (kind, "leaf"):
            parts = [negated(part) for part in inner.parts]
        else:
            found[node] = None
            continue
        stack += [part for part in reversed(parts) if part not in seen]
        seen.update(parts)
    return list(found)
