"""How the sources that a command names are read."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING

from debconf_diag.deadline import Deadline
from debconf_diag.errors import InputError
from debconf_diag.indexes.access import Access, Client
from debconf_diag.progress import Progress
from debconf_diag.results.common import Inputs

if TYPE_CHECKING:
    from debconf_diag.system.disk.tree import Tree


def access_for(
    inputs: Inputs,
    deadline: Deadline,
    progress: Progress | None = None,
    architectures: Sequence[str] = (),
    tree: "Tree | None" = None,
) -> Access:
    """With the keys, the proxy and the passwords of the system in `tree`, or else of this machine."""
    client = cache(lambda: _client(tree))
    return Access(deadline, inputs.keyring, progress or Progress(), inputs.auth_files, client, architectures)


def _client(tree: "Tree | None") -> Client:
    from debconf_diag.system.disk.apt_config import AptConfig, config_of
    from debconf_diag.system.disk.client import UsersClient
    from debconf_diag.system.disk.tree import Tree

    tree, config = tree or Tree("/"), AptConfig()
    with suppress(InputError):  # a fault in the machine's settings is none of the repository's
        config = config_of(tree)
    return UsersClient(tree, config)
