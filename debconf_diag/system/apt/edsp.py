"""Scenarios of apt's External Dependency Solver Protocol, version 0.5."""

import re
from functools import cache

from debconf_diag.control.document import Document, readable
from debconf_diag.control.index import ARCHITECTURE, PACKAGE, Index
from debconf_diag.control.package import Package
from debconf_diag.control.stanza import read_stanzas
from debconf_diag.errors import InputError
from debconf_diag.indexes.scanner import scan
from debconf_diag.model.universe import Universe
from debconf_diag.system.choice.machine import Machine, Priority, Slot
from debconf_diag.system.choice.phasing import Phasing
from debconf_diag.system.disk.channel import STATUS_CHANNEL, Channel

_RELEASES = re.compile(r"^APT-Release:(.*(?:\n[ \t].*)*)", re.MULTILINE | re.IGNORECASE)


@cache
def _channel(line: str) -> Channel:
    get = dict(term.partition("=")[::2] for term in readable(line).strip().split(",")).get
    return Channel(None, get("o"), get("l"), get("a"), get("n"), get("v"), get("c"), get("b"))


def _with_plain_names(document: Document, names: list[str]) -> Document:
    """For `satisfy` and `build-dep`, apt makes up packages under names that no real one could have."""
    text = document.text
    for name in names:
        text = text.replace(name, re.sub("[^a-z0-9]", "-", name.lower()).strip("-"))
    return Document(text, document.file)


class Scenario(Machine):
    """apt has worked out candidates and priorities already. `request` is in the form of apt's arguments."""

    def __init__(self, document: Document) -> None:
        head = next(read_stanzas(document), None)
        if head is None or not head.get("request").startswith("EDSP 0."):
            raise InputError("not an EDSP scenario: it must start with 'Request: EDSP 0.5'", document.file, 1)
        if made_up := re.findall(r"\b((?:satisfy|builddeps):\S+):[-\w]+", head.get("install")):
            document = _with_plain_names(document, made_up)
            head = next(read_stanzas(document))
        if not (native := head.get("architecture")):
            raise head.error("the request has no Architecture field")
        index = scan(document, skip=lambda stanza: stanza.start == head.start)

        def says(field: str) -> bool:
            return head.get(field) == "yes"

        phasing = Phasing(head.get("machine-id"))
        super().__init__(Universe([index], native), [native, *head.get("architectures").split()], phasing)
        self.upgrade = says("upgrade-all") or says("upgrade") or says("dist-upgrade")
        # apt still writes the old field for `upgrade --with-new-pkgs`, where the new ones say more.
        safe = says("upgrade") and not says("upgrade-all")
        self.forbids_new = says("forbid-new-install") or safe
        self.forbids_removal = says("forbid-remove") or safe
        self.strict_pinning = head.get("strict-pinning") != "no"
        self.preferences = head.get("preferences").replace(",", " ").split()
        self._take_state(index)
        # What has only its configuration left is not in a scenario. apt purges that by itself.
        slots = ((name, name.partition(":")[::2]) for name in head.get("remove").split())
        removed = (
            name
            for name, (bare, arch) in slots
            if (bare, native if arch in ("", "all") else arch) in self.installed
        )
        self.request = [*head.get("install").split(), *(f"{name}-" for name in removed)]

    def _take_state(self, index: Index) -> None:
        for row in index.rows:
            text = index.document.text[slice(*row.span())].lower()
            if "\ninstalled:" not in text and "\nhold:" not in text:
                continue
            slot = row[PACKAGE], self.universe.native if row[ARCHITECTURE] == "all" else row[ARCHITECTURE]
            if index.field(row, "Installed") == "yes":
                self.installed[slot] = next(
                    p for p in self.versions(slot) if any(r is row for _, r in p.stanzas)
                )
                self.places[slot] = index.file, index.line(row, "Installed")
                if index.field(row, "APT-Automatic") == "yes":
                    self.automatic.add(slot)
            if index.field(row, "Hold") == "yes":
                self.held.add(slot)
                self.places.setdefault(slot, (index.file, index.line(row, "Hold")))

    def candidate(self, slot: Slot) -> Package | None:
        return next(
            (package for package in self.versions(slot) if package.field("APT-Candidate") == "yes"), None
        )

    def priority(self, package: Package) -> Priority:
        text = package.field("APT-Pin")
        return Priority(int(text) if text.removeprefix("-").isdecimal() and len(text) < 9 else 0)

    def identifier(self, package: Package, marked: str) -> str:
        """Of stanzas that differ only in what apt knows of them, the one with the field `marked` counts."""
        index, row = max(package.stanzas, key=lambda stanza: stanza[0].field(stanza[1], marked) == "yes")
        if not index.field(row, "APT-ID"):
            raise index.stanza(row).error("the stanza has no APT-ID field")
        return index.field(row, "APT-ID")

    def channels(self, package: Package) -> list[Channel]:
        texts = (index.document.text[slice(*row.span())] for index, row in package.stanzas)
        lines = (line for text in texts for field in _RELEASES.findall(text) for line in field.split("\n"))
        channels = (_channel(line) for line in lines if "=" in line)
        return [channel for channel in channels if channel.suite != STATUS_CHANNEL.suite]

    def sources(self, package: Package) -> list[str]:
        names = (
            f"{c.origin or ''} {c.suite or c.codename or ''}/{c.component or ''}".strip(" /")
            for c in self.channels(package)
        )
        # A source without a Release file has nothing to be named by.
        unnamed = not self.is_installed(package) or self.priority(package).value > 100
        return list(dict.fromkeys(filter(None, names))) or (["an unnamed source"] if unnamed else [])

    def is_in_release(self, package: Package, release: str) -> bool:
        return any(release in (c.suite, c.codename, c.version) for c in self.channels(package))
