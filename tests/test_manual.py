"""The manual's examples are run. Those that need the reader's own files must at least be valid calls."""

import io
import os
import re
import shlex
import sys
from pathlib import Path

import manual_machines
import pytest
from support import CHECKOUT, DATA, needs_program, put, report, run

from debconf_diag.about import VERSION
from debconf_diag.cli.parser import parse

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
PIPE = "docker save app | "


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL
    )


def on_machines(page):
    """The name of a machine of `manual_machines`, and an example about it."""
    pattern = r"^<!-- (\w+) -->\n```console\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def output_of(command, site):
    program, *arguments = shlex.split(command.removeprefix(PIPE))
    if program == "cat":
        return Path(*arguments).read_text(encoding="utf-8")
    if site is not None and arguments[0] != "check" and "--root" not in arguments:
        arguments += ["--root", site.root]
    result = run(*arguments)
    assert result.err == "", command
    return result.out


def without_versions(text):
    return re.sub(r"\bapt \d[\d.]*", "apt", text).replace(f"debconf-diag {VERSION}", "debconf-diag")


def hold_against(page, block, site=None):
    """What apt itself prints is left to its own test."""
    text = ""
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        text += f"$ {command}\n{shown if command.startswith('sudo apt') else output_of(command, site)}"
    if site is not None:
        text = text.replace(site.server.address + "/site", "mirror.example.org").replace(
            "127.0.0.1", "example.org"
        )
        text = text.replace("[trusted=yes] ", "")  # the server has no key, and nobody should copy that
    if os.environ.get("UPDATE_SNAPSHOTS"):
        whole = page.read_text(encoding="utf-8")
        page.write_text(whole.replace(f"```console\n{block}```", f"```console\n{text}```"), encoding="utf-8")
    else:
        assert without_versions(text) == without_versions(block)


@needs_program("apt-get")
@pytest.mark.parametrize(
    ("page", "machine", "block"),
    [
        pytest.param(page, *example, id=f"{page.stem}-{example[0]}")
        for page in PAGES
        for example in on_machines(page)
    ],
)
def test_an_example_on_a_machine(page, machine, block, site, monkeypatch):
    getattr(manual_machines, machine)(site)
    if PIPE in block:
        monkeypatch.setattr(
            sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(Path("app.tar").read_bytes())))
        )
    hold_against(page, block, site)


@needs_program("apt-get")
def test_the_readme_quotes_apt(site):
    [(machine, block)] = on_machines(PAGES[0])
    getattr(manual_machines, machine)(site)
    if int(site.apt("apt-get", "--version").stdout.split()[1].partition(".")[0]) > 2:
        pytest.skip("apt 3 has other words")
    command, *quoted = block.partition("\n$ debconf-diag")[0].splitlines()
    done = site.simulate(*command.split()[3:])
    assert quoted == (done.stdout + done.stderr).splitlines()[-len(quoted) :]


@pages
def test_examples(page):
    os.symlink(DATA, "data")
    others = [block for _, block in on_machines(page)]
    for block in blocks(page, "console"):
        if block not in others:
            hold_against(page, block)
    for block in blocks(page, "sh"):
        for call in re.findall(r"^(?:debconf-diag|scripts/run) ((?!\")[^!>#\n]+)", block, re.MULTILINE):
            assert parse(shlex.split(call)).command == re.sub("^'?(sudo|apt-get)$", "apt", call.split()[0])
    for block in blocks(page, "python"):
        exec(block, {})
    for block in blocks(page, "toml"):
        assert report("rules", "solve", put("example.toml", block), "--count")["count"] == 2


@pages
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^-\w ]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]
