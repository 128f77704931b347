"""apt's JSON hook, called by the real apt on a scratch system, and by a stand-in for the apt of another day."""

import json
import os
import shlex
import socket
import subprocess

import pytest
from machines import Machine
from support import COMMAND, DATA, needs_program, put, run

pytestmark = needs_program("apt-get")


@pytest.fixture
def machine():
    mail = [f"{name}; Provides: mta; Conflicts: mta" for name in ("mailer", "relay")]
    machine = Machine().install(
        "lib", "desktop; Depends: mailer", mail[0], "spare", "held; Status: hold ok installed"
    )
    machine.offer("charts; Depends: lib (>= 2)", "lib", "editor", "held 2", "desktop; Depends: mailer", *mail)
    return machine.offer("lib 2", suite="next", release="NotAutomatic: yes\n").automatic("spare")


def added(machine, line, hook="", env=None):
    """What the hook adds. apt's own status and text must stay."""
    hook = hook or shlex.join([*COMMAND, "apt-hook", "--root", str(machine.root), "--timeout", "60"])
    hooks = [word for name in ("Install", "Upgrade") for word in ("-o", f"AptCli::Hooks::{name}::={hook}")]
    plain, hooked = (machine.simulate(*extra, *line.split(), env=env) for extra in ([], hooks))
    assert (hooked.returncode, hooked.stdout) == (plain.returncode, plain.stdout)
    assert hooked.stderr.endswith(plain.stderr)
    text = hooked.stderr.removesuffix(plain.stderr)
    assert len(text.splitlines()) <= 14
    return " ".join(text.split())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("install charts", "apt-get install -t next charts"),
        ("install -y held+ editor held=2 charts", "More: debconf-diag apt-get install -y"),
        ("install edtior", "Did you mean editor?"),
        (
            "install relay",
            "apt would remove desktop and mailer relay conflicts with mta, which the installed mailer provides. # More",
        ),
        ("remove mailer", "loses desktop"),
    ],
)
def test_it_speaks_of_a_failure_and_of_losses(machine, line, words):
    assert words in added(machine, line).replace("-t next-name", "-t next")


@pytest.mark.parametrize(
    "line", ["install editor", "install -t next charts", "remove desktop", "autoremove", "upgrade"]
)
def test_it_is_silent_otherwise(machine, line):
    assert added(machine, line) == ""


def test_it_is_silent_when_switched_off_out_of_time_or_in_error(machine):
    assert added(machine, "install charts", env={"DEBCONF_DIAG_HOOK": "off"}) == ""
    for options in (["--root", "/nonexistent"], ["--root", str(machine.root), "--timeout", "0.0001"]):
        assert added(machine, "install charts", shlex.join([*COMMAND, "apt-hook", *options])) == ""


@pytest.mark.parametrize("program", ["/nonexistent", "/bin/false", "./interrupted"])
def test_the_conffile_does_no_harm_if_the_program_is_gone_crashes_or_is_interrupted(machine, program):
    # Ctrl-C also reaches the shell that apt has started.
    os.chmod(put("interrupted", "#!/bin/sh\nkill -INT $PPID $$\n"), 0o755)
    [hook] = {
        line.split('"')[1]
        for line in (DATA / "apt.conf.d/80debconf-diag").read_text().splitlines()
        if line[0] != "/"
    }
    for line in ("install editor", "install charts"):
        assert added(machine, line, hook.replace("/usr/bin/debconf-diag", os.path.abspath(program))) == ""


def test_a_protocol_that_it_does_not_know():
    ours, theirs = socket.socketpair()
    with ours, theirs:
        environment = {**os.environ, "APT_HOOK_SOCKET": str(theirs.fileno())}
        hook = subprocess.Popen(
            [*COMMAND, "apt-hook"], pass_fds=[theirs.fileno()], env=environment, stderr=subprocess.PIPE
        )
        ours.sendall(b'{"method":"org.debian.apt.hooks.hello","id":0,"params":{"versions":["7.0"]}}\n\n')
        assert json.loads(ours.recv(4096))["result"] == {"version": "7.0"}
        ours.sendall(
            b'{"method":"org.debian.apt.hooks.install.fail"}\n\n{"method":"org.debian.apt.hooks.bye"}\n\n'
        )
        assert (hook.communicate()[1], hook.returncode) == (b"", 0)


def test_called_by_hand_it_says_what_it_is_for():
    assert "for apt to call" in run("apt-hook").err
