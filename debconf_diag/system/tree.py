"""Files under a system's root, with its absolute links kept inside it."""

import os
import re

from debconf_diag.indexes.files import unreadable

_MOST_LINKS = 40


class Tree:
    def __init__(self, root: str) -> None:
        self.root = root.rstrip("/")

    def path(self, inside: str) -> str:
        """Where a path of that system is on this one."""
        if not self.root:
            return os.path.normpath(os.path.join("/", inside))
        done: list[str] = []
        pending = inside.split("/")[::-1]
        links = 0
        while pending:
            part = pending.pop()
            here = "/".join([self.root, *done, part])
            if part == "..":
                del done[-1:]
            elif part not in ("", ".") and links < _MOST_LINKS and os.path.islink(here):
                links += 1
                target = os.readlink(here)
                done = [] if target.startswith("/") else done
                pending += target.split("/")[::-1]
            elif part not in ("", "."):
                done.append(part)
        return "/".join([self.root, *done])

    def names(self, folder: str) -> list[str]:
        path = self.path(folder)
        try:
            return sorted(os.listdir(path))
        except (FileNotFoundError, NotADirectoryError):
            return []
        except OSError as error:
            raise unreadable(path, error) from None

    def file(self, inside: str) -> list[str]:
        """The file, or nothing if there is none."""
        return [path] if os.path.isfile(path := self.path(inside)) else []

    def parts(self, folder: str, *extensions: str) -> list[str]:
        """The files of a .d folder that apt reads. An empty extension stands for names without one."""
        names = (
            name for name in self.names(folder) if re.fullmatch(r"[-\w:][-\w:.]*(?<!\.)", name, re.ASCII)
        )
        wanted = (name for name in names if (name.rpartition(".")[2] if "." in name else "") in extensions)
        return [path for name in wanted for path in self.file(f"{folder}/{name}")]
