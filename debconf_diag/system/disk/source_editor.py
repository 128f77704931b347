"""Changes to a system's files of sources, in each file's own style. They are worked out, and never made."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from debconf_diag.indexes.apt_files import text_of
from debconf_diag.indexes.source_line import SourceLine, without_secrets
from debconf_diag.results.steps import Edit, RepairStep, Run
from debconf_diag.system.disk.lists import Lists

_TRUSTING = ("trusted", "allow-insecure", "allow-weak", "allow-downgrade-to-insecure")
_TRUSTING_OPTION = re.compile(rf"\s*\b(?:{'|'.join(_TRUSTING)})=[^\s\]]*")
_COMMENT_MARKS = re.compile(r"^[#\s]*")


class SourceEditor:
    """Changes add up. Line numbers stay those of the files as they are, so a changed line may hold several."""

    def __init__(self, lists: Lists) -> None:
        self._lists = lists
        self._before: dict[str, list[str]] = {}
        self._after: dict[str, list[str]] = {}

    def change(self, source: SourceLine, suite: str, uri: str = "") -> None:
        """Give it another suite, and perhaps another address. Its deb-src twin goes along."""
        for line in self._with_twins(source):
            if _is_deb822(line):
                self._replace(line, "suites", line.suite, suite)
                self._replace(line, "uris", line.uri, uri or line.uri)
            else:
                lines = self._lines(line.file)
                text = _with_word(lines[line.line - 1], line.suite, suite)
                lines[line.line - 1] = _with_word(text, line.uri, uri or line.uri)

    def disable(self, source: SourceLine) -> None:
        """In a stanza with several suites or addresses, only this one goes."""
        for line in self._with_twins(source):
            lines = self._lines(line.file)
            if not _is_deb822(line):
                lines[line.line - 1] = "# " + lines[line.line - 1].removeprefix("# ")
                continue
            uris, suites = self._words(line, "uris"), self._words(line, "suites")
            if line.suite not in suites or line.uri not in uris:
                continue  # its twin has seen to it
            if len(suites) > 1:
                self._replace(line, "suites", line.suite, "")
            elif len(uris) > 1:
                self._replace(line, "uris", line.uri, "")
            else:
                self._set_enabled(line, "no")

    def enable(self, source: SourceLine) -> None:
        if _is_deb822(source):
            self._set_enabled(source, "yes")
        else:
            lines = self._lines(source.file)
            lines[source.line - 1] = _COMMENT_MARKS.sub("", lines[source.line - 1])

    def add(self, like: SourceLine, suite: str, uri: str, components: Sequence[str]) -> None:
        """Add a source after one whose options it shares. Trust in one server is not passed on to another."""
        lines = self._lines(like.file)
        if not _is_deb822(like):
            options = "".join(re.findall(r"^\s*deb\s+(\[[^\]]*\])", self._before[like.file][like.line - 1]))
            if uri != like.uri:
                options = re.sub(r"\[\s*\]", "", _TRUSTING_OPTION.sub("", options))
            words = ["deb", options, uri, suite, *components]
            lines[like.line - 1] += "\n" + " ".join(filter(None, words))
        elif uri == like.uri and set(components) == set(like.components):
            lines[self._field(like, "suites")[-1]] += f" {suite}"
        else:
            own = {"uris": f"URIs: {uri}", "suites": f"Suites: {suite}"}
            own["components"] = f"Components: {' '.join(components)}"
            stanza = self._stanza(like)
            copy = {number: self._before[like.file][number] for number in stanza}
            for field, text in own.items():
                first, *rest = self._field(like, field)
                copy |= {first: text} | dict.fromkeys(rest, "#")
            if uri != like.uri:
                copy |= {number: "#" for field in _TRUSTING for number in self._field(like, field)}
            kept = (text for text in copy.values() if not text.startswith("#"))
            lines[stanza[-1]] += "\n\n" + "\n".join(kept)

    def steps(self) -> list[RepairStep]:
        """Each file from its end upwards, so that no step moves the line of a later one."""
        steps: list[RepairStep] = []
        for file, after in self._after.items():
            path = self._lists.tree.inside(file)
            for number, (old, new) in reversed(
                list(enumerate(zip(self._before[file], after, strict=True), 1))
            ):
                if old == new:
                    continue
                if without_secrets(old + "\n" + new) == old + "\n" + new:
                    steps.append(Edit(path, number, old, new))
                else:
                    steps.append(Run(("sed", "-E", "-i", f"{number}{{{';'.join(_sed(old, new))}}}", path)))
        return steps

    @property
    def shows_secret(self) -> bool:
        """Whether a change cannot be told without a password or a token."""
        told = " ".join(" ".join(step.run) for step in self.steps() if isinstance(step, Run)).replace(
            "\\", ""
        )
        return without_secrets(told) != told

    def files(self) -> dict[str, bytes]:
        """The changed files, by their paths on the system."""
        changed = (file for file, after in self._after.items() if after != self._before[file])
        return {self._lists.tree.inside(file): "\n".join(self._after[file]).encode() for file in changed}

    def _with_twins(self, source: SourceLine) -> list[SourceLine]:
        twins = (
            line for line in self._lists.lines if line.kind == "deb-src" and line.folder == source.folder
        )
        return [source, *twins]

    def _lines(self, file: str) -> list[str]:
        if file not in self._before:
            text = text_of(self._lists.tree.file(self._lists.tree.inside(file))[0])
            self._before[file] = [line.removesuffix("\r") for line in text.split("\n")]
            self._after[file] = list(self._before[file])
        return self._after[file]

    def _stanza(self, source: SourceLine) -> range:
        """The positions of its lines, from 0."""
        lines = [*self._before[source.file], ""]
        return range(source.line - 1, lines.index("", source.line - 1))

    def _field(self, source: SourceLine, name: str) -> list[int]:
        """The positions of the lines of a field."""
        found, current = [], ""
        for number in self._stanza(source):
            text = self._before[source.file][number]
            if not text.startswith(("#", " ", "\t")):
                current = text.partition(":")[0].strip().lower()
            if current == name and not text.startswith("#"):
                found.append(number)
        return found

    def _words(self, source: SourceLine, field: str) -> list[str]:
        text = " ".join(self._after[source.file][number] for number in self._field(source, field))
        return text.replace("$(ARCH)", self._lists.architectures[0]).partition(":")[2].split()

    def _replace(self, source: SourceLine, field: str, old: str, new: str) -> None:
        lines = self._lines(source.file)
        if new != old and new in self._words(source, field):
            new = ""
        for number in self._field(source, field):
            lines[number] = _with_word(lines[number], old, new)

    def _set_enabled(self, source: SourceLine, value: str) -> None:
        lines = self._lines(source.file)
        if numbers := self._field(source, "enabled"):
            lines[numbers[-1]] = f"Enabled: {value}"
        elif "\nEnabled: " not in lines[types := self._field(source, "types")[-1]]:
            lines[types] += f"\nEnabled: {value}"


def _is_deb822(source: SourceLine) -> bool:
    return source.file.endswith(".sources")


def _with_word(text: str, old: str, new: str) -> str:
    """The text with `new` for the first word that is `old`. With nothing for it, its space goes too."""
    word = rf'(?:(?<=[\s"\]])|(?<=^URIs:)|(?<=^Suites:)){re.escape(old)}(?![^\s"#])'
    return re.sub(word if new else rf"[ \t]*{word}", lambda _: new, text, count=1)


def _sed(old: str, new: str) -> Iterator[str]:
    """The commands that make `new` of a line. They count characters, so that they need not spell out a secret."""
    for place, line in enumerate(new.split("\n")):
        if place:
            yield "p"
        if line == f"# {old}":
            yield "s/^/# /"
        elif line != old:
            # From the end, so that the positions before a change still hold.
            before, after = (re.findall(r"\S+|\s+", text) for text in (old, line))
            for kind, start, end, first, last in reversed(
                SequenceMatcher(None, before, after, False).get_opcodes()
            ):
                if kind != "equal":
                    kept, gone = len("".join(before[:start])), len("".join(before[start:end]))
                    text = re.sub(r"[\\&|]", r"\\\g<0>", "".join(after[first:last]))
                    yield rf"s|^(.{{{kept}}}).{{{gone}}}|\1{text}|"
        old = line
