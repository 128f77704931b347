"""The values that every report has. Field names are keys of the JSON format, so they stay as they are."""

from dataclasses import dataclass

from debconf_diag.results.notices import NoticeKind


@dataclass(frozen=True)
class PackageRef:
    """A package, spelt as in its stanza."""

    package: str
    version: str
    architecture: str

    @property
    def is_source(self) -> bool:
        return self.architecture == "source"

    @property
    def is_stand_in(self) -> bool:
        """Whether it stands for a part of a policy rule. Format 1 spells that as an empty architecture."""
        return not self.architecture


@dataclass(frozen=True)
class Fact(PackageRef):
    """One entry of a relation field as written, with the line where the field starts."""

    field: str
    relation: str
    file: str
    line: int


@dataclass(frozen=True)
class Citation:
    """A fact or any other constraint. `kind` is a field's name, or a lower-case word such as `hold`."""

    kind: str
    text: str
    package: PackageRef | None = None
    file: str = ""
    line: int = 0
    detail: str = ""


@dataclass(frozen=True)
class Notice:
    """Something about the input or the answer that changes no verdict."""

    kind: NoticeKind
    subject: str = ""
    detail: str = ""
    package: PackageRef | None = None
    file: str = ""
    line: int = 0


@dataclass(frozen=True)
class Inputs:
    """What was read and how, so that `verify` can read it again."""

    indexes: tuple[str, ...] = ()
    base: tuple[str, ...] = ()
    baseline: tuple[str, ...] = ()
    root: str | None = None
    status: str | None = None
    edsp: str | None = None
    policy: tuple[str, ...] = ()
    architecture: str | None = None
    foreign: tuple[str, ...] = ()
    target_release: str | None = None
    profiles: tuple[str, ...] = ()
    keyring: str | None = None
    ignore_essential: bool = False
    add_source: tuple[str, ...] = ()
    drop_source: tuple[str, ...] = ()
    apt_command: tuple[str, ...] = ()
    host_architecture: str | None = None
    arch_only: bool = False
    auth_files: tuple[str, ...] = ()
    strict: bool = False
    fetch: bool = False
    suites: tuple[str, ...] = ()
    matrix: bool = False
