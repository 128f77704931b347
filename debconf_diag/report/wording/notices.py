"""The sentences for notices and warnings."""

from debconf_diag.report.wording.effects import recognisable_first
from debconf_diag.report.wording.english import listing
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.common import Notice

WARNING_TITLES = {
    "bad-file": "listed files that apt could not fetch",
    "file-clash": "packages that can be installed together and ship one file",
    "bad-architecture": "packages for an architecture that no machine has",
    "emptied": "architectures whose packages are all gone",
    "release-mismatch": "indexes that do not match their Release file",
    "release-expired": "Release files that have expired",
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


_EXCUSES = {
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
    return {
        "architecture-guessed": f"guessed that {subject} is the native architecture, not {detail}; --arch decides",
        "empty-index": f"{notice.file} is empty: it lists no packages",
        "unverified": f"the signature of {subject} was not verified; --keyring FILE does that",
        "architectures-apart": f"each architecture of the repository was checked by itself: {subject}; --arch decides",
        "architecture-skipped": f"{subject} was not checked, because the base has no packages for it",
        "architecture-absent": f"no input has a package for {subject}, only for {detail}",
        "baseline-lacks": f"the baseline has no index for {subject}, so all that is broken there counts as new",
        "nothing-signed": "--keyring verified nothing: only a repository with a Release file can be signed",
        "not-built": f"{subject} is not built on {detail}",
        "nothing-checked": f"no package was there to check for {subject}",
        "unmet-recommends": f"{who} recommends {subject}, which {detail}",
        "different-contents": f"{who} stands twice with different contents; the other is at {detail}",
        "virtual-without-default": f"{who} depends on {subject} with no preferred package, so apt picks one of {detail}",
        "stale-ignore": f"the ignore entry {subject} matches no broken package any more",
        "missing-lists": f"apt has no list for {subject}, so its packages are unknown; run apt update",
        "no-lists": f"apt has no list for {subject}; run apt update",
        "unfinished": f"{subject}; run dpkg --configure -a",
        "interrupted": f"{subject}; run apt-get --fix-broken install",
        "not-simulated": f"the commands are not confirmed, because {_EXCUSES.get(subject, subject).format(detail)}; "
        "read apt's own list before you agree to it",
        "apt-refuses": f"a plan exists, but no command of apt gets through with it: {detail}",
        "plain-differs": _plain_words(wording, notice),
        "source-added": f"this answer supposes the source {subject}, which you would have to add first",
        "source-dropped": f"this answer supposes that the source {subject} is gone, which you would have to see to first",
        "blank-line": f"the status of {subject} has a line of spaces alone, which dpkg warns of",
        "architecture-not-enabled": f"{subject} is not enabled here; run dpkg --add-architecture {subject}, then apt update",
        "hold-overridden": f"{subject} is on hold; asking for it by name overrides that, once you confirm",
        "phased": f"{who} is a phased update ({detail}) that an upgrade would keep back here, but install takes it",
        "no-archive": f"{who} is in no enabled source, so apt cannot install it again",
        "mends-breakage": "the system has broken packages now, and this request mends them",
        "no-new-packages": "the request needs new packages, which this kind of upgrade may not install",
        "file-clash": f"dpkg would not let {who} overwrite {detail}, which belongs to {subject}",
        "may-divert": f"{who} ships {detail}, as {subject} does; its preinst calls dpkg-divert, so dpkg may allow that",
        "overwrite-forced": f"{who} will overwrite {detail} of {subject}, since dpkg is set to force that",
        "aliased-file": f"{who} will overwrite {detail} of {subject} through the merged /usr, and dpkg will not notice",
        "files-unread": f"the files of {who} were not compared with those installed: {subject}",
        "bad-file": f"{subject}, the file of {who}: {detail}",
        "bad-architecture": f"{who} can be installed nowhere, since no machine has that architecture",
        "emptied": f"the baseline has packages for {subject}, and now there are none",
        "release-mismatch": subject,
        "release-expired": f"the Release file was valid until {subject}, so apt refuses it",
        "copies-differ": f"this index differs from {subject}, which apt takes and which was checked",
        "unlisted-file": f"{notice.file} is in no index",
        "left-out": f"not checked: {subject} ({notice.file})",
        "baseline-missing": f"{subject} is not published yet, so all breakage counts as new",
        "unreadable": f"{notice.file} may not be read by this user, so it is left out; root may get another answer",
        "run-together": f"a second {subject} field: apt reads two records as one unless the line between is quite empty",
        "damaged-stanza": f"the stanza of {subject} was passed over, and apt itself may stop at it: {detail}",
        "policy-slip": f"a likely mistake in the policy: {subject}",
        "idle-exclusion": f"no package matches the exclusion {subject}",
        "bad-version": f"dpkg would refuse the version of {who}: {detail}; it is compared as apt does",
        "ignored-provides": f"{who} provides {detail}, which apt ignores: a Provides takes only =",
    }.get(notice.kind, f"{notice.kind}: {subject} {detail}")


def _plain_words(wording: Wording, notice: Notice) -> str:
    if notice.subject:
        names = listing(recognisable_first(notice.subject.split(", ")), "and", wording.most)
        return f"a plain apt-get install would remove {names}"
    return (
        "apt refuses a plain apt-get install"
        if notice.detail
        else "a plain apt-get install would take another way"
    )
