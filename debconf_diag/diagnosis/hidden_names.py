"""What a system's sources say about a missing name: whose command it is, and what could hide it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from debconf_diag import limits
from debconf_diag.control.architecture import WIDER
from debconf_diag.control.relation import Atom
from debconf_diag.errors import InputError
from debconf_diag.indexes.compression import stream
from debconf_diag.indexes.files import File
from debconf_diag.model.constraint import Constraint
from debconf_diag.results.causes import Hint
from debconf_diag.results.kinds import Kind
from debconf_diag.search.faults import wanted_arch
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.disk.lists import Entry

_MOST_PACKAGES = 3
_BEFORE_BIN = (b"", b"s", b"usr/", b"usr/s")


def with_source_hints(machine: Machine, atom: Atom, need: Constraint, hints: Sequence[Hint]) -> list[Hint]:
    """The `hints` that the packages alone give, with those of the sources. A surer one takes the place of weaker ones."""
    sources = [source.entry for source in machine.supply.sources]
    wrong = list(_wrong_architectures(machine, sources, atom, need))
    own = [hint for hint in hints if hint.wanted == atom.name]
    if machine.universe.knows(atom.name):
        return [*wrong, *hints]
    if foreign := next(_architecture_off(machine, sources, atom), None):
        return [*(hint for hint in hints if hint not in own), foreign]
    if any(hint.kind != "spelling" for hint in own):
        return list(hints)
    if need.kind == Kind.REQUEST and (names := _shipping(machine, sources, atom.name)):
        return [*(hint for hint in hints if hint not in own), Hint("command", atom.name, names=names)]
    return [*hints, *_components_off(machine, sources, atom.name), *wrong]


def _shipping(machine: Machine, sources: Sequence[Entry], command: str) -> tuple[str, ...]:
    """The packages that have a program of this name, by apt-file's Contents lists."""
    line = re.compile(rb"bin/" + re.escape(command.encode()) + rb"[ \t]+(\S+)\n")
    found: dict[str, None] = {}
    for file in {file.name: file for source in sources for file in source.contents}.values():
        with suppress(InputError):
            for text in _whole_lines(file):
                for match in line.finditer(text):
                    if text[text.rfind(b"\n", 0, match.start()) + 1 : match.start()] in _BEFORE_BIN:
                        places = match[1].decode(errors="replace").split(",")
                        found.update(dict.fromkeys(place.rpartition("/")[2] for place in places))
    return tuple(filter(machine.universe.named, found))[:_MOST_PACKAGES]


def _whole_lines(file: File) -> Iterator[bytes]:
    """A Contents list is several hundred megabytes, so it is never held whole."""
    rest = b""
    for piece in stream(file.data(), file.name):
        lines, newline, following = (rest + piece).rpartition(b"\n")
        rest = following[-limits.MIB :]
        yield lines + newline
    yield rest + b"\n"


def _components_off(machine: Machine, sources: Sequence[Entry], name: str) -> Iterator[Hint]:
    """The distribution's components that no line enables. A vendor's other components are its test builds."""
    release = machine.releases.own or next((source.channel.release for source in sources), "")
    own = [source for source in sources if source.channel.release == release]
    main = [
        s for s in own if s.channel.name == s.channel.release and s.channel.origin == own[0].channel.origin
    ] or own
    enabled = {component.rpartition("/")[2] for source in main for component in source.line.components}
    for source in [source for source in main if not source.line.is_flat][:1]:
        listed = (component.rpartition("/")[2] for component in source.release.words("components"))
        if off := tuple(component for component in listed if component not in enabled):
            yield Hint("component-off", name, names=off, file=source.line.file, line=source.line.line)


def _architecture_off(machine: Machine, sources: Sequence[Entry], atom: Atom) -> Iterator[Hint]:
    """An architecture that the sources publish and dpkg lacks, on evidence that the name is built for it.

    The name must be built somewhere, as a relation of another package shows. And it must point to that architecture:
    by its ending, or by being the 32-bit one of a pair.
    """
    universe = machine.universe
    published = dict.fromkeys(arch for source in sources for arch in source.release.words("architectures"))
    for arch in published:
        if atom.qualifier or arch == "all" or arch in machine.architectures:
            continue
        has_twin = "32" in atom.name and universe.named(atom.name.replace("32", "64"))
        points_there = atom.name.endswith(f"-{arch}") or has_twin
        if WIDER.get(arch) == universe.native and points_there and universe.mentions(atom.name):
            yield Hint("architecture-off", atom.name, names=(arch,))


def _wrong_architectures(
    machine: Machine, sources: Sequence[Entry], atom: Atom, need: Constraint
) -> Iterator[Hint]:
    """An arch= option that leaves out what the source publishes: the native build of the owner, or what it needs."""
    native = machine.universe.native
    arch = wanted_arch(atom, need) or native
    offering = machine.sources(need.owner) if need.owner and need.owner.arch != native else []
    doubts = [
        (source, native) for source in sources if any(name.startswith(source.name) for name in offering)
    ]
    if arch != native or not machine.universe.knows(atom.name):
        doubts += [(source, arch) for source in sources if arch in machine.architectures]
    for source, wanted in doubts:
        only = tuple(filter(None, source.line.options.get("arch", "").split(",")))
        if only and wanted not in only and wanted in source.release.words("architectures"):
            yield Hint("wrong-architecture", wanted, names=only, file=source.line.file, line=source.line.line)
            return
