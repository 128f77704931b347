"""What apt-get update would do, done in memory with our own downloader."""

import queue
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from debconf_diag.deadline import POLL_SECONDS, Deadline
from debconf_diag.debug import log, step
from debconf_diag.errors import InputError, NotPublishedError, OutOfTimeError, SourceError
from debconf_diag.indexes.access import Access
from debconf_diag.indexes.apt_files import truth
from debconf_diag.indexes.release import Suite
from debconf_diag.indexes.source_line import SourceLine, without_secrets
from debconf_diag.progress import Progress
from debconf_diag.results.notices import NoticeKind
from debconf_diag.results.source_faults import SourceFault
from debconf_diag.system.disk.channel import ReleaseFile
from debconf_diag.system.disk.client import AptClient
from debconf_diag.system.disk.lists import Entry, Lists, prefix_of
from debconf_diag.system.disk.overlay import Overlay
from debconf_diag.system.disk.tree import Tree

_AT_ONCE = 6
# However slow the sources are, the answer keeps the rest of the time.
_SHARE_OF_TIME = 0.5


class Failure(NamedTuple):
    fault: SourceFault
    detail: str = ""


class Fetched(NamedTuple):
    """One source. `files` are the lists that would change, by their paths. A source that fails keeps its old ones."""

    files: Mapping[str, bytes | None] = {}
    failure: Failure | None = None
    has_news: bool = False
    is_unchecked: bool = False


class Update(NamedTuple):
    """All sources, and the system's `tree` with their lists."""

    tree: Tree
    outcomes: Sequence[tuple[SourceLine, Fetched]]

    @property
    def has_news(self) -> bool:
        """Whether any list of packages would change."""
        return any(fetched.has_news for _, fetched in self.outcomes)

    @property
    def failures(self) -> list[tuple[SourceLine, Failure]]:
        return [(line, fetched.failure) for line, fetched in self.outcomes if fetched.failure]


class Fetcher:
    """It asks for each source once, however many what-ifs share it. Sources indexes come only `for_builds`."""

    def __init__(
        self, deadline: Deadline, progress: Progress, auth_files: Sequence[str], *, for_builds: bool
    ) -> None:
        self._deadline = deadline
        self._progress = progress
        self._auth_files = auth_files
        self._for_builds = for_builds
        self._known: dict[str, Fetched] = {}

    @step("fetch")
    def update(self, lists: Lists) -> Update:
        fetched = self._fetch(lists, lists.lines, with_indexes=True)
        files = {path: content for each in fetched for path, content in each.files.items()}
        return Update(Overlay(lists.tree, files), list(zip(lists.lines, fetched, strict=True)))

    def first_working(self, lists: Lists, lines: Sequence[SourceLine]) -> SourceLine | None:
        """The first that has a Release file which apt would accept."""
        fetched = self._fetch(lists, lines, with_indexes=False)
        return next((line for line, each in zip(lines, fetched, strict=True) if each.files), None)

    def _fetch(self, lists: Lists, lines: Sequence[SourceLine], *, with_indexes: bool) -> list[Fetched]:
        patience = Deadline(self._deadline.remaining() * _SHARE_OF_TIME)
        client = AptClient(lists.tree, lists.config)
        access = Access(patience, None, Progress(), self._auth_files, lambda: client, patient=False)
        keys = [repr((line[:5], with_indexes)) for line in lines]
        due = {key: line for key, line in zip(keys, lines, strict=True) if key not in self._known}

        def work(key: str) -> Fetched:
            line = due[key]
            is_wanted = with_indexes and (line.kind == "deb" or self._for_builds)
            return _one(
                lists, lists.entry(line), line.indexes(lists.architectures) if is_wanted else [], access
            )

        if due:
            self._progress.start("Fetching the sources", len(due))
        done = _side_by_side(work, due, patience, self._progress)
        for key, line in due.items():
            self._known[key] = done.get(key) or Fetched(failure=Failure("slow"))
            log.debug("fetched %s: %s", without_secrets(line.folder), self._known[key].failure or "fine")
        return [self._known[key] for key in keys]


def _side_by_side(
    work: Callable[[str], Fetched], keys: Iterable[str], patience: Deadline, progress: Progress
) -> dict[str, Fetched]:
    """The results that come in time. A thread that hangs, as in looking up a name, is left behind."""
    results: queue.SimpleQueue[tuple[str, Fetched | Exception]] = queue.SimpleQueue()
    turns = threading.Semaphore(_AT_ONCE)

    def run(key: str) -> None:
        with turns:
            try:
                results.put((key, work(key)))
            except Exception as error:
                results.put((key, error))

    pending, done = set(keys), {}
    for key in keys:
        threading.Thread(target=run, args=(key,), daemon=True).start()
    while pending and patience.remaining():
        with suppress(queue.Empty):
            key, result = results.get(timeout=POLL_SECONDS)
            pending.remove(key)
            progress.advance()
            if isinstance(result, Fetched):
                done[key] = result
            elif not isinstance(result, OutOfTimeError):
                raise result
    return done


def _one(lists: Lists, entry: Entry, indexes: Sequence[str], access: Access) -> Fetched:
    if entry.prefix != prefix_of(entry.line):
        return Fetched()  # apt reads a snapshot in its place, which does not change
    if entry.line.uri.startswith("cdrom:") and not entry.listings:
        return Fetched(failure=Failure("no-release"))
    try:
        return _read(lists, entry, Suite(entry.line, access), indexes)
    except SourceError as error:
        return Fetched(failure=Failure(error.fault, without_secrets(error.message)))
    except NotPublishedError:
        return Fetched(failure=Failure("no-release"))
    except InputError as error:
        return Fetched(failure=Failure("damaged", without_secrets(error.message)))


def _read(lists: Lists, entry: Entry, suite: Suite, indexes: Sequence[str]) -> Fetched:
    """An index whose sums are those of the stored Release file is not downloaded."""
    release = ReleaseFile(suite.text)
    if failure := _untimely(suite) or _changed(lists, entry.release, release):
        return Fetched(failure=failure)
    files: dict[str, bytes | None] = {}

    def store(name: str, text: str | None) -> None:
        files.update(dict.fromkeys(lists.stored(entry.prefix + name)))
        if text:
            files[f"{lists.folder}/{(entry.prefix + name).replace('%', '%2525')}"] = text.encode("latin-1")

    has_news = has_any = False
    for index in indexes:
        name = index.replace("/", "_")
        is_stored = bool(lists.stored(entry.prefix + name))
        if is_stored and release.sums(index) and release.sums(index) == entry.release.sums(index):
            continue
        document = suite.document(index) if suite.offers(index) else None
        store(name, document.text if document else None)
        has_news |= is_stored or bool(document and document.text)
        has_any |= document is not None
    if indexes and not release.exists and not has_any:
        return Fetched(failure=Failure("no-release"))
    store("InRelease", None)
    store("Release", suite.text)
    return Fetched(files, _unknown_components(entry.line, release), has_news, suite.is_unchecked)


def _untimely(suite: Suite) -> Failure | None:
    for notice in suite.untimeliness:
        return Failure(
            "expired" if notice.kind == NoticeKind.RELEASE_EXPIRED else "not-yet-valid", notice.subject
        )
    return None


def _changed(lists: Lists, old: ReleaseFile, new: ReleaseFile) -> Failure | None:
    """apt stops where a source has become another, until that is allowed."""
    setting = "acquire::allowreleaseinfochange"
    for field in ("origin", "label", "codename"):
        before, after = " ".join(old.words(field)), " ".join(new.words(field))
        is_allowed = truth(lists.config.get(f"{setting}::{field}") or lists.config.get(setting))
        if before and new.exists and before != after and not is_allowed:
            return Failure("changed", f"its {field.title()} has changed from {before} to {after or 'none'}")
    return None


def _unknown_components(line: SourceLine, release: ReleaseFile) -> Failure | None:
    listed = {component.rpartition("/")[2] for component in release.words("components")}
    unknown = [each for each in line.components if listed and each.rpartition("/")[2] not in listed]
    return Failure("no-component", " ".join(unknown)) if unknown else None
