"""The manual's examples are run. Those that need the reader's own files must at least be valid calls."""

import hashlib
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
import yaml
from repositories import deb, publish
from support import CHECKOUT, DATA, put, report, run, stanzas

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


@pytest.mark.parametrize("recipe", blocks(CHECKOUT / "docs/ci.md", "yaml"), ids=["github", "gitlab"])
def test_ci_recipe(recipe, server):
    """From the first publication on, for two architectures."""
    jobs = yaml.safe_load(recipe)
    steps = (
        [step.get("run", "") for step in jobs["jobs"]["check"]["steps"]]
        if "jobs" in jobs
        else jobs["check-repository"]["script"]
    )
    [command] = [step for step in steps if step.startswith("debconf-diag")]
    command = re.sub(r"https://\w+\.example\.org", f"http://{server.address}", command)
    arguments = shlex.split(command.replace("$GITHUB_STEP_SUMMARY", "summary.md"))[1:]

    def offer(folder, *packages):
        shutil.rmtree(folder, ignore_errors=True)
        files = {}
        for arch in ("amd64", "arm64"):
            own = [package.replace(";", f":{arch};", 1) for package in packages]
            debs = [Path(deb(f"{folder}/pool/{n}_{arch}.deb", p)).read_bytes() for n, p in enumerate(own)]
            entries = (
                f"{p}; Filename: pool/{n}_{arch}.deb; Size: {len(data)}; SHA256: {hashlib.sha256(data).hexdigest()}"
                for n, (p, data) in enumerate(zip(own, debs, strict=True))
            )
            files[f"main/binary-{arch}/Packages"] = stanzas(*entries).encode()
        publish(Path(folder, "dists", "bookworm" if folder == "debian" else "stable"), files)

    offer("debian", "lib; Section: libs")
    offer("repo", "app; Depends: lib")
    assert run(*arguments).status == 0
    offer("apt", "app; Depends: lib", "old; Depends: gone")
    offer("repo", "app; Depends: lib", "old; Depends: gone")
    assert run(*arguments).status == 0
    offer("repo", "app; Depends: lib (>= 2)", "old; Depends: gone")
    result = run(*arguments)
    assert (result.status, "2 of 4 packages are newly broken" in result.out) == (1, True)
    assert all(Path(name).stat().st_size for name in re.findall(r"check\.\w+", recipe))
