"""A system's own proxy, passwords and keys, for reading sources on its behalf."""

import os
from collections.abc import Sequence

from debconf_diag.indexes.access import Client
from debconf_diag.indexes.files import File
from debconf_diag.system.disk.apt_config import AptConfig
from debconf_diag.system.disk.tree import Tree


class AptClient(Client):
    """For the sources that the system itself names. No program that its settings name is ever run."""

    def __init__(self, tree: Tree, config: AptConfig) -> None:
        self._tree = tree
        self._config = config

    def setting(self, key: str) -> str:
        return self._config.get(key)

    def read(self, path: str) -> bytes | None:
        """From the system's root first. An apt that is pointed at a root from outside reads this machine's files."""
        files = self._tree.file(path) if path.startswith("/") else []
        return files[0].data() if files else super().read(path)

    def password_files(self) -> Sequence[File]:
        return self._files("dir::etc::netrc", "dir::etc::netrcparts", "conf")

    def trusted_keys(self) -> Sequence[File] | None:
        return self._files("dir::etc::trusted", "dir::etc::trustedparts", "gpg", "asc")

    def _files(self, main: str, parts: str, *extensions: str) -> list[File]:
        files = self._tree.file(self._config.place(main)) + self._tree.parts(
            self._config.place(parts), *extensions
        )
        return [file for file in files if file.is_readable]


class UsersClient(AptClient):
    """For a source that the user names: it may have their own passwords, and needs no key unless it names one."""

    def password_files(self) -> Sequence[File]:
        netrc = File(os.environ.get("NETRC") or os.path.expanduser("~/.netrc"))
        files = [netrc] if os.path.isfile(netrc.name) and netrc.is_readable else []
        files += super().password_files()
        if self._tree.root:
            files += AptClient(Tree("/"), AptConfig()).password_files()
        return files

    def trusted_keys(self) -> None:
        return None
