"""Scratch systems for tests, and the real apt simulating on them."""

import json
import os
import re
import shlex
import subprocess
from pathlib import Path
from typing import NamedTuple

from apt_plans import effects_of, plan_of
from support import put, report, run, stanzas


class Advice(NamedTuple):
    report: dict
    text: str

    @property
    def first(self):
        return self.report if self.report["verdict"] == "installable" else self.report["repairs"][0]

    @property
    def commands(self):
        return [each["apt_get"] and " ".join(each["apt_get"]) for each in self.report["repairs"]]

    @property
    def words(self):
        return " ".join(self.text.split())

    @property
    def opening(self):
        return " ".join(" ".join(self.text.splitlines()[:6]).split())

    @property
    def situations(self):
        return [situation["kind"] for situation in self.report["situations"]]

    def reasons(self, key):
        """Why each package is `kept_back` or `lost`."""
        return {each["package"]: each["reason"] for each in self.report[key]}

    def changed(self, kind, **marks):
        """The names that the first command does this to."""
        changes = (c for c in self.first["effects"] or () if c["kind"] == kind and marks.items() <= c.items())
        return sorted(change["offer"]["package"]["package"] for change in changes)


class Machine:
    """A root folder. `packages` are in the short form of `support.stanzas`."""

    def __init__(self, root="root", architectures=("amd64",)):
        self.root = Path(root).resolve()
        self.architectures = architectures
        self.put("var/lib/dpkg/arch", "\n".join(architectures) + "\n")
        self.put("etc/apt/sources.list", "")
        for folder in ("apt.conf.d", "preferences.d", "sources.list.d"):
            (self.root / "etc/apt" / folder).mkdir(exist_ok=True)
        self.install()

    def put(self, path, text):
        return put(self.root / path, text)

    def install(self, *packages):
        status = (p if "Status:" in p else f"{p}; Status: install ok installed" for p in packages)
        self.put("var/lib/dpkg/status", stanzas(*status))
        return self

    def offer(self, *packages, suite="stable", site="example.org", release="", enabled=True, codename=None):
        prefix = f"var/lib/apt/lists/{site}_debian_dists_{suite}"
        fields = f"Origin: {site}\nLabel: L\nSuite: {suite}\nCodename: {codename or suite + '-name'}\nComponents: main\n"
        self.put(f"{prefix}_Release", f"{fields}Architectures: {' '.join(self.architectures)}\n{release}")
        for arch in self.architectures:
            own = [
                p
                for p in packages
                if (p.split(";")[0].split()[0].partition(":")[2] or "amd64") in (arch, "all")
            ]
            self.put(
                f"{prefix}_main_binary-{arch}_Packages",
                stanzas(*(f"{p}; Filename: p.deb; Size: 1" for p in own)),
            )
        with open(self.root / "etc/apt/sources.list", "a") as sources:
            sources.write(f"{'# ' * (not enabled)}deb [trusted=yes] http://{site}/debian {suite} main\n")
        return self

    def run(self, *arguments):
        return run("explain", "--root", self.root, *arguments)

    def explain(self, *arguments):
        return report("explain", "--root", self.root, *arguments)

    def automatic(self, *names):
        marks = (
            f"Package: {name}\nArchitecture: {self.architectures[0]}\nAuto-Installed: 1\n" for name in names
        )
        self.put("var/lib/apt/extended_states", "\n".join(marks))
        return self

    def configuration(self):
        archs = "".join(f'"{arch}";' for arch in self.architectures)
        return put(
            f"{self.root}.conf",
            f'Dir "{self.root}/"; Dir::State::status "{self.root}/var/lib/dpkg/status"; Dir::Log "/nonexistent";'
            f'Dir::Cache::pkgcache ""; Dir::Cache::srcpkgcache ""; Dir::Bin::ischroot "/bin/false";'
            f'APT::Architecture "amd64"; APT::Architectures {{ {archs} }}; APT::Solver::RunAsUser "root";\n',
        )

    def apt(self, program, *arguments, env=None):
        environment = {**os.environ, "APT_CONFIG": self.configuration(), "LC_ALL": "C", **(env or {})}
        return subprocess.run(
            [program, *map(str, arguments)], capture_output=True, text=True, env=environment
        )

    def dpkg_options(self):
        return [
            f"--root={self.root}",
            "--log=/dev/null",
            "--force-not-root",
            "--force-bad-path",
            "--force-script-chrootless",
        ]

    def dpkg(self, *arguments):
        """The real one, which changes this root alone."""
        for folder in ("info", "updates"):
            (self.root / "var/lib/dpkg" / folder).mkdir(exist_ok=True)
        call = ["dpkg", *self.dpkg_options(), *map(str, arguments)]
        return subprocess.run(call, capture_output=True, text=True, env={**os.environ, "LC_ALL": "C"})

    def carry_out(self, *arguments):
        """The real apt-get with the real dpkg, on this root alone."""
        for folder in ("var/cache/apt/archives/partial", "var/lib/apt/lists/partial", "log"):
            (self.root / folder).mkdir(parents=True, exist_ok=True)
        settings = [f"DPkg::Options::={option}" for option in self.dpkg_options()]
        settings += [f"Dir::Log={self.root}/log", "APT::Sandbox::User=root", "DPkg::Use-Pty=0"]
        return self.apt("apt-get", "-y", *(word for each in settings for word in ("-o", each)), *arguments)

    def plan(self, *arguments):
        return plan_of(self.configuration(), arguments)

    def advise(self, *arguments):
        """The report and its text, once apt has done with each of its commands just what the report says."""
        return self._confirmed(self.run(*arguments, "--also", "json=advice.json").out, arguments)

    def tell(self, line):
        """The same for an apt command line, whose proofs must also pass verify."""
        done = run(*shlex.split(line), "--root", self.root, "--also", "json=advice.json")
        advice = self._confirmed(done.out, line)
        assert done.status == (advice.report["verdict"] != "installable"), done.err
        verified = run("verify", "advice.json")
        assert verified.status == 0, (line, verified.out)
        return advice

    def _confirmed(self, text, arguments):
        found = json.loads(Path("advice.json").read_text())
        for command in (each for each in (found, *found["repairs"]) if each["apt_get"]):
            assert self.plan(*command["apt_get"]) == effects_of(command), (arguments, command["apt_get"])
            assert command["apt"] is None or self.plan("install", *command["apt"]) == effects_of(command)
            assert "--no-simulate" in arguments or command["simulated"], (arguments, found["notices"])
        return Advice(found, text)

    def simulate(self, *arguments, env=None):
        return self.apt("apt-get", "-s", *arguments, env=env)


def candidates_in(policy):
    """From the output of `apt-cache policy NAME...`."""
    found = re.findall(r"^(\S+?)(?::(\S+))?:\n  Installed: .*\n  Candidate: (.*)", policy, re.MULTILINE)
    return {(name, arch): None if version == "(none)" else version for name, arch, version in found}


def removed_by(simulation):
    return sorted(re.findall(r"^Remv (\S+)", simulation.stdout, re.MULTILINE))
