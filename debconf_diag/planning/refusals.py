"""Why apt refuses a line as it is typed, though it has a plan for it.

`apt-get -s` sees only some of these, and without apt we see none, so they are judged here by the rules of apt's
private-install.cc.
"""

from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from debconf_diag.control.package import Package
from debconf_diag.model.request import is_deb_item, named_item
from debconf_diag.planning.arguments import as_path
from debconf_diag.planning.faithfulness import serves
from debconf_diag.planning.inquiry import Inquiry
from debconf_diag.planning.simulated import Command
from debconf_diag.results.kinds import Kind
from debconf_diag.results.repairs import Refusal, RefusalKind
from debconf_diag.system.choice.machine import Move, slot_of
from debconf_diag.system.disk import settings

# `apt-get -s` also plays dpkg's part, and is stricter about Breaks than dpkg is.
_SIMULATORS_OWN = ("Conf Broken", "Fatal, conflicts violated")


def refusal_of(inquiry: Inquiry, command: Command | None) -> Refusal | None:
    """Why apt would refuse the user's line, whose plan is that of `command`. None if it would not."""
    if not inquiry.job.is_typed:
        return None
    if refusal := next(_of_words(inquiry), None):
        return refusal
    if command is None:
        return None
    for kind, packages in _of_moves(inquiry, command.moves):
        if packages:
            return Refusal(kind, inquiry.citer.refs(packages))
    if not command.error or (command.error.startswith(_SIMULATORS_OWN) and serves(command, inquiry, ())):
        return None
    return Refusal("other", text=command.error)


def _of_words(inquiry: Inquiry) -> Iterator[Refusal]:
    """The items that we can read, and apt cannot."""
    machine = inquiry.machine
    for need in inquiry.question.asked:
        if need.kind != Kind.REQUEST or inquiry.job.verb in ("satisfy", "build-dep"):
            continue
        if is_deb_item(need.text) and as_path(need.text) != need.text:
            yield Refusal("bare-file", text=need.text)
        elif (atom := named_item(need.text)) and not atom.version and not machine.universe.named(atom.name):
            providers = {p.name: p for p in need.group.members if p is machine.candidate(slot_of(p))}
            if len(providers) > 1:
                yield Refusal("virtual-name", inquiry.citer.refs(providers.values()), need.text)


def _of_moves(inquiry: Inquiry, moves: Sequence[Move]) -> Iterator[tuple[RefusalKind, list[Package]]]:
    """Each check that the line's options turn on, in apt's order, with the packages that fail it."""
    machine, flag = inquiry.machine, inquiry.machine.config.flag
    removed = [move.package for move in moves if move.after is None]
    if not flag(settings.DOWNLOAD, default=True):
        yield (
            "not-downloaded",
            [move.after for move in moves if move.after and not _is_at_hand(inquiry, move.after)],
        )
    if not flag(settings.REMOVE, default=True):
        yield "no-remove", removed
    yield "vital", list(filter(machine.is_vital, removed))
    if flag(settings.ASSUME_YES) and not flag(settings.FORCE_YES):
        if not flag(settings.ALLOW_DOWNGRADES):
            yield "downgrade", [move.package for move in moves if move.is_downgrade]
        if not flag(settings.ALLOW_HELD):
            yield "hold", [move.package for move in moves if slot_of(move.package) in machine.held]
    asked_about = [move.package for move in moves if _needs_consent(inquiry, move)]
    if flag(settings.TRIVIAL_ONLY):
        yield "not-trivial", asked_about
    if inquiry.job.is_unattended and not flag(settings.ASSUME_YES):
        yield "unanswered", asked_about


def _is_at_hand(inquiry: Inquiry, package: Package) -> bool:
    """Whether its .deb is named, in apt's cache, or in a source on a local disk."""
    machine = inquiry.machine
    if package in inquiry.setting.local.values() or any(
        not channel.site for channel in machine.channels(package)
    ):
        return True
    cached = map(unquote, machine.dpkg.cached()) if machine.dpkg else ()
    return f"{package.name}_{package.version}_{package.architecture}.deb" in cached


def _needs_consent(inquiry: Inquiry, move: Move) -> bool:
    """Whether apt asks before this move. It does not for a plain install of just what was named."""
    slot = slot_of(move.package)
    is_plain = move.after is not None and not move.is_downgrade and slot not in inquiry.machine.held
    return inquiry.job.is_upgrade or not is_plain or slot not in inquiry.planner.obstacles.named
