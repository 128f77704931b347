"""The manual's examples are run. Those that need the reader's own files must at least be valid calls."""

import os
import re
import shlex
from pathlib import Path

import pytest
from support import CHECKOUT, DATA, put, report, run

from debconf_diag.cli.parser import parse

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def transcript(block):
    text = ""
    for command in re.findall(r"^\$ (.*)", block, re.MULTILINE):
        program, *arguments = shlex.split(command)
        result = (
            run(*arguments)
            if program == "debconf-diag"
            else (0, Path(*arguments).read_text(encoding="utf-8"), "")
        )
        assert result[2] == "", command
        text += f"$ {command}\n{result[1]}"
    return text


def without_apts_version(text):
    return re.sub(r"\bapt \d[\d.]*", "apt", text)


@pages
def test_examples(page):
    os.symlink(DATA, "data")
    for block in blocks(page, "console"):
        if os.environ.get("UPDATE_SNAPSHOTS"):
            text = page.read_text(encoding="utf-8")
            page.write_text(
                text.replace(f"```console\n{block}```", f"```console\n{transcript(block)}```"),
                encoding="utf-8",
            )
        else:
            assert without_apts_version(transcript(block)) == without_apts_version(block)
    for block in blocks(page, "sh"):
        for call in re.findall(r"^(?:debconf-diag|scripts/run) ((?!\")[^!>#\n]+)", block, re.MULTILINE):
            assert parse(shlex.split(call)).command == re.sub("^'?(sudo|apt-get)$", "apt", call.split()[0])
    for block in blocks(page, "python"):
        exec(block, {})
    for block in blocks(page, "toml"):
        assert report("rules", "solve", put("example.toml", block), "--count")["count"] == 2


@pages
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.MULTILINE
            )
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]
