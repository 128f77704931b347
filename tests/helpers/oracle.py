"""Random universes, and a brute-force reading of Debian's semantics that shares no code with the product."""

from dataclasses import dataclass, field, replace
from itertools import product

from debian.deb822 import PkgRelation
from debian.debian_support import version_compare

NATIVE = "amd64"
NEEDS = ("Depends", "Pre-Depends")
BANS = ("Conflicts", "Breaks")
VERSIONS = ("1", "2", "2~rc1", "1:0.5", "3")
ACCEPTED = {"<<": (-1,), "<=": (-1, 0), "<": (-1, 0), "=": (0,), ">=": (0, 1), ">": (0, 1), ">>": (1,)}


@dataclass(frozen=True, eq=False)
class Stanza:
    name: str
    version: str
    architecture: str
    multi_arch: str = ""
    essential: bool = False
    provides: tuple = ()
    relations: tuple = field(default=())

    @property
    def arch(self):
        return NATIVE if self.architecture == "all" else self.architecture

    @property
    def key(self):
        return self.name, self.version, self.architecture

    @property
    def item(self):
        return f"{self.name}:{self.arch}={self.version}"

    def text(self):
        fields = {"Package": self.name, "Version": self.version, "Architecture": self.architecture}
        fields |= {"Multi-Arch": self.multi_arch, "Essential": "yes" * self.essential}
        fields["Provides"] = ", ".join(f"{n} (= {v})" if v else n for n, v in self.provides)
        for name in (*NEEDS, *BANS, "Recommends"):
            fields[name] = ", ".join(text for kind, text in self.relations if kind == name)
        return "".join(f"{name}: {value}\n" for name, value in fields.items() if value)


def text_of(universe):
    return "\n".join(stanza.text() for stanza in universe)


def key_of(package):
    return package["package"], package["version"], package["architecture"]


def random_universe(rng, names=6, foreign=0.35, essential=0.05):
    real = [f"p{n}" for n in range(names)]
    virtual = ["v0", "v1"]

    def atom():
        text = rng.choice(real * 5 + virtual * 3 + ["gone"])
        if rng.random() < foreign / 3:
            text += rng.choice([":any", ":any", ":i386", ":amd64"])
        if rng.random() < 0.3:
            text += f" ({rng.choice(list(ACCEPTED))} {rng.choice(VERSIONS)})"
        return text

    universe = []
    for name in real:
        multi_arch = rng.choice(["", "", "same", "same", "foreign", "allowed"])
        for version in rng.sample(VERSIONS, rng.choice([1, 1, 1, 2])):
            archs = ["all"] if multi_arch != "same" and rng.random() < 0.2 else [NATIVE]
            if archs != ["all"] and rng.random() < foreign:
                archs = rng.choice([[NATIVE, "i386"], [NATIVE, "i386"], ["i386"]])
            for arch in archs:
                relations = [
                    (
                        rng.choice([*NEEDS, "Depends", "Recommends"]),
                        " | ".join(atom() for _ in range(rng.choice([1, 1, 2, 2, 3]))),
                    )
                    for _ in range(rng.choice([0, 1, 1, 2, 3]))
                ]
                relations += [(rng.choice(BANS), atom()) for _ in range(rng.choice([0, 0, 1, 1, 2]))]
                provides = [(rng.choice(virtual * 3 + real), rng.choice(["", *VERSIONS[:2]]))] * (
                    rng.random() < 0.35
                )
                is_essential = rng.random() < essential
                universe.append(
                    Stanza(
                        name,
                        version,
                        arch,
                        multi_arch,
                        is_essential,
                        tuple(provides),
                        tuple(dict.fromkeys(relations)),
                    )
                )
    return universe


def names_atom(package, atom):
    offers = [(package.name, package.version), *package.provides]
    if atom["version"] is None:
        return any(name == atom["name"] for name, _ in offers)
    operator, bound = atom["version"]
    return any(
        name == atom["name"] and version and version_compare(version, bound) in ACCEPTED[operator]
        for name, version in offers
    )


def meets(package, text, arch):
    for atom in PkgRelation.parse_relations(text)[0]:
        if atom["archqual"] is None:
            suits = package.arch == arch or package.multi_arch == "foreign"
        else:
            suits = (
                package.multi_arch == "allowed"
                if atom["archqual"] == "any"
                else package.arch == atom["archqual"]
            )
        if suits and names_atom(package, atom):
            return True
    return False


def hits(package, text):
    [atom] = PkgRelation.parse_relations(text)[0]
    return atom["archqual"] in (None, "any", package.arch) and names_atom(package, atom)


def coexist(one, other):
    twins = one.multi_arch == other.multi_arch == "same" and one.arch != other.arch
    return one.name != other.name or (twins and version_compare(one.version, other.version) == 0)


class Oracle:
    def __init__(self, universe):
        self.universe = universe
        self.needs = {
            p: [
                {q for q in universe if meets(q, text, p.arch)} for kind, text in p.relations if kind in NEEDS
            ]
            for p in universe
        }
        self.foes = {
            p: {q for q in universe if q is not p and not coexist(p, q)}
            | {
                q
                for kind, text in p.relations
                if kind in BANS
                for q in universe
                if q.name != p.name and hits(q, text)
            }
            for p in universe
        }
        self.essential = [self.versions(p.name, NATIVE) for p in universe if p.essential and p.arch == NATIVE]

    def versions(self, name, arch):
        return {p for p in self.universe if (p.name, p.arch) == (name, arch)}

    def wanted(self, item):
        name, _, version = item.partition("=")
        return {p for p in self.versions(*name.split(":")) if version in ("", p.version)}

    def suitable(self, chosen, request, excluded=()):
        return (
            all(chosen & wanted for wanted in (*map(self.wanted, request), *self.essential))
            and all(p.name not in excluded and not self.foes[p] & chosen for p in chosen)
            and all(chosen & need for p in chosen for need in self.needs[p])
        )

    def configurations(self, request, excluded=()):
        slots = {}
        for package in self.universe:
            slots.setdefault((package.name, package.arch), [None]).append(package)
        for picks in product(*slots.values()):
            if self.suitable(chosen := set(picks) - {None}, request, excluded):
                yield chosen

    def installable(self, request, excluded=()):
        return next(self.configurations(request, excluded), None) is not None


def only_facts(universe, facts):
    """The universe with no relations but these facts of a report."""
    cited = {(key_of(fact), fact["field"], fact["relation"]) for fact in facts}
    return [
        replace(
            stanza,
            essential=(stanza.key, "Essential", "yes") in cited,
            relations=tuple(relation for relation in stanza.relations if (stanza.key, *relation) in cited),
        )
        for stanza in universe
    ]


def random_question(rng, universe):
    picks = rng.sample(universe, rng.choice([1, 1, 2, 2, 3]))
    request = list(dict.fromkeys(p.item if rng.random() < 0.3 else f"{p.name}:{p.arch}" for p in picks))
    return request, [rng.choice(universe).name] * (rng.random() < 0.15)


def with_doubles(rng, universe):
    """Adds stanzas that repeat a name, version and architecture but differ, and a package that may want both."""
    doubled = []
    for stanza in rng.sample(universe, 2):
        one, other = (
            replace(
                stanza,
                multi_arch=stanza.multi_arch if stanza.architecture == "all" else "same",
                provides=((name, ""),),
                relations=relations,
            )
            for name, relations in zip(rng.sample(["w0", "w1", "w2"], 2), [stanza.relations, ()], strict=True)
        )
        doubled += [one, other]
    rest = [stanza for stanza in universe if all(stanza.key != double.key for double in doubled)]
    needs = tuple(("Depends", name) for name in rng.sample(["w0", "w1", "w2"], 2))
    return [*rest, *doubled, Stanza("top", "1", doubled[0].arch, relations=needs)]
