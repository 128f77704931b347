"""What many tests need: short universes, the command line, and the optional outside data."""

import contextlib
import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from short_form import stanzas

from debconf_diag.about import VERSION
from debconf_diag.cli.main import main

CHECKOUT = Path(__file__).resolve().parents[2]
DATA = CHECKOUT / "data"
CASES = CHECKOUT / "tests/cases"
OUTSIDE = Path(os.environ.get("DEBCONF_DIAG_TEST_DATA", CHECKOUT.parent / "shared"))
ARCHIVE = OUTSIDE / "archive"
PUBLIC = OUTSIDE / "public"
COMMAND = [sys.executable, "-m", "debconf_diag"]

needs_archive = pytest.mark.skipif(not ARCHIVE.is_dir(), reason="the whole Debian indexes are not there")
needs_public = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the test data of apt, dpkg and dose3 is not there"
)


def needs_program(name):
    return pytest.mark.skipif(shutil.which(name) is None, reason=f"{name} is not installed")


def put(path, content):
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return str(path)


def index(*packages, name="Packages"):
    """Writes an index into the test's own folder, which is the working directory."""
    return put(name, stanzas(*packages))


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.out, self.err
        return json.loads(self.out)

    @property
    def words(self):
        """The output with its wrapping undone."""
        return " ".join(self.out.replace("│", " ").split())


def run(*arguments):
    out, err = io.TextIOWrapper(io.BytesIO(), "utf-8"), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(argument) for argument in arguments])
    out.flush()
    return Run(status, out.buffer.getvalue().decode(), err.getvalue())


def report(*arguments):
    return run(*arguments, "--format", "json").json


def spawn(*arguments, env=None, **options):
    """The command in a process of its own."""
    options.setdefault("capture_output", "stdout" not in options)
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], env={**os.environ, **(env or {})}, timeout=300, **options
    )


def names(packages):
    return sorted(package["package"] for package in packages)


def assert_snapshot(name, text):
    """Run the tests with UPDATE_SNAPSHOTS=1 to accept a change of wording."""
    text = re.sub(r"\bapt \d+(\.\d+)+", "apt N.N.N", text)  # whichever the machine has
    text = text.replace(f"debconf-diag {VERSION}", "debconf-diag N.N.N").replace(f'"{VERSION}"', '"N.N.N"')
    path = CHECKOUT / "tests/snapshots" / name
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(text, encoding="utf-8")
    assert text == path.read_text(encoding="utf-8")


def pigeonhole(services, ports):
    packages = ["all; Depends: " + ", ".join(f"service{s}" for s in range(services))]
    for s in range(services):
        packages += [f"s{s}-on-p{p}; Provides: service{s}, port{p}; Conflicts: port{p}" for p in range(ports)]
    return packages


def explain(request, *packages, options=()):
    return report("explain", *request.split(), "-p", index(*packages), "--arch", "amd64", *options)
