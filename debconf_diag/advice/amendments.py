"""The changes to a machine's sources that its findings call for."""

import ipaddress
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from debconf_diag.results.findings import Finding
from debconf_diag.results.repairs import Action
from debconf_diag.results.steps import UPDATE, RepairStep
from debconf_diag.system.choice.corrections import corrected
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.sources import Role, Source
from debconf_diag.system.disk.source_editor import SourceEditor

_ARCHIVES = {"debian": "http://archive.debian.org/debian", "ubuntu": "http://old-releases.ubuntu.com/ubuntu"}
_DEBIAN_SECURITY = "http://security.debian.org/debian-security"
# These faults do not pass by themselves, and make every apt-get update fail.
_LASTING = ("no-release", "denied", "unsigned", "key-missing", "key-expired", "bad-signature", "expired")


class Amendment(NamedTuple):
    """Its `steps` end with an update. `files` are the files of sources afterwards, and `disabled` the sources that go.

    It `has_new_host` if it names a server that the machine has never asked, which --fetch does not contact either.
    """

    actions: tuple[Action, ...]
    steps: tuple[RepairStep, ...]
    files: Mapping[str, bytes]
    disabled: Sequence[Source]
    has_new_host: bool

    @property
    def brings_lists(self) -> bool:
        """Whether apt will know packages afterwards that it does not know today."""
        return any(action.kind != "disable-source" for action in self.actions)


def amendment_for(
    machine: Machine, findings: Iterable[Finding], *, dropping: bool = False
) -> Amendment | None:
    """One for all the findings. With `dropping`, it also disables the sources of --drop-source."""
    if machine.supply.lists is None:
        return None
    amender = _Amender(machine, SourceEditor(machine.supply.lists))
    for finding in findings:
        amender.amend(finding)
    files = amender.editor.files()  # a machine without the dropped sources is read without them anyway
    for source in machine.supply.dropped if dropping else ():
        amender.disable(source)
    if not amender.actions:
        return None
    steps = () if amender.editor.shows_secret else (*amender.editor.steps(), UPDATE)
    return Amendment(
        tuple(amender.actions), steps, files, amender.disabled, amender.has_new_host or not steps
    )


class _Amender:
    """Each source is changed once, for the first finding that is about it."""

    def __init__(self, machine: Machine, editor: SourceEditor) -> None:
        self.editor = editor
        self.actions: dict[Action, None] = {}
        self.disabled: list[Source] = []
        self.has_new_host = False
        self._supply = machine.supply
        self._changed: list[Source] = []

    def amend(self, finding: Finding) -> None:
        sources = [s for s in map(self._supply.source_of, finding.sources) if s not in self._changed]
        if finding.kind == "source-fails":
            self._failing(finding, sources)
        if not finding.is_fault:
            return
        match finding.kind:
            case "lists-missing" | "lists-stale":
                self.actions[Action("refresh", "")] = None
            case "release-ended":
                self._to_archive(sources)
            case "source-of-other-distribution":
                for source in sources:
                    self.disable(source)
            case "source-for-other-release":
                for source in sources:
                    self._correct(source)
            case "pocket-missing":
                for suite in finding.suites:
                    self._add(suite, next(iter(sources), None))
            case "source-gone":
                self._restore(finding, sources)

    def disable(self, source: Source) -> None:
        self.editor.disable(source.line)
        self.disabled.append(source)
        self._note(source, Action("disable-source", _name(source)))

    def _note(self, source: Source, action: Action) -> None:
        self._changed.append(source)
        self.actions[action] = None

    def _failing(self, finding: Finding, sources: Sequence[Source]) -> None:
        """The distribution's own sources are not given up for a key or a password."""
        update = self._supply.update
        others_answer = update is not None and len(update.failures) < len(update.outcomes)
        is_lasting = finding.sign in _LASTING or (finding.sign == "unreachable" and others_answer)
        for source in sources if is_lasting else ():
            if finding.sign == "no-release" and self._correct(source):
                continue
            if not source.is_own or (finding.sign == "no-release" and source.pocket):
                self.disable(source)

    def _correct(self, source: Source) -> bool:
        """Whether it has a line for this release. Where the machine has that already, this one just goes."""
        line = corrected(source, self._supply)
        if line is None:
            return False
        others = (other for other in self._supply.sources if other is not source)
        twins = [
            o
            for o in others
            if o.line.suite == line.suite and (o.role, o.title) == (source.role, source.title)
        ]
        if twins and {c for twin in twins for c in twin.line.components}.issuperset(line.components):
            self.disable(source)
        else:
            self.editor.change(source.line, line.suite, line.uri)
            release = self._supply.info.within(line.suite) or self._supply.series
            codename = release.codename if release and source.role is not Role.DERIVATIVE else line.suite
            self._note(source, Action("correct-source", source.title, codename))
        return True

    def _to_archive(self, sources: Sequence[Source]) -> None:
        """Debian merges the updates of a release into it before the end, and does not archive them all."""
        for source in sources:
            if source.distribution == "debian" and source.pocket in ("updates", "proposed"):
                self.editor.disable(source.line)
                self._changed.append(source)
        for source in [source for source in sources if source not in self._changed]:
            uri = _ARCHIVES[source.distribution]
            if source.distribution == "debian" and source.pocket == "security":
                uri += "-security"
            self.editor.change(source.line, source.line.suite, uri)
            self.has_new_host = True
            self._note(source, Action("use-archive", source.distribution.title()))

    def _add(self, suite: str, like: Source | None) -> None:
        """Enable the line of that suite, or else add one."""
        if there := [s for s in self._supply.disabled if s.line.suite == suite and s.role is Role.BASE]:
            for source in there:
                self.editor.enable(source.line)
        elif like is None or like.line.uri.startswith("cdrom:"):
            return
        else:
            uri = like.line.uri
            if (
                like.distribution == "debian"
                and suite.endswith(("security", "/updates"))
                and not _is_local(like)
            ):
                uri, self.has_new_host = _DEBIAN_SECURITY, True
            self.editor.add(like.line, suite, uri, list(self._components_lacking(suite, like)))
        self.actions[Action("add-suite", suite)] = None

    def _components_lacking(self, suite: str, like: Source) -> Iterator[str]:
        sources = self._supply.base
        enabled = {c for source in sources if source.line.suite == suite for c in source.line.components}
        wanted = (
            c for source in sources if source.line.suite == like.line.suite for c in source.line.components
        )
        return (component for component in dict.fromkeys(wanted) if component not in enabled)

    def _restore(self, finding: Finding, sources: Sequence[Source]) -> None:
        """A source that is switched off comes back for this release. A backup of one is no source of apt's."""
        supply, series = self._supply, self._supply.series
        if finding.sign == "backports" and series:
            main = (source for source in supply.base if source.series == series and not source.pocket)
            self._add(series.suite("backports"), next(main, None))
        elif finding.sign in ("ppa", "vendor"):
            for source in (
                s for s in sources if s in supply.disabled and s.role is not Role.OTHER_DISTRIBUTION
            ):
                self.editor.enable(source.line)
                if source.series not in (None, series) and (line := corrected(source, supply)):
                    self.editor.change(source.line, line.suite, line.uri)
                self._note(source, Action("enable-source", source.title))


def _name(source: Source) -> str:
    return source.line.suite if source.is_own else source.title


def _is_local(source: Source) -> bool:
    """Whether it is a site's own mirror, whose machines may well reach nothing else."""
    site = source.entry.channel.site or ""
    with suppress(ValueError):
        return ipaddress.ip_address(site).is_private
    return "." not in site
