"""A system in a tar archive. What is needed of it is read into memory, and nothing is extracted."""

import re
from functools import partial

from debconf_diag import limits
from debconf_diag.deadline import Deadline
from debconf_diag.indexes.compression import too_large
from debconf_diag.indexes.files import File
from debconf_diag.indexes.tar_stream import Member, members, plain_path
from debconf_diag.system.disk.tree import Tree

# Each other file that is asked for costs one more pass through the archive.
USUAL = re.compile(
    r"/(?:etc/(?:machine-id|os-release|dpkg/dpkg\.cfg.*|apt/.*)"
    r"|usr/(?:lib/os-release|share/(?:distro-info|keyrings)/.*)"
    r"|var/lib/apt/(?:extended_states|lists/[^/]*(?:Release|_Packages[^/]*))"
    r"|var/lib/dpkg/(?:status(?:\.d/.*)?|arch|diversions|updates/.*|info/[^/]*\.list))$"
)
_STATUS = re.compile(r"(.*)/var/lib/dpkg/status(?:\.d/[^/]+)?")


class TarTree(Tree):
    """The system may stand in a folder of the archive. Of two members with one name the later counts, as in tar."""

    def __init__(self, archive: str, deadline: Deadline) -> None:
        super().__init__(f"{archive}:")
        self._archive = archive
        self._deadline = deadline
        self._links: dict[str, str] = {}
        self._numbers: dict[str, int] = {}
        self._folders: dict[str, set[str]] = {}
        self._contents: dict[int, bytes] = {}
        self._times: dict[str, float] = {}
        self._kept = 0
        with File(archive).open() as source:
            for number, member in enumerate(members(source, archive, deadline)):
                self._note(number, member)
        tops = (found[1] for path in self._numbers if (found := _STATUS.fullmatch(path)))
        self._top = min(tops, key=len, default="")

    def _note(self, number: int, member: Member) -> None:
        path, entry, _ = member
        self._links.pop(path, None)
        self._numbers.pop(path, None)
        if entry.issym():
            self._links[path] = entry.linkname
        elif entry.islnk() and plain_path(entry.linkname) in self._numbers:
            self._numbers[path] = self._numbers[plain_path(entry.linkname)]
        elif entry.isdir():
            self._folders.setdefault(path, set())
            self._times[path] = entry.mtime
        elif entry.isreg() and not entry.issparse():
            self._numbers[path] = number
            if USUAL.search(path):
                self._keep(number, member)
        while path:
            path, _, name = path.rpartition("/")
            if name in self._folders.setdefault(path, set()):
                break
            self._folders[path].add(name)

    def _keep(self, number: int, member: Member) -> None:
        self._kept += member.entry.size
        if self._kept > limits.UNPACKED_BYTES:
            raise too_large(self._archive)
        self._contents[number] = b"".join(member.pieces())

    def _content(self, number: int) -> bytes:
        if number not in self._contents:
            with File(self._archive).open() as source:
                for each, member in enumerate(members(source, self._archive, self._deadline)):
                    if each == number:
                        self._keep(number, member)
                        break
        return self._contents.get(number, b"")

    def link(self, resolved: str) -> str:
        return self._links.get(self._top + resolved, "")

    def modified(self, inside: str) -> float:
        """Known of folders alone."""
        return self._times.get(self._top + self.resolved(inside), 0)

    def is_folder(self, inside: str) -> bool:
        return self._top + self.resolved(inside) in self._folders

    def names(self, folder: str) -> list[str]:
        return sorted(self._folders.get(self._top + self.resolved(folder), ()))

    def file(self, inside: str) -> list[File]:
        number = self._numbers.get(self._top + self.resolved(inside))
        return [] if number is None else [File(self.path(inside), partial(self._content, number))]
