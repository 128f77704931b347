"""A folder in which apt sees a system's packages and preferences, and nothing that could make it run a program.

The system is not trusted. Its files are linked under names of our own, and the only text that is carried over
is a few checked words and the settings that bear on the choice of packages.
"""

import os
import re
from collections.abc import Iterable, Iterator, Sequence

from debconf_diag.indexes.compression import SUFFIXES
from debconf_diag.indexes.files import File
from debconf_diag.system.choice.machine import AptFiles, Machine
from debconf_diag.system.disk.channel import Channel
from debconf_diag.system.disk.settings import bears_on_plan

_WORD = re.compile(r"[A-Za-z0-9][-A-Za-z0-9./]{0,80}")
_QUOTABLE = re.compile(r'[^"\x00-\x1f]*')


class UnavailableError(Exception):
    """apt cannot be asked. `reason` is the subject of the notice that says so."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason, detail)
        self.reason = reason
        self.detail = detail


def lay_out(folder: str, files: AptFiles | None, architectures: Sequence[str]) -> str:
    """Fill the folder, and give the path for APT_CONFIG. The native architecture comes first."""
    if (
        files is None
        or files.status is None
        or not (files.status.content or os.path.isfile(files.status.name))
    ):
        raise UnavailableError("no-status")
    for name in ("lists/partial", "archives/partial", "preferences.d", "nothing"):
        os.makedirs(f"{folder}/{name}")
    _link(files.status, f"{folder}/status")
    for file in files.automatic_marks:
        _link(file, f"{folder}/extended_states")
    for number, file in enumerate(files.preferences):
        _link(file, f"{folder}/preferences.d/{number:06}.pref")
    _write(f"{folder}/sources.list", "".join(_sources(f"{folder}/lists", files)))
    settings = [
        *(pair for pair in files.settings if bears_on_plan(pair[0].removeprefix("binary::apt-get::"))),
        *_settings(folder, architectures),
    ]
    if not _QUOTABLE.fullmatch(folder):
        raise UnavailableError("failed", "the name of the temporary folder cannot be given to apt")
    _write(f"{folder}/apt.conf", _config_text(settings))
    return f"{folder}/apt.conf"


def add_choices(config: str, machine: Machine, solver: str) -> None:
    """Add the settings that are known only once the machine has been read. They leave apt's cache as it is."""
    with open(config, "a", encoding="utf-8", errors="replace") as stream:
        stream.write(_config_text(_choices(machine, solver)))


def _config_text(settings: Iterable[tuple[str, str]]) -> str:
    return "".join(f'{key} "{value}";\n' for key, value in settings if _QUOTABLE.fullmatch(value))


def _settings(folder: str, architectures: Sequence[str]) -> Iterator[tuple[str, str]]:
    yield from ((key, folder) for key in ("Dir", "Dir::Etc", "Dir::State", "Dir::Cache", "Dir::Log"))
    yield "Dir::State::status", f"{folder}/status"
    yield from (
        (f"Dir::{key}", f"{folder}/nothing") for key in ("Etc::parts", "Etc::main", "Etc::sourceparts")
    )
    yield "Dir::Cache::srcpkgcache", ""  # it would only be written, and never read
    yield "Dir::Log::Planner", ""
    yield "Dir::Apport", folder  # from 2.9.33, apt may write a crash report even in a simulation
    yield "Dir::Bin::ischroot", "/bin/false"
    yield "APT::Architecture", architectures[0]
    yield from (("APT::Architectures::", arch) for arch in architectures)
    yield "APT::Get::Show-Versions", "true"
    yield "APT::Output-Version", "0"


def _choices(machine: Machine, solver: str) -> Iterator[tuple[str, str]]:
    if solver:
        yield "APT::Solver", solver
    machine_id, always, never = machine.phasing
    yield "APT::Get::Phase-Policy", str(machine.phased_priorities)
    yield "APT::Machine-ID", machine_id
    yield "APT::Get::Always-Include-Phased-Updates", str(always or not (machine_id or never))
    yield "APT::Get::Never-Include-Phased-Updates", str(never)


def _sources(lists: str, files: AptFiles) -> Iterator[str]:
    """One line for each list. A local .deb is none, since the command names it."""
    for number, (file, _, channel, release, *_) in enumerate(files.listings):
        line, release_prefix, packages = _source(number, channel)
        suffix = next((suffix for suffix in SUFFIXES if file.name.endswith(suffix)), "")
        _link(file, f"{lists}/{packages}{suffix}")
        if release is not None:
            _link(
                release,
                f"{lists}/{release_prefix}{'InRelease' if release.name.endswith('InRelease') else 'Release'}",
            )
        yield line
    for number, (index, channel) in enumerate(files.added, len(files.listings)):
        if not index.file.endswith(".deb"):
            line, release_prefix, packages = _source(number, channel)
            stanzas = (index.text(row).rstrip() for row in index.rows)
            _write(f"{lists}/{packages}", "".join(map(_downloadable, stanzas)), "latin-1")
            if text := _release_text(channel):
                _write(f"{lists}/{release_prefix}Release", text)
            yield line


def _source(number: int, channel: Channel) -> tuple[str, str, str]:
    """A sources line, the start of its Release file's name, and the name of its list.

    Even a simulation starts the method of an address, so all get the one that knows no network.
    """
    site = "unnamed.invalid" if channel.site is None else re.sub(r"[^-A-Za-z0-9.:]", ".", channel.site)[:80]
    uri = f"copy://[{site}]/{number}" if site else f"copy:/{number}"
    if channel.architecture is None:
        return f"deb [trusted=yes] {uri} /\n", f"{site}_{number}_", f"{site}_{number}_Packages"
    arch, component = _word(channel.architecture, "all"), _word(channel.component, "main")
    prefix = f"{site}_{number}_dists_suite_"
    line = f"deb [trusted=yes arch={arch}] {uri} suite {component}\n"
    return line, prefix, f"{prefix}{component.replace('/', '_')}_binary-{arch}_Packages"


def _word(text: str | None, otherwise: str) -> str:
    return text if text and _WORD.fullmatch(text) else otherwise


def _downloadable(stanza: str) -> str:
    """apt plans with no package that it could not fetch."""
    lacking = (
        field for field in ("Filename: p.deb", "Size: 1") if f"\n{field.split()[0]}" not in f"\n{stanza}"
    )
    return "\n".join([stanza, *lacking, "\n"])


def _release_text(channel: Channel) -> str:
    fields = {"Origin": channel.origin, "Label": channel.label, "Suite": channel.suite}
    fields |= {"Codename": channel.codename, "Version": channel.version}
    fields["NotAutomatic"] = "yes" if channel.priority < Channel().priority else None
    fields["ButAutomaticUpgrades"] = "yes" if 1 < channel.priority < Channel().priority else None
    return "".join(f"{name}: {value}\n" for name, value in fields.items() if value)


def _link(file: File, path: str) -> None:
    if file.content is None:
        os.symlink(os.path.abspath(file.name), path)
        return
    with open(path, "wb") as stream:
        stream.write(file.content())


def _write(path: str, text: str, encoding: str = "utf-8") -> None:
    with open(path, "w", encoding=encoding, errors="replace") as stream:
        stream.write(text)
