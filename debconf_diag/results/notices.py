"""Notices: what a reader should know of the input or the answer, though it changes no verdict."""

from enum import StrEnum, auto

# The `detail` of a release-mismatch that makes an index useless to apt.
MISSING_INDEX, WRONG_INDEX = "missing", "wrong"


class NoticeKind(StrEnum):
    """The values are those of `kind` in JSON. A comment says what `subject` holds, and after a semicolon `detail`."""

    @staticmethod
    def _generate_next_value_(name: str, start: int, count: int, last_values: list[str]) -> str:
        return name.lower().replace("_", "-")

    # The input
    ARCHITECTURE_ABSENT = auto()  # the architecture; those that are there
    ARCHITECTURE_GUESSED = auto()  # the architecture; the others
    BAD_VERSION = auto()  # ; the defect
    BLANK_LINE = auto()  # the package
    DAMAGED_STANZA = auto()  # the package; the defect
    EMPTY_INDEX = auto()
    IGNORED_PROVIDES = auto()  # ; the entry
    LEFT_OUT = auto()  # what was not checked
    NOTHING_SIGNED = auto()
    RUN_TOGETHER = auto()  # the field
    UNREADABLE = auto()
    UNVERIFIED = auto()  # the repository
    NO_VERIFIER = auto()
    UPDATE_IS_NO_CURE = auto()
    UPDATE_SUPPOSED = auto()

    # The question
    AFTER_COMMANDS = auto()  # the commands of a shell line that come before
    NOT_REACHED = auto()  # those that come after
    PASSED_OVER = auto()  # the programs of a shell line that were not looked into
    ARCHITECTURE_NOT_ENABLED = auto()  # the architecture
    IDLE_EXCLUSION = auto()  # the exclusion
    NOT_BUILT = auto()  # the source package; the architecture
    NOT_INSTALLED = auto()  # a name that was to be removed
    POLICY_SLIP = auto()  # the likely mistake
    READ_AS_PATTERN = auto()  # the word; the items that it stands for
    SOURCE_ADDED = auto()  # the source
    SOURCE_DROPPED = auto()  # the source

    # Filled from findings
    INTERRUPTED = auto()  # the package and its state
    MISSING_LISTS = auto()  # the list
    NO_LISTS = auto()  # the list
    UNFINISHED = auto()  # the package and its state

    # The plan and its command
    APT_REFUSES = auto()  # ; apt's words
    HOLD_OVERRIDDEN = auto()  # the package
    MENDS_BREAKAGE = auto()
    NO_ARCHIVE = auto()
    NO_NEW_PACKAGES = auto()
    NOT_SIMULATED = auto()  # the reason, as a word; its particulars
    OTHER_RESOLVER = auto()
    PHASED = auto()  # ; the percentage
    PLAIN_DIFFERS = auto()  # what a plain install would remove; apt's words if it refuses one

    # Files that two packages ship
    ALIASED_FILE = auto()  # the other package; the path
    FILE_CLASH = auto()  # the other package; the path
    FILES_UNREAD = auto()  # the reason
    MAY_DIVERT = auto()  # the other package; the path
    OVERWRITE_FORCED = auto()  # the other package; the path

    # check
    ARCHITECTURE_SKIPPED = auto()  # the architecture
    ARCHITECTURES_APART = auto()  # the architectures
    BAD_ARCHITECTURE = auto()
    BAD_FILE = auto()  # the file; the defect
    BASE_SHARED = auto()  # the bases that serve every suite
    BASES_MIXED = auto()  # the releases
    BASELINE_LACKS = auto()  # the architecture or the suite
    BASELINE_MISSING = auto()  # the baseline
    BASELINE_UNREAD = auto()  # the reason
    COPIES_DIFFER = auto()  # the copy that was checked
    DIFFERENT_CONTENTS = auto()  # ; where the other stanza is
    EMPTIED = auto()  # the architecture or the index; "gone" if there is no file for it
    FILE_MOVED = auto()  # the package that had it; the path
    NO_LONGER_TOGETHER = auto()  # the other package; the relations that keep them apart
    NOTHING_CHECKED = auto()  # the architecture
    PAIRS_UNTRIED = auto()
    POOL_ELSEWHERE = auto()  # the folder that was looked into
    RELEASE_EARLY = auto()  # the date
    RELEASE_EXPIRED = auto()  # the date
    RELEASE_MISMATCH = auto()  # the defect; MISSING_INDEX, WRONG_INDEX or nothing
    STALE_IGNORE = auto()  # the entry; its reason
    SUITE_GONE = auto()  # the suite
    UNLISTED_FILE = auto()
    UNMET_RECOMMENDS = auto()  # the relation; what is wrong with it
    VERSION_WENT_BACK = auto()  # the published version
    VIRTUAL_WITHOUT_DEFAULT = auto()  # the virtual name; its providers
