"""Machines that say what they are, whose sources are on loopback, and on which a repair's steps are carried out."""

import hashlib
import json
import os
import shlex
import subprocess
import time
from email.utils import formatdate
from pathlib import Path

import pytest
from apt_plans import effects_of
from machines import Advice, Machine
from support import put, run, stanzas

RELEASES = {
    "buster": ("debian", "10", "libc6 2.28-10"),
    "bookworm": ("debian", "12", "libc6 2.36-9"),
    "trixie": ("debian", "13", "libc6 2.41-12"),
    "jammy": ("ubuntu", "22.04", "libc6 2.35-0ubuntu3"),
    "noble": ("ubuntu", "24.04", "libc6 2.39-0ubuntu8"),
}
DAY = 86400


def pair(library, version):
    """A library, and the headers that need just that version of it."""
    return [f"{library} {version}", f"{library}-dev {version}; Depends: {library} (= {version})"]


class Diagnosis(Advice):
    @property
    def findings(self):
        return [(each["kind"], each["severity"]) for each in self.report["findings"]]

    @property
    def faults(self):
        return [kind for kind, severity in self.findings if severity == "fault"]

    @property
    def actions(self):
        return [repair["actions"][0]["kind"] for repair in self.report["repairs"]]


class Site(Machine):
    def __init__(self, server):
        super().__init__()
        self.server = server
        (self.root / "var/lib/apt/lists/partial").mkdir(parents=True)
        # The tests' releases must not end, however late the tests are run.
        for name in ("debian", "ubuntu"):
            table = Path(__file__).parents[2] / f"debconf_diag/system/disk/distro-info/{name}.csv"
            rows = [_never_ending(row) for row in table.read_text().splitlines()]
            self.put(f"usr/share/distro-info/{name}.csv", "\n".join(rows) + "\n")

    def runs(self, codename, *installed, offered=(), updates=(), days_old=0, **os_release):
        """An installation of a release, with its three suites in sources.list."""
        distribution, number, libc = RELEASES[codename]
        fields = {
            "NAME": distribution.title(),
            "ID": distribution,
            "VERSION_ID": number,
            "VERSION_CODENAME": codename,
        }
        self.put(
            "etc/os-release", "".join(f'{key}="{value}"\n' for key, value in (fields | os_release).items())
        )
        self.install(libc, *installed)
        self.lines = self.release(codename, *offered, updates=updates, days_old=days_old)
        return self.subscribe(*self.lines)

    def release(self, codename, *packages, updates=(), days_old=0):
        distribution, _, libc = RELEASES[codename]
        return [
            self.publish(distribution, codename, libc, *packages, days_old=days_old),
            self.publish(distribution, f"{codename}-updates", "tzdata 2", *updates, days_old=days_old),
            self.publish(distribution, f"{codename}-security", "tzdata 2", days_old=days_old),
        ]

    def publish(self, archive, suite, *packages, origin=None, days_old=0, head="", component="main"):
        """Puts a suite on the server, and gives its line. Its other components stay."""
        folder = Path(f"site/{archive}/dists/{suite}")
        put(
            folder / component / "binary-amd64/Packages",
            stanzas(*(f"{p}; Filename: p.deb; Size: 1" for p in packages)),
        )
        indexes = {path.relative_to(folder): path.read_bytes() for path in sorted(folder.rglob("Packages"))}
        sums = "".join(
            f" {hashlib.sha256(data).hexdigest()} {len(data)} {path}\n" for path, data in indexes.items()
        )
        date = formatdate(time.time() - days_old * DAY - 60, usegmt=True)
        put(
            folder / "Release",
            f"Origin: {origin or archive.title()}\nSuite: {suite}\nCodename: {suite}\nDate: {date}\nArchitectures: amd64\n"
            f"Components: {' '.join(dict.fromkeys(path.parts[0] for path in indexes))}\n{head}SHA256:\n{sums}",
        )
        return f"deb [trusted=yes] http://{self.server.address}/site/{archive} {suite} {component}"

    def subscribe(self, *lines, file=""):
        self.put(
            f"etc/apt/sources.list.d/{file}" if file else "etc/apt/sources.list",
            "".join(f"{x}\n" for x in lines),
        )
        return self

    def try_update(self):
        options = [
            "APT::Sandbox::User=root",
            "Acquire::Languages=none",
            "Acquire::Retries=0",
            "APT::Update::Error-Mode=any",
        ]
        done = self.apt("apt-get", "update", *(word for option in options for word in ("-o", option)))
        self.server.seen.clear()
        return done

    def update(self, days_ago=0):
        done = self.try_update()
        assert done.returncode == 0, done.stderr
        then = time.time() - days_ago * DAY
        for folder in ("lists", "lists/partial"):
            os.utime(self.root / "var/lib/apt" / folder, (then, then))
        return self

    def ask(self, line):
        """Without --fetch and without an update in the line, no source may be contacted."""
        done = run(*shlex.split(line), "--root", self.root, "--also", "json=advice.json")
        assert done.status != 2, done.err
        assert "--fetch" in line or "update" in line or not self.server.seen
        self.server.seen.clear()
        report = json.loads(Path("advice.json").read_text())
        assert (done.status == 0) == (report["verdict"] in ("installable", "passed"))
        assert run("render", "advice.json").out == done.out
        return Diagnosis(report, done.out)

    def follow(self, answer, number=0):
        """Carries out a repair, its last command with -s. Gives what that does, which must be what the repair says."""
        repair, plan = answer.report["repairs"][number], None
        assert repair["steps"]
        for step in repair["steps"]:
            if "file" in step:
                path = self.root / step["file"].lstrip("/")
                lines = path.read_text().splitlines()
                assert lines[step["line"] - 1] == step["old"]
                lines[step["line"] - 1] = step["new"]
                path.write_text("\n".join(lines) + "\n")
            elif step["run"][0] == "sed":
                subprocess.run([*step["run"][:-1], self.root / step["run"][-1].lstrip("/")], check=True)
            elif step["run"] == ["apt-get", "update"]:
                self.update()
            else:
                plan = self.plan(*step["run"][1:])
                assert plan is not None
                assert repair["effects"] is None or plan == effects_of(repair)
        return sorted(" ".join(filter(None, move)) for move in plan or ())


def _never_ending(row):
    cells = row.split(",")
    if cells[2] in ("bookworm", "trixie", "jammy", "noble"):
        cells[5:] = ["2999-01-01"]
    return ",".join(cells)


@pytest.fixture
def site(server):
    return Site(server)
