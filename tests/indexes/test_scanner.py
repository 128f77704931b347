"""The fast scanner against python-debian and against the careful reader."""

import random

import pytest
from debian.deb822 import Deb822, PkgRelation
from oracle import random_universe, text_of

from debconf_diag.control.index import COLUMNS
from debconf_diag.control.relation import parse_entry
from debconf_diag.indexes.files import document_from
from debconf_diag.indexes.scanner import scan

MODERN = {"<": "<=", ">": ">="}


def respelt(rng, text):
    """The same stanzas with other fields among them, in another order, some folded or in another case."""
    stanzas = []
    for stanza in text.strip().split("\n\n"):
        lines = [*stanza.split("\n"), "Description: x\n Depends: not-this\n .\n more", "X-Depends: nor-this"]
        rng.shuffle(lines)
        if rng.random() < 0.5:
            lines = [
                rng.choice([line, line.replace(", ", ",\n  "), line[0].lower() + line[1:], line + " "])
                for line in lines
            ]
        stanzas.append("\n".join(lines))
    return "\n\n".join(stanzas) + "\n"


@pytest.mark.parametrize("seed", range(40))
def test_scanner_agrees_with_python_debian(seed):
    rng = random.Random(seed)
    text = respelt(rng, text_of(random_universe(rng, names=12)))
    index = scan(document_from(text.encode(), "Packages"))
    paragraphs = list(Deb822.iter_paragraphs(text, use_apt_pkg=False))
    for row, paragraph in zip(index.rows, paragraphs, strict=True):
        for name, value in zip(COLUMNS, row.groups(""), strict=False):
            if name in ("Package", "Version", "Architecture", "Multi-Arch", "Essential") or not value:
                assert value == paragraph.get(name, "")
                continue
            expected = [
                [(a["name"], a["archqual"] or "", *(a["version"] or ("", ""))) for a in entry]
                for entry in PkgRelation.parse_relations(paragraph[name])
            ]
            expected = [[(n, q, MODERN.get(op, op), v) for n, q, op, v in entry] for entry in expected]
            assert [parse_entry(entry) for entry in value.split(", ")] == expected
            assert text.split("\n")[index.line(row, name) - 1].lower().startswith(name.lower() + ":")
