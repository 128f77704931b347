"""Files under a system's root, with its absolute links kept inside it."""

import os
import re

from debconf_diag.indexes.files import File, unreadable

_MOST_LINKS = 40


class Tree:
    """Every path that its methods take is one of that system."""

    def __init__(self, root: str) -> None:
        self.root = root.rstrip("/")

    def resolved(self, inside: str) -> str:
        """With every link followed."""
        done: list[str] = []
        pending = inside.split("/")[::-1]
        links = 0
        while pending:
            part = pending.pop()
            if part == "..":
                del done[-1:]
            elif part in ("", "."):
                continue
            elif links < _MOST_LINKS and (target := self.link("/".join(["", *done, part]))):
                links += 1
                done = [] if target.startswith("/") else done
                pending += target.split("/")[::-1]
            else:
                done.append(part)
        return "/" + "/".join(done)

    def link(self, resolved: str) -> str:
        """Where it points, if it is one. The folders above it must be resolved."""
        return os.readlink(self.root + resolved) if os.path.islink(self.root + resolved) else ""

    def path(self, inside: str) -> str:
        """What a report calls it."""
        return self.root + self.resolved(inside) if self.root else os.path.normpath(os.path.join("/", inside))

    def inside(self, path: str) -> str:
        """What the system itself calls a file that a report calls `path`."""
        return path.removeprefix(self.root)

    def modified(self, inside: str) -> float:
        """When it was last changed, in seconds since 1970. It is 0 for what is not there."""
        try:
            return os.stat(self.path(inside)).st_mtime
        except OSError:
            return 0

    def is_folder(self, inside: str) -> bool:
        return os.path.isdir(self.path(inside))

    def names(self, folder: str) -> list[str]:
        path = self.path(folder)
        try:
            return sorted(os.listdir(path))
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise unreadable(path, error) from None

    def file(self, inside: str) -> list[File]:
        """The file, or nothing if there is none."""
        return [File(path)] if os.path.isfile(path := self.path(inside)) else []

    def lines(self, inside: str) -> list[str]:
        """Those of a file that dpkg wrote. There are none if it is absent, or is only for root."""
        readable = (file for file in self.file(inside) if file.is_readable)
        return [
            line for file in readable for line in file.data().decode(errors="surrogateescape").split("\n")
        ]

    def parts(self, folder: str, *extensions: str) -> list[File]:
        """The files of a .d folder that apt reads. An empty extension stands for names without one."""
        names = (
            name for name in self.names(folder) if re.fullmatch(r"[-\w:][-\w:.]*(?<!\.)", name, re.ASCII)
        )
        wanted = (name for name in names if (name.rpartition(".")[2] if "." in name else "") in extensions)
        return [file for name in wanted for file in self.file(f"{folder}/{name}")]
