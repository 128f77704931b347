"""The command of the manual's CI recipes, on repositories of two suites that real tools have made."""

import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml
from repositories import deb, suite
from support import CHECKOUT, needs_program, put, run

MANUAL = (CHECKOUT / "docs/ci.md").read_text()
RECIPES = re.findall(r"^```yaml\n(.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)
ARCHITECTURES = ("amd64", "arm64")


def tool(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def by_reprepro(suites):
    stanzas = (f"Codename: {name}\nArchitectures: amd64 arm64\nComponents: main\n" for name in suites)
    put("repo/conf/distributions", "\n".join(stanzas))
    for name, debs in suites.items():
        tool("reprepro", "-b", "repo", "-S", "misc", "-P", "optional", "includedeb", name, *debs)


def by_aptly(suites):
    shutil.rmtree("aptly", ignore_errors=True)
    aptly = ["aptly", "-config=" + put("aptly.conf", json.dumps({"rootDir": f"{Path.cwd()}/aptly"}))]
    for name, debs in suites.items():
        tool(*aptly, "repo", "create", name)
        tool(*aptly, "repo", "add", name, *debs)
        tool(*aptly, "publish", "repo", "-skip-signing", "-skip-contents", f"-distribution={name}", name)
    shutil.copytree("aptly/public", "repo")


def publish(make, version, **needs):
    """What was in repo/ becomes the published repository."""
    shutil.rmtree("published", ignore_errors=True)
    if Path("repo/pool").exists():
        Path("repo").rename("published")
    shutil.rmtree("repo", ignore_errors=True)
    make(
        {
            name: [
                deb(f"debs/app_{version}~{name}_{arch}.deb", f"app:{arch} {version}~{name}; Depends: {need}")
                for arch in ARCHITECTURES
            ]
            for name, need in needs.items()
        }
    )


def command_of(recipe):
    jobs = yaml.safe_load(recipe)
    if "jobs" in jobs:
        steps = [step.get("run", "") for step in jobs["jobs"]["check"]["steps"]]
    else:
        steps = jobs["check-repository"]["script"]
    [command] = [step for step in steps if step.startswith("debconf-diag")]
    return shlex.split(command.replace("$GITHUB_STEP_SUMMARY", "summary.md"))[1:]


@needs_program("dose-distcheck")
@pytest.mark.parametrize(
    ("recipe", "make"),
    [
        pytest.param(RECIPES[0], by_reprepro, marks=needs_program("reprepro"), id="github-reprepro"),
        pytest.param(RECIPES[1], by_aptly, marks=needs_program("aptly"), id="gitlab-aptly"),
    ],
)
def test_from_the_first_publication_on(recipe, make, server):
    [bases] = re.findall(r"^```text\n(Types: deb.*?)^```", MANUAL, re.MULTILINE | re.DOTALL)
    put("bases.sources", bases.replace("https://mirror.example.org", f"http://{server.address}"))
    address = f"http://{server.address}/published"
    put("published.sources", f"Types: deb\nURIs: {address}\nSuites: bookworm trixie\nComponents: main\n")
    for name, library in (("bookworm", "libssl3"), ("trixie", "libssl3t64")):
        suite(f"debian/dists/{name}", *(f"{library}:{arch}" for arch in ARCHITECTURES))
        suite(f"debian/dists/{name}-updates", *(f"tzdata:{arch}" for arch in ARCHITECTURES))
    arguments = [*command_of(recipe), "--also", "json=report.json"]
    for version in (1, 2):
        publish(make, version, bookworm="libssl3, tzdata", trixie="libssl3t64")
        result = run(*arguments, "--fail-on", "all")
        assert result.status == 0, result
    publish(make, 3, bookworm="libssl3t64", trixie="libssl3t64")
    result = run(*arguments)
    assert (result.status, "1 package is newly broken in bookworm" in result.out) == (1, True)
    assert all(Path(name).stat().st_size for name in re.findall(r"check\.\w+", recipe))
    found = json.loads(Path("report.json").read_text())
    for tally in found["architectures"]:
        name, arch = tally["suite"], tally["architecture"]
        own, *base = (
            f"deb://{folder}/main/binary-{arch}/Packages"
            for folder in (f"repo/dists/{name}", f"debian/dists/{name}", f"debian/dists/{name}-updates")
        )
        call = ["dose-distcheck", "-f", f"--fg={own}", *(f"--bg={each}" for each in base)]
        doses = re.findall(r"package: (\S+)", subprocess.run(call, capture_output=True, text=True).stdout)
        assert doses == [p["package"] for p in found["broken"] if (p["suite"], p["native"]) == (name, arch)]
