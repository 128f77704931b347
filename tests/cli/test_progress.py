"""On a terminal, a command says what it is doing."""

import os
import pty
import subprocess

import pytest
from support import DATA, spawn


@pytest.mark.parametrize(
    ("call", "stages"),
    [
        (["check", DATA / "mail.Packages"], ["Reading", "Checking amd64", "Explaining amd64"]),
        (
            ["explain", "postfix", "exim4", "-p", DATA / "bookworm.Packages"],
            ["Looking for a solution", "Finding causes"],
        ),
        (["apt-get", "upgrade", "--root", DATA / "machine", "--no-simulate"], ["Reading", "Finding reasons"]),
        (["rules", "solve", DATA / "rules/pc.lp"], ["Working on the rules"]),
    ],
)
def test_stages_show_only_on_a_terminal(call, stages):
    plain = spawn(*call)
    ours, theirs = pty.openpty()
    shown = spawn(*call, stdout=subprocess.PIPE, stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    with os.fdopen(ours, "rb", buffering=0) as terminal:
        screen = terminal.read(1 << 16).decode(errors="replace")
    assert [stage for stage in stages if stage not in screen] == []
    assert (plain.stderr, shown.returncode) == (b"", plain.returncode)
