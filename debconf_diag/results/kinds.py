"""What a constraint stands for."""

from enum import StrEnum


class Kind(StrEnum):
    """The values are those of `kind` in a JSON citation."""

    DEPENDS = "Depends"
    PRE_DEPENDS = "Pre-Depends"
    RECOMMENDS = "Recommends"
    CONFLICTS = "Conflicts"
    BREAKS = "Breaks"
    ESSENTIAL = "Essential"
    BUILD_DEPENDS = "Build-Depends"
    BUILD_DEPENDS_ARCH = "Build-Depends-Arch"
    BUILD_DEPENDS_INDEP = "Build-Depends-Indep"
    BUILD_CONFLICTS = "Build-Conflicts"
    BUILD_CONFLICTS_ARCH = "Build-Conflicts-Arch"
    BUILD_CONFLICTS_INDEP = "Build-Conflicts-Indep"
    BUILD_ESSENTIAL = "Build-Essential"

    REQUEST = "request"
    EXCLUSION = "exclusion"
    ONE_VERSION = "one-version"
    POLICY = "policy"
    CHOSEN = "chosen"  # settled on already, while a Recommends is tried

    INSTALLED = "installed"  # an installed package must stay, in some version
    PROTECTED = "protected"  # the same, and no plan may go against it
    HELD_PACKAGE = "held"  # the same, for a package on hold
    ABSENT = "absent"
    UNFINISHED = "unfinished"
    JOURNAL = "journal"  # dpkg has not taken in its journal
    NO_ARCHIVE = "no-archive"  # it must be reinstalled, and no source has it
    OVERWRITE = "overwrite"  # two packages ship one file
    OCCUPIED = "occupied"  # the same, where no plan may remove what holds the file
    ORDER = "order"  # no order of unpacking works
    AROUND_LOOP = "detour"  # one does, but only with certain alternatives
    HELD_VERSION = "hold"  # a package on hold must keep its version
    PIN = "pin"
    CANDIDATE = "candidate"
    PHASING = "phasing"
    DOWNGRADE = "downgrade"
    NEW = "new"  # this kind of upgrade installs no new package
    OUTDATED = "outdated"  # an upgrade should replace this version


BUILD_NEEDS = (Kind.BUILD_DEPENDS, Kind.BUILD_DEPENDS_ARCH, Kind.BUILD_DEPENDS_INDEP)
BUILD_BANS = (Kind.BUILD_CONFLICTS, Kind.BUILD_CONFLICTS_ARCH, Kind.BUILD_CONFLICTS_INDEP)
DEPENDENCIES = frozenset({Kind.DEPENDS, Kind.PRE_DEPENDS, *BUILD_NEEDS})
CONFLICTS = frozenset({Kind.CONFLICTS, Kind.BREAKS, *BUILD_BANS})
RELATIONS = DEPENDENCIES | CONFLICTS | {Kind.RECOMMENDS, Kind.BUILD_ESSENTIAL}
# What a stanza says. These are the facts of a cause.
FIELDS = RELATIONS | {Kind.ESSENTIAL}
ASKED = frozenset({Kind.REQUEST, Kind.EXCLUSION})
# These hold while the facts of a cause are being pared down.
BACKGROUND = ASKED | {Kind.ONE_VERSION}
STAYING = frozenset({Kind.INSTALLED, Kind.PROTECTED, Kind.HELD_PACKAGE})
VERSION_CHOICES = frozenset({Kind.PIN, Kind.CANDIDATE, Kind.PHASING, Kind.DOWNGRADE})
# What stands between a system and a solution that exists on paper.
OBSTACLES = (
    VERSION_CHOICES | STAYING | {Kind.HELD_VERSION, Kind.ABSENT, Kind.NEW, Kind.OUTDATED, Kind.OCCUPIED}
)
# What dpkg adds to the relations.
UNPACKING = frozenset({Kind.OVERWRITE, Kind.OCCUPIED, Kind.ORDER, Kind.AROUND_LOOP})
# These stop every command of apt.
STANDSTILLS = frozenset({Kind.JOURNAL, Kind.NO_ARCHIVE})
