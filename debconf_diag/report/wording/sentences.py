"""The sentences about packages, relations and faults that every format shares."""

import copy
import re
from collections.abc import Collection, Iterable, Sequence

from debconf_diag.report.wording.english import MOST_LISTED, agreeing, clipped, listing
from debconf_diag.results.causes import Fault
from debconf_diag.results.common import Citation, PackageRef
from debconf_diag.results.kinds import FIELDS, STANDSTILLS, UNPACKING, Kind

_VERBS = {
    "Depends": ("depends on", "depend on"),
    "Pre-Depends": ("pre-depends on", "pre-depend on"),
    "Recommends": ("recommends", "recommend"),
    "Conflicts": ("conflicts with", "conflict with"),
    "Breaks": ("breaks", "break"),
    "Build-Depends": ("build-depends on", "build-depend on"),
    "Build-Conflicts": ("build-conflicts with", "build-conflict with"),
}
_LONGEST_RELATION = 200
VERSION_BANS = ("candidate", "phasing", "pin", "downgrade", "hold")
_NAMES = re.compile(r"(?:^|\|)\s*([A-Za-z0-9][-A-Za-z0-9+._]*)")


_BOUND = re.compile(r"(?<![-\w+.:])([A-Za-z0-9][-\w+.]*+)((?::[-\w]+)?)\s*\([^()]*\)")


def names_in(relation: str) -> list[str]:
    return [name.lower() for name in _NAMES.findall(relation)]


class Wording:
    """Words things for one report. Unless `full`, long lists and long relations are cut short."""

    def __init__(self, native: str, *, full: bool = False, on_system: bool = False) -> None:
        self.native = native
        self.full = full
        self.on_system = on_system
        self.most = None if full else MOST_LISTED
        self._telling: Collection[str] | None = None
        self.nowhere = "in no enabled source" if on_system else "in no index"

    def with_versions_of(self, names: Collection[str]) -> "Wording":
        """The same, but unless `full` only these names keep their versions and version bounds."""
        narrower = copy.copy(self)
        narrower._telling = None if self.full else names
        return narrower

    def tells_version(self, name: str) -> bool:
        return self._telling is None or name.lower() in self._telling

    def at_most(self, count: int) -> int | None:
        return None if self.full else count

    def listed(self, items: Iterable[str], word: str = "and") -> str:
        return listing(items, word, self.most)

    def name(self, package: PackageRef) -> str:
        if package.is_source:
            return f"src:{package.package}"
        foreign = package.architecture not in (self.native, "all", "")
        return f"{package.package}:{package.architecture}" if foreign else package.package

    def versioned(self, package: PackageRef) -> str:
        return self.packages([package])

    def names(self, packages: Iterable[PackageRef], word: str = "and") -> str:
        return self.listed(map(self.name, packages), word)

    def packages(self, packages: Sequence[PackageRef], word: str = "and") -> str:
        """With versions, where they are few or are what tells the packages apart."""
        if len(set(map(self.name, packages))) > 1 or not all(self.tells_version(p.package) for p in packages):
            return self.names(packages, word)
        versions = listing((package.version for package in packages), word, self.most)
        return f"{self.name(packages[0])} {versions}".rstrip() if packages else ""

    def relation(self, text: str) -> str:
        text = _BOUND.sub(
            lambda found: found[0] if self.tells_version(found[1]) else found[1] + found[2], text
        )
        return clipped(text, None if self.full else _LONGEST_RELATION)

    def says(self, citations: Sequence[Citation], *, versions: bool = True) -> str:
        """What one constraint says, or several that differ only in whose they are."""
        first = citations[0]
        owners = list(dict.fromkeys(citation.package for citation in citations if citation.package))
        who = self.packages(owners) if versions else self.names(owners)
        if first.kind == Kind.ESSENTIAL:
            return f"{self.names(owners)} is Essential, so it is always installed"
        if first.kind == Kind.BUILD_ESSENTIAL:
            return f"{who}, like every source package, needs {first.text}"
        if first.kind not in FIELDS:
            return self._condition(first, who)
        singular, plural = _VERBS.get(first.kind) or (f"has {first.kind}:", f"have {first.kind}:")
        verb = agreeing(
            set(map(self.versioned if versions else self.name, owners)), singular, f"each {plural}"
        )
        what = listing((self.relation(citation.text) for citation in citations), "or", self.at_most(2))
        return f"{who} {verb} {what}"

    def _condition(self, citation: Citation, who: str) -> str:
        """What a constraint says that stands in no stanza."""
        name = self.name(citation.package) if citation.package else citation.text
        text, detail = citation.text, citation.detail
        match citation.kind:
            case Kind.REQUEST:
                return f"you asked for {text}"
            case Kind.EXCLUSION if text.endswith("-"):
                return f"you asked to remove {text[:-1]}"
            case Kind.EXCLUSION:
                return f"you excluded {text}"
            case Kind.ONE_VERSION:
                return f"only one {text} can be installed"
            case Kind.CHOSEN:
                return f"{who} is in the configuration"
            case Kind.INSTALLED if detail and self.full:
                return f"{who} is installed ({detail})"
            case Kind.INSTALLED:
                return f"{who} is installed"
            case Kind.HELD_PACKAGE:
                return f"{who} is installed and on hold"
            case Kind.PROTECTED:
                return f"{who} is installed and Protected"
            case Kind.NEW:
                return "this kind of upgrade installs no new package"
            case Kind.OUTDATED:
                return f"{name} is to be upgraded"
            case Kind.ABSENT:
                return f"{text} is not installed"
            case Kind.HELD_VERSION if detail:
                return f"{name} is on hold at {detail}"
            case Kind.HELD_VERSION:
                return f"{name} is on hold and not installed"
            case Kind.UNFINISHED:
                return f"{who} is {text}: dpkg did not finish"
            case Kind.JOURNAL:
                return "dpkg has left a journal of changes that it has not taken in"
            case Kind.NO_ARCHIVE:
                return f"{who} is marked as to be reinstalled, and is in no enabled source"
            case Kind.OVERWRITE:
                return f"{name} would overwrite {detail}, also shipped by {text}"
            case Kind.OCCUPIED:
                return f"{name} would overwrite {detail}, which {text} has with other content"
            case Kind.ORDER:
                return f"apt finds no order in which to unpack {name} ({detail})"
            case Kind.AROUND_LOOP:
                return f"{name} needs {text} to get around a loop ({detail})"
            case Kind.PIN if text == "none":
                return (
                    f"a pin ({citation.file.rpartition('/')[2]}:{citation.line}, {detail}) rules out {name}"
                )
            case Kind.PIN:
                pin = f"{citation.file.rpartition('/')[2]}:{citation.line}, {detail}"
                return f"a pin ({pin}) makes apt pick {name} {text}"
            case Kind.CANDIDATE if text == "none":
                return f"apt picks no version of {name} ({detail})"
            case Kind.CANDIDATE:
                return f"apt picks {name} {text} ({detail})"
            case Kind.PHASING:
                return f"the update of {name} is being phased in ({detail}) and has not reached this machine"
            case Kind.DOWNGRADE:
                return f"that is a downgrade from the installed {who}"
            case Kind.POLICY if detail:
                return f'site policy says "{detail}"'
            case Kind.POLICY:
                return f"site policy says {self.relation(text)}"
            # The links of `apt why`
            case "manual":
                return f"{name} was installed by hand"
            case "required":
                return f"{name} is one of the packages that apt never removes by itself"
            case "unneeded":
                return f"{name} was installed automatically, and nothing needs it any more"
            case "Suggests":
                return f"{who} suggests {text}"
        return f"{citation.kind}: {text}"

    def unmet(self, kind: str, relation: str) -> str:
        """The clause that follows a need which nothing meets."""
        if kind != "missing":
            return ", which no package satisfies"
        if "|" in relation:
            return f", all of which are {self.nowhere}"
        return f", which is {self.nowhere}"

    def provided(self, relation: str, packages: Sequence[PackageRef], which: str = "which") -> str:
        """The clause that ties a virtual name to the packages behind it, if it is one. It opens with `which`."""
        named = names_in(relation)
        providers = [package for package in packages if package.package.lower() not in named]
        if not providers:
            return ""
        verb = agreeing(set(map(self.name, providers)), "provides", "provide")
        return f", {which} {self.names(providers)} {verb}"

    def coexistence(self, packages: Sequence[PackageRef]) -> str:
        """Why packages of one name exclude each other."""
        if len(set(map(self.name, packages))) == 1:
            return "only one version can be installed at a time"
        if len({package.version for package in packages}) == 1:
            return "only Multi-Arch: same packages can be installed for two architectures"
        return "two architectures of a package need Multi-Arch: same and one version"

    def fault(self, fault: Fault) -> str:
        first = fault.because[0]
        if fault.kind in ("missing", "unmet"):
            if first.kind == Kind.REQUEST and fault.kind == "missing":
                return f"{first.text} is {self.nowhere}"
            if first.kind == Kind.REQUEST:
                return f"nothing matches {first.text}"
            if first.kind in (Kind.UNFINISHED, *STANDSTILLS):
                return self.says(fault.because)
            if first.kind == Kind.POLICY:
                return f"{self.says(fault.because)}, and no package fits"
            return self.says(fault.because, versions=False) + self.unmet(fault.kind, first.text)
        if fault.kind == "one-version":
            return self._rivalry(fault.packages)
        if first.kind == Kind.POLICY:
            owners = [citation.package for citation in fault.because if citation.package]
            what = " with ".join(self.names(each, "or") for each in (owners, fault.packages) if each)
            return f"{self.says(fault.because)}, which rules out {what}"
        if fault.kind == "conflict":
            return self.says(fault.because, versions=False) + self.provided(first.text, fault.packages)
        if first.kind in UNPACKING:
            return self.says(fault.because)
        if first.kind == Kind.DOWNGRADE:
            return f"{self.packages(fault.packages, 'or')} is needed, which would be a downgrade from {first.text}"
        if first.kind == Kind.ABSENT and first.package:
            return f"{self.name(first.package)} needs {self.relation(first.text)}, which is not installed"
        if first.kind == Kind.EXCLUSION:
            return f"{self.names(fault.packages, 'or')} is needed, but {self.says(fault.because)}"
        return f"{self.packages(fault.packages, 'or')} is needed, but {self.says(fault.because)}"

    def _rivalry(self, packages: Sequence[PackageRef]) -> str:
        name = packages[0].package
        if len(set(map(self.name, packages))) == 1:
            versions = listing((package.version for package in packages), "and", self.most)
            return f"{self.name(packages[0])} is needed in different versions at once: {versions}"
        if len({package.version for package in packages}) == 1:
            archs = sorted({self.native if p.architecture == "all" else p.architecture for p in packages})
            return f"{name} is needed for {listing(archs)} at once, which it does not allow"
        return f"{listing(map(self.versioned, packages), 'and', self.most)} cannot be installed together"
