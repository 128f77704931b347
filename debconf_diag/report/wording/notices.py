"""The sentences for notices and warnings."""

from typing import assert_never

from debconf_diag.report.wording.effects import recognisable_first
from debconf_diag.report.wording.english import listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.report.wording.typed_line import pattern_words
from debconf_diag.results.common import Notice
from debconf_diag.results.notices import NoticeKind

WARNING_TITLES = {
    "bad-file": "listed files that apt could not fetch",
    "file-clash": "packages that can be installed together and ship one file",
    "file-moved": "files that move between packages without Replaces and Breaks",
    "bad-architecture": "packages for an architecture that no machine has",
    "emptied": "indexes or architectures whose packages are all gone",
    "release-mismatch": "indexes that do not match their Release file",
    "release-expired": "Release files that have expired",
    "release-early": "Release files that are dated in the future",
    "version-went-back": "versions that sort below the published ones",
    "no-longer-together": "packages that can no longer be installed together",
    "suite-gone": "suites that only the baseline has",
    "copies-differ": "indexes whose compressed copies differ",
    "unlisted-file": "files that no index lists",
    "may-divert": "shared files that a preinst may divert",
    "architecture-skipped": "architectures that were not checked",
    "stale-ignore": "stale entries in the ignore file",
    "different-contents": "one name, version and architecture with different contents",
    "bad-version": "versions that dpkg would refuse",
    "ignored-provides": "Provides that apt ignores",
    "unmet-recommends": "Recommends that cannot be met",
    "virtual-without-default": "virtual dependencies with no preferred package",
}


_WHY_NOT_SIMULATED = {
    "declined": "apt was not to be asked",
    "no-apt": "there is no apt-get here",
    "no-status": "apt cannot read this kind of input",
    "other-solver": "this system's apt is set to use the solver {}",
    "failed": "apt could not simulate them ({})",
    "time": "time ran out",
}


def notice_words(wording: Wording, notice: Notice) -> str:
    who = wording.versioned(notice.package) if notice.package else ""
    subject, detail = notice.subject, notice.detail
    match notice.kind:
        case NoticeKind.ARCHITECTURE_GUESSED:
            return f"guessed that {subject} is the native architecture, not {detail}; --arch decides"
        case NoticeKind.EMPTY_INDEX:
            return f"{notice.file} is empty: it lists no packages"
        case NoticeKind.UNVERIFIED:
            return f"the signature of {subject} was not verified; --keyring FILE does that"
        case NoticeKind.ARCHITECTURES_APART:
            return f"each architecture of the repository was checked by itself: {subject}; --arch decides"
        case NoticeKind.ARCHITECTURE_SKIPPED:
            return f"{subject} was not checked, because the base has no packages for it"
        case NoticeKind.ARCHITECTURE_ABSENT:
            return f"no input has a package for {subject}, only for {detail}"
        case NoticeKind.BASELINE_LACKS:
            return f"the baseline has no index for {subject}, so all that is broken there counts as new"
        case NoticeKind.NOTHING_SIGNED:
            return "--keyring verified nothing: only a repository with a Release file can be signed"
        case NoticeKind.NOT_BUILT:
            return f"{subject} is not built on {detail}"
        case NoticeKind.NOTHING_CHECKED:
            return f"no package was there to check for {subject}"
        case NoticeKind.UNMET_RECOMMENDS:
            return f"{who} recommends {subject}, which {detail}"
        case NoticeKind.DIFFERENT_CONTENTS:
            return f"{who} stands twice with different contents; the other is at {detail}"
        case NoticeKind.VIRTUAL_WITHOUT_DEFAULT:
            return f"{who} depends on {subject} with no preferred package, so apt picks one of {detail}"
        case NoticeKind.STALE_IGNORE:
            return f"the ignore entry {subject} matches no broken package any more"
        case NoticeKind.MISSING_LISTS:
            return f"apt has no list for {subject}, so its packages are unknown; run apt update"
        case NoticeKind.NO_LISTS:
            return f"apt has no list for {subject}; run apt update"
        case NoticeKind.UNFINISHED:
            return f"{subject}; run dpkg --configure -a"
        case NoticeKind.INTERRUPTED:
            return f"{subject}; run apt-get --fix-broken install"
        case NoticeKind.NOT_SIMULATED:
            return (
                f"the commands are not confirmed, because {_WHY_NOT_SIMULATED.get(subject, subject).format(detail)}; "
                "read apt's own list before you agree to it"
            )
        case NoticeKind.APT_REFUSES:
            return f"a plan exists, but no command of apt gets through with it: {detail}"
        case NoticeKind.PLAIN_DIFFERS:
            return _plain_words(wording, notice)
        case NoticeKind.SOURCE_ADDED:
            return f"this answer supposes the source {subject}, which you would have to add first"
        case NoticeKind.SOURCE_DROPPED:
            return f"this answer supposes that the source {subject} is gone, which you would have to see to first"
        case NoticeKind.BLANK_LINE:
            return f"the status of {subject} has a line of spaces alone, which dpkg warns of"
        case NoticeKind.ARCHITECTURE_NOT_ENABLED:
            return f"{subject} is not enabled here; run dpkg --add-architecture {subject}, then apt update"
        case NoticeKind.HOLD_OVERRIDDEN:
            return f"{subject} is on hold; asking for it by name overrides that, once you confirm"
        case NoticeKind.PHASED:
            return f"{who} is a phased update ({detail}) that an upgrade would keep back here, but install takes it"
        case NoticeKind.NO_ARCHIVE:
            return f"{who} is in no enabled source, so apt cannot install it again"
        case NoticeKind.MENDS_BREAKAGE:
            return "the system has broken packages now, and this request mends them"
        case NoticeKind.NO_NEW_PACKAGES:
            return "the request needs new packages, which this kind of upgrade may not install"
        case NoticeKind.FILE_CLASH:
            return f"dpkg would not let {who} overwrite {detail}, which belongs to {subject}"
        case NoticeKind.MAY_DIVERT:
            return f"{who} ships {detail}, as {subject} does; its preinst calls dpkg-divert, so dpkg may allow that"
        case NoticeKind.OVERWRITE_FORCED:
            return f"{who} will overwrite {detail} of {subject}, since dpkg is set to force that"
        case NoticeKind.ALIASED_FILE:
            return f"{who} will overwrite {detail} of {subject} through the merged /usr, and dpkg will not notice"
        case NoticeKind.FILES_UNREAD:
            return f"the files of {who} were not compared with those installed: {subject}"
        case NoticeKind.BAD_FILE:
            return f"{subject}, the file of {who}: {detail}"
        case NoticeKind.BAD_ARCHITECTURE:
            return f"{who} can be installed nowhere, since no machine has that architecture"
        case NoticeKind.FILE_MOVED:
            return f"{who} takes {detail} over from the published {subject}, so the upgrade can fail"
        case NoticeKind.VERSION_WENT_BACK:
            return _went_back_words(who, notice.package.version if notice.package else "", subject)
        case NoticeKind.NO_LONGER_TOGETHER:
            return f"{who} and {subject} can no longer be installed together: {detail}"
        case NoticeKind.PAIRS_UNTRIED:
            return "there are so many pairs of packages that may clash that not every pair was tried, or told"
        case NoticeKind.SUITE_GONE:
            return f"the suite {subject} is gone, so apt update will fail for those who use it"
        case NoticeKind.BASES_MIXED:
            return f"the base has {subject}, which were taken together; --matrix tries each by itself"
        case NoticeKind.BASE_SHARED:
            return f"every suite was also given {subject}, which is no release of a distribution"
        case NoticeKind.BASELINE_UNREAD:
            return f"the files of the published {who} were not compared with the new ones: {subject}"
        case NoticeKind.POOL_ELSEWHERE:
            return f"none of the listed files is under {subject}; if they lie elsewhere, name that folder with --pool"
        case NoticeKind.EMPTIED if notice.file and detail:
            return (
                f"the baseline has packages for {subject}, which Release still names, and now there are none"
            )
        case NoticeKind.EMPTIED if notice.file:
            return f"{notice.file} is empty, though the baseline has packages in it for {subject}"
        case NoticeKind.EMPTIED:
            return f"the baseline has packages for {subject}, and now there are none"
        case NoticeKind.RELEASE_MISMATCH:
            return subject
        case NoticeKind.RELEASE_EXPIRED:
            return f"the Release file was valid until {subject}, so apt refuses it"
        case NoticeKind.COPIES_DIFFER:
            return f"this index differs from {subject}, which apt takes and which was checked"
        case NoticeKind.UNLISTED_FILE:
            return f"{notice.file} is in no index"
        case NoticeKind.LEFT_OUT:
            return f"not checked: {subject} ({notice.file})"
        case NoticeKind.BASELINE_MISSING:
            return f"{subject} is not published yet, so all breakage counts as new"
        case NoticeKind.UNREADABLE:
            return (
                f"{notice.file} may not be read by this user, so it is left out; root may get another answer"
            )
        case NoticeKind.RUN_TOGETHER:
            return f"a second {subject} field: apt reads two records as one unless the line between is quite empty"
        case NoticeKind.DAMAGED_STANZA:
            return f"the stanza of {subject} was passed over, and apt itself may stop at it: {detail}"
        case NoticeKind.POLICY_SLIP:
            return f"a likely mistake in the policy: {subject}"
        case NoticeKind.IDLE_EXCLUSION:
            return f"no package matches the exclusion {subject}"
        case NoticeKind.BAD_VERSION:
            return f"dpkg would refuse the version of {who}: {detail}; it is compared as apt does"
        case NoticeKind.IGNORED_PROVIDES:
            return f"{who} provides {detail}, which apt ignores: a Provides takes only ="
        case NoticeKind.RELEASE_EARLY:
            return f"the Release file is dated {subject}, which is in the future, so apt refuses it; is the clock right?"
        case NoticeKind.AFTER_COMMANDS:
            return f"this is about the system as the line has left it after {subject}"
        case NoticeKind.NOT_REACHED:
            return f"this is the first command that fails; the line goes on with {subject}, which was not looked into"
        case NoticeKind.PASSED_OVER:
            return f"passed over: {subject}; if one of those adds a source, name it with --add-source"
        case NoticeKind.OTHER_RESOLVER:
            return "these are apt's plans; aptitude has a resolver of its own, which may offer others"
        case NoticeKind.NO_VERIFIER:
            return "no signature was checked, since neither gpgv nor sqv is here"
        case NoticeKind.UPDATE_IS_NO_CURE:
            return "the sources were read as they are now, and apt-get update would not cure this"
        case NoticeKind.UPDATE_SUPPOSED:
            return "apt has no lists yet, so this answer supposes that you run apt-get update first"
        case NoticeKind.NOT_INSTALLED:
            return f"{subject} is not installed, so there is nothing of it to remove"
        case NoticeKind.READ_AS_PATTERN:
            return pattern_words(wording, subject, detail)
        case _:
            assert_never(notice.kind)


def _went_back_words(who: str, version: str, published: str) -> str:
    epoch, has_epoch, _ = published.partition(":")
    text = f"{who} sorts below the published {published}, so apt will not upgrade to it"
    if has_epoch and ":" not in version:
        return f"{text}; keep the epoch, as in {epoch}:{version}"
    if published.startswith(version) and published[len(version)] != ".":
        return f"{text}; only ~ marks a pre-release, so this one needs a version such as {version}.0"
    return text


def _plain_words(wording: Wording, notice: Notice) -> str:
    if notice.subject:
        names = listing(recognisable_first(notice.subject.split(", ")), "and", wording.most)
        return f"a plain apt-get install would remove {names}"
    if notice.detail:
        return "apt refuses a plain apt-get install"
    return "a plain apt-get install would take another way"
