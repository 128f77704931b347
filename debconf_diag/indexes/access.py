"""What reading a source takes from its surroundings: a time limit, keys, passwords and apt's settings."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from debconf_diag.deadline import Deadline
from debconf_diag.indexes.files import File, read_bytes
from debconf_diag.progress import Progress


class Client:
    """The system on whose behalf sources are read. This one has no settings, and the files of this machine."""

    def setting(self, key: str) -> str:
        """One of apt's, by its name in lower case. It is empty if it is not set."""
        return ""

    def read(self, path: str) -> bytes | None:
        """A file that a source names, such as its key. None if it is not there."""
        return read_bytes(path, absent_is_none=True)

    def password_files(self) -> Sequence[File]:
        return ()

    def trusted_keys(self) -> Sequence[File] | None:
        """The keys for a source that names none. With None, such a source goes unverified."""
        return None


class Access(NamedTuple):
    """`client` is called only once a source needs it. `architectures` are what $(ARCH) stands for.

    A source that is not `patient` gets a shorter wait and one retry. With `unpublished`, a suite of a file of
    sources or a component that is not there is noted in that list, and is no error.
    """

    deadline: Deadline
    keyring: str | None = None
    progress: Progress = Progress()
    auth_files: Sequence[str] = ()
    client: Callable[[], Client] = Client
    architectures: Sequence[str] = ()
    patient: bool = True
    unpublished: list[str] | None = None
