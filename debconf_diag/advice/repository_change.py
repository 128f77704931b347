"""A change to the repository that does away with some constraints."""

from collections.abc import Sequence
from typing import Literal

from debconf_diag.control.package import Package, made_up
from debconf_diag.control.relation import Atom, parse_entry, within_bound
from debconf_diag.control.version import version_key
from debconf_diag.diagnosis.hints import is_skew
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.resolver import Resolver
from debconf_diag.question.citing import Citer
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Action
from debconf_diag.search.causes import Core
from debconf_diag.search.faults import clashes, example, wanted_arch

Manner = Literal["supply", "relax", "drop"]


class RepositoryChange:
    """Edited relations and new packages. `manner` says how a need is dealt with, where there is a choice."""

    def __init__(
        self, cores: Sequence[Core], citer: Citer, constraints: Sequence[Constraint], manner: Manner
    ) -> None:
        self.edits: dict[tuple[Package, str, str], str] = {}
        self.supplied: list[Package] = []
        self.waived: list[Constraint] = []
        self._universe = citer.universe
        self._cores = cores
        self._citer = citer
        self._actions: dict[Action, None] = {}
        self._supplied_by_name: dict[str, list[Package]] = {}
        # The highest lower bound goes first, because the version supplied for it often meets the others.
        for constraint in sorted(constraints, key=_demand, reverse=True):
            self._remove(constraint, manner)
        self.actions = tuple(
            sorted(self._actions, key=lambda action: (action.kind != "supply", action.subject))
        )

    def _remove(self, constraint: Constraint, manner: Manner) -> None:
        if constraint.kind == Kind.POLICY:
            self.waived.append(constraint)
            self._actions[Action("waive-policy", constraint.text, "", self._citer.citation(constraint))] = (
                None
            )
        elif constraint.owner is None:
            self._supply(constraint)
        elif constraint.form is Form.FORBIDS or manner == "drop":
            self._edit(constraint, "")
        elif manner == "relax" and (relaxed := self._relaxed(constraint)):
            self._edit(constraint, relaxed)
        elif constraint.is_unmet:
            self._supply(constraint)
        elif not self._supply_twin(constraint):
            self._edit(constraint, self._relaxed(constraint))

    def _edit(self, constraint: Constraint, text: str) -> None:
        assert constraint.owner is not None
        self.edits[constraint.owner, constraint.kind, constraint.text] = text
        citation = self._citer.citation(constraint)
        self._actions[Action("relax" if text else "drop-relation", constraint.text, text, citation)] = None

    def _relaxed(self, need: Constraint) -> str:
        """The need without its version bounds, if that lets in another package. In a cross build, with :native."""
        assert need.owner is not None
        text = " | ".join(
            dict.fromkeys(str(Atom(atom.name, atom.qualifier)) for atom in parse_entry(need.text))
        )
        if need.owner.is_source and need.owner.arch != self._universe.native:
            text = " | ".join(str(atom._replace(qualifier="native")) for atom in parse_entry(need.text))
            return (
                text
                if need.is_unmet and Resolver(self._universe).needed(text, need.owner.arch).members
                else ""
            )
        wider = Resolver(self._universe).needed(text, need.owner.arch)
        return text if len(wider.members) > len(need.group.members) else ""

    def _supply(self, need: Constraint) -> None:
        atom = need.group.lacking[0]
        arch = wanted_arch(atom, need) or self._universe.native
        if not any(
            p.arch == arch and atom.admits(p.version) for p in self._supplied_by_name.get(atom.name, ())
        ):
            self._add(atom, arch, example(atom).version)

    def _supply_twin(self, need: Constraint) -> bool:
        """Mend Multi-Arch: same skew by bringing the older twin up to the newer."""
        for core in self._cores:
            for _, one, other in clashes(core.proof):
                if other is not None and one.name == other.name and is_skew(one, other):
                    newer = within_bound(one.version, ">>", other.version)
                    old, new = (other, one) if newer else (one, other)
                    if old in need.group.members or new in need.group.members:
                        self._add(Atom(old.name, "", "=", new.version), old.arch, new.version)
                        return True
        return False

    def _add(self, atom: Atom, arch: str, version: str) -> None:
        namesakes = self._universe.named(atom.name)
        # A new build is taken to be marked like the ones that there are.
        multi_arch = (
            "allowed" if atom.qualifier == "any" else namesakes[0].multi_arch if namesakes else "same"
        )
        version = version or (namesakes[0].version if namesakes else "1")
        package = made_up(self._universe.native, atom.name, version, arch, multi_arch)
        self.supplied.append(package)
        self._supplied_by_name.setdefault(atom.name, []).append(package)
        qualifier = (
            atom.qualifier if atom.qualifier == "any" else "" if arch == self._universe.native else arch
        )
        self._actions[Action("supply", str(atom._replace(qualifier=qualifier)), version, None, arch)] = None


def _demand(constraint: Constraint) -> tuple[bool, str]:
    atom = constraint.group.lacking[0] if constraint.is_unmet and constraint.group.lacking else Atom("")
    return atom.operator == "=", version_key(atom.version) if atom.operator else ""
