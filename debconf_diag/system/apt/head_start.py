"""Letting apt build its cache on another core while we read the same lists."""

import os
from collections.abc import Sequence
from contextlib import suppress

from debconf_diag import limits
from debconf_diag.deadline import Deadline
from debconf_diag.system.apt.scratch_apt import AT_ONCE, ScratchApt
from debconf_diag.system.apt.scratch_root import UnavailableError
from debconf_diag.system.choice.machine import AptFiles, Machine

# The cache of less than this is built sooner than another process is started.
_LARGE_LISTS = limits.MIB


class HeadStart:
    """It holds the apt of one machine, until a simulation takes that over or it is closed."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._files: AptFiles | None = None
        self._apt: ScratchApt | None = None

    def begin(self, files: AptFiles, architectures: Sequence[str]) -> None:
        """Where apt cannot be asked, it is left to the simulation to say why."""
        on_disk = (listing.file.name for listing in files.listings if listing.file.content is None)
        with suppress(UnavailableError, OSError):
            if AT_ONCE > 1 and sum(map(os.path.getsize, on_disk)) >= _LARGE_LISTS:
                self._files, self._apt = files, ScratchApt(files, architectures, self._deadline)
                self._apt.build_cache()

    def take(self, machine: Machine) -> ScratchApt | None:
        """None unless apt has begun with just this machine's files."""
        if self._files != machine.files:
            self.close()
        apt, self._apt = self._apt, None
        return apt

    def close(self) -> None:
        if self._apt is not None:
            self._apt.close()
            self._apt = None
