"""From the names of inputs to a setting."""

from collections.abc import Sequence
from dataclasses import replace

from debconf_diag.archive.document import STANDARD_INPUT, Document
from debconf_diag.archive.index import Index
from debconf_diag.archive.universe import Universe, architectures_of, likeliest_native
from debconf_diag.deadline import Deadline
from debconf_diag.diagnosis.results import Inputs, Notice
from debconf_diag.diagnosis.setting import Setting
from debconf_diag.errors import InputError


def load(inputs: Inputs, deadline: Deadline) -> Setting:
    indexes = [Index.scan(Document.from_file(path)) for path in dict.fromkeys(inputs.indexes)]
    notices = [Notice("empty-index", file=index.file) for index in indexes if not index.rows]
    native = inputs.architecture or guess_native(indexes, notices)
    return Setting(inputs, Universe(indexes, native), notices)


def relocated(inputs: Inputs, native: str, indexes: Sequence[str]) -> Inputs:
    """The inputs of a saved report, with `indexes` in place of its own if any are given."""
    if not indexes and STANDARD_INPUT in inputs.indexes:
        raise InputError("the report was made from standard input; give that index with -p")
    return replace(inputs, indexes=tuple(indexes) or inputs.indexes, architecture=native)


def guess_native(indexes: Sequence[Index], notices: list[Notice]) -> str:
    counts = architectures_of(indexes)
    native = likeliest_native(counts)
    if len(counts) > 1:
        notices.append(Notice("architecture-guessed", native, ", ".join(sorted(counts.keys() - {native}))))
    return native
