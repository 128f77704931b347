"""The entry point of the tarball and the .deb, which carry their own Python and libraries."""

import os
from collections.abc import MutableMapping

from debconf_diag.cli.main import run


def restore_environment(environment: MutableMapping[str, str]) -> None:
    """Undo what the launcher has set, so that apt and gpgv load the system's libraries and not ours.

    Our own later imports still find theirs: the loader has read the path already.
    """
    environment.pop("LD_LIBRARY_PATH", None)
    if (original := environment.pop("LD_LIBRARY_PATH_ORIG", None)) is not None:
        environment["LD_LIBRARY_PATH"] = original
    for name in [name for name in environment if name.startswith("_PYI_")]:
        del environment[name]


if __name__ == "__main__":
    restore_environment(os.environ)
    run()
