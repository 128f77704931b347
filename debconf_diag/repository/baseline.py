"""The repository as it was: which breakage is new, what changed to cause it, and what got mended."""

from collections.abc import Collection, Iterable, Iterator, Sequence

from debconf_diag.control.package import Package
from debconf_diag.control.relation import parse_entry
from debconf_diag.control.version import version_key
from debconf_diag.model.constraint import Constraint, Form
from debconf_diag.model.resolver import Resolver
from debconf_diag.model.universe import Universe
from debconf_diag.question.citing import Citer
from debconf_diag.repository.findings import Finding
from debconf_diag.results.check import Difference, Mended
from debconf_diag.results.kinds import Kind


def counterpart(package: Package, universe: Universe) -> Package | None:
    """The same version in another universe, or else the newest of that name and architecture."""
    namesakes = [other for other in universe.named(package.name) if other.arch == package.arch]
    return next(
        (other for other in namesakes if other.version == package.version),
        namesakes[0] if namesakes else None,
    )


class Baseline:
    def __init__(
        self, before: Universe, packages: Sequence[Package], broken: Collection[Package], now: Citer
    ) -> None:
        self._before = before
        self._resolver = Resolver(before)
        self._now = now
        self._broken = broken
        self._versions: dict[tuple[str, str], dict[str, Package]] = {}
        for package in packages:
            self._versions.setdefault((package.name, package.arch), {}).setdefault(package.version, package)
        self._known: dict[Constraint, list[Difference]] = {}

    @property
    def has_packages(self) -> bool:
        return bool(self._versions)

    def is_new(self, package: Package) -> bool:
        """A version that the baseline lacks is judged by the newest that it has."""
        versions = self._versions.get((package.name, package.arch))
        return (
            not versions or versions.get(package.version, next(iter(versions.values()))) not in self._broken
        )

    def mended(self, fine: Collection[Package]) -> Iterator[Mended]:
        for package in self._broken:
            if package is self._versions.get((package.name, package.arch), {}).get(package.version):
                now = counterpart(package, self._now.universe)
                if now is not None and now.version != package.version and self._had(now):
                    now = None  # the broken version was dropped, which mends nothing
                if now is None or now in fine:
                    yield Mended(
                        **vars(self._now.ref(now or package)), native=self._before.native, gone=now is None
                    )

    def _had(self, package: Package) -> bool:
        return package.version in self._versions.get((package.name, package.arch), ())

    def changes(self, findings: Iterable[Finding]) -> Iterator[Difference]:
        """Nearest to the fault first."""
        for finding in findings:
            core = finding.origin.core.constraints
            involved = {p for need in core if need.is_need for p in need.group.members}
            for constraint in reversed(list(dict.fromkeys([*finding.chain, *core]))):
                if not constraint.is_need:
                    yield from self._of_prohibition(constraint, involved)
                elif constraint.is_field:
                    if constraint not in self._known:
                        self._known[constraint] = list(self._of_need(constraint))
                    yield from self._known[constraint]

    def _declared_before(self, constraint: Constraint) -> Difference | None:
        """None if the relation was there already."""
        owner = constraint.owner or constraint.origin.package
        assert owner is not None
        citation, old = self._now.citation(constraint), counterpart(owner, self._before)
        if old is None:
            return Difference("added", self._now.ref(owner), "", citation)
        if constraint.kind == Kind.ESSENTIAL:
            return (
                None if old.essential == "yes" else Difference("relation", self._now.ref(owner), "", citation)
            )
        relations = [r.written for r in (old.requirements() if constraint.is_need else old.prohibitions())]
        if constraint.text in relations:
            return None
        name = parse_entry(constraint.text)[0].name
        earlier = next((text for text in relations if parse_entry(text)[0].name == name), "")
        return Difference("relation", self._now.ref(owner), earlier, citation)

    def _of_need(self, need: Constraint) -> Iterator[Difference]:
        if declared := self._declared_before(need):
            # A relation that merely follows its target's version leads to the fault without being it.
            if need.is_unmet or not declared.before or "(= " in need.text:
                yield declared
        if need.owner is not None:
            still = {(package.name, package.arch) for package in need.group.members}
            for old in self._resolver.needed(need.text, need.owner.arch).members:
                if (old.name, old.arch) not in still:
                    yield from self._between(old, counterpart(old, self._now.universe))

    def _of_prohibition(self, constraint: Constraint, involved: Collection[Package]) -> Iterator[Difference]:
        if constraint.is_field and (declared := self._declared_before(constraint)):
            yield declared
        elif constraint.is_field or constraint.form is Form.ONE_VERSION:
            hit_before = set(self._resolver.hit_by(constraint.text)) if constraint.is_field else set()
            for package in constraint.group.members:
                if package in involved and (old := counterpart(package, self._before)) not in hit_before:
                    yield from self._between(old, package)

    def _between(self, old: Package | None, new: Package | None) -> Iterator[Difference]:
        ref = self._now.ref
        if old is None or new is None:
            yield from (Difference("added" if new else "removed", ref(p)) for p in (old, new) if p)
        elif version_key(old.version) != version_key(new.version):
            raised = version_key(new.version) > version_key(old.version)
            yield Difference("raised" if raised else "lowered", ref(new), old.version)
        elif not old.behaves_like(new):
            yield Difference("altered", ref(new))
