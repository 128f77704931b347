"""From the inputs that name a machine to its setting, and to that of any what-if of it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from debconf_diag.control.index import Index
from debconf_diag.errors import InputError
from debconf_diag.indexes.access import Access
from debconf_diag.indexes.files import read_document
from debconf_diag.indexes.location import Location
from debconf_diag.question.apt_request import upgrade_rules
from debconf_diag.question.machine_setting import MachineSetting
from debconf_diag.question.setting import Setting
from debconf_diag.results.common import Inputs, Notice
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system import reading
from debconf_diag.system.apt.edsp import Scenario
from debconf_diag.system.apt.job import Job
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.disk.tree import Tree

if TYPE_CHECKING:
    from debconf_diag.system.apt.head_start import HeadStart
    from debconf_diag.system.remote.fetcher import Fetcher


@dataclass(frozen=True)
class MachineLoader:
    """`shown` are the inputs as a report has them. `complete` adds to a setting what its request needs."""

    inputs: Inputs
    shown: Inputs
    job: Job | None
    indexes: Sequence[Index]
    added: Sequence[Location]
    native: str | None
    notices: Sequence[Notice]
    access: Access
    complete: Callable[[Setting, Sequence[str]], None]

    def load(
        self, request: Sequence[str], tree: Tree | None = None, head_start: "HeadStart | None" = None
    ) -> MachineSetting:
        inputs = self.inputs
        if inputs.edsp is not None:
            if self.indexes:
                raise InputError(
                    "a scenario holds its own packages, so --edsp takes no index and no .deb file"
                )
            return self._setting(Scenario(read_document(inputs.edsp)), request)
        if inputs.status is not None:
            return self._setting(reading.read_status(inputs.status, self.indexes, self.native), request)
        machine = self._read(tree or Tree("/"), head_start)
        if (
            inputs.fetch
            and machine.supply.has_no_lists
            and (update := machine.supply.update)
            and update.has_news
        ):
            # Nothing can be judged of the machine as it is, so the question goes to what an update makes of it.
            machine = self._read(update.tree)
            machine.supply.update = update._replace(
                outcomes=[(s, f._replace(has_news=False)) for s, f in update.outcomes]
            )
            machine.supply.is_supposed = True
            machine.notices.insert(0, Notice(NoticeKind.UPDATE_SUPPOSED))
        setting = self._setting(machine, request)
        setting.head_start = head_start
        return setting

    def what_if(self, tree: Tree, request: Sequence[str]) -> MachineSetting:
        """The setting of the same machine with other files."""
        return self._setting(self._read(tree), request)

    def _read(self, tree: Tree, head_start: "HeadStart | None" = None) -> Machine:
        inputs = self.inputs
        machine = reading.read_root(
            tree,
            self.native,
            inputs.foreign,
            inputs.target_release,
            self.indexes,
            self.added,
            inputs.drop_source,
            self.job,
            head_start,
        )
        if inputs.fetch:
            machine.supply.fetcher = self._fetcher
        return machine

    def _setting(self, machine: Machine, request: Sequence[str]) -> MachineSetting:
        setting = MachineSetting(self.shown, machine, self.notices)
        setting.what_if = self.what_if
        if self.job is not None:
            setting.upgrade = upgrade_rules(self.job, machine)
        self.complete(setting, request)
        return setting

    @cached_property
    def _fetcher(self) -> "Fetcher":
        from debconf_diag.system.remote.fetcher import Fetcher

        for_builds = self.job is None or self.job.verb == "build-dep"
        return Fetcher(
            self.access.deadline, self.access.progress, self.inputs.auth_files, for_builds=for_builds
        )
