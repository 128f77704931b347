"""Text in narrow terminals, pipes and poor locales, and output that cannot be written."""

import os
import pty
import subprocess
from pathlib import Path

import pytest
from support import DATA, put, run, spawn

FAILING = ["explain", "postfix", "exim4", "-p", DATA / "bookworm.Packages"]


def on_terminal(**env):
    ours, theirs = pty.openpty()
    spawn(*FAILING, stdout=theirs, env={"TERM": "xterm", **env})
    os.close(theirs)
    with os.fdopen(ours, "rb", buffering=0) as terminal:
        return terminal.read(1 << 16)


@pytest.mark.parametrize("width", [24, 40, 60, 80, 200])
def test_lines_fit_the_width(width, monkeypatch):
    monkeypatch.setenv("COLUMNS", str(width))
    result = run(*FAILING, "--full")
    assert max(map(len, result.out.splitlines())) <= width
    assert "exim4-config" in result.out


def test_colour_only_on_a_terminal_that_wants_it():
    assert b"\x1b[" in on_terminal()
    assert b"\x1b" not in on_terminal(NO_COLOR="1")
    assert b"\x1b" not in spawn(*FAILING).stdout


@pytest.mark.parametrize("env", [{"LC_ALL": "C"}, {"LC_ALL": "", "LANG": "C"}, {"PYTHONIOENCODING": "ascii"}])
def test_ascii_locale(env):
    result = spawn(*FAILING, env=env)
    assert (result.returncode, result.stdout.isascii(), b"\\u" in result.stdout) == (1, True, False)


def test_closed_pipe_keeps_the_verdict():
    reader, writer = os.pipe()
    os.close(reader)
    result = spawn(*FAILING, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (1, b"")


def test_full_disk_is_an_error():
    with open("/dev/full", "wb") as full:
        result = spawn(*FAILING, stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 2
    assert result.stderr == b"debconf-diag: standard output: cannot be written: No space left on device\n"


def test_output_file_is_replaced_only_when_whole():
    import resource

    put("report.txt", "old")
    result = spawn(
        *FAILING, "-o", "report.txt", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))
    )
    assert (result.returncode, os.listdir(), Path("report.txt").read_text()) == (2, ["report.txt"], "old")
    assert run(*FAILING, "-o", "report.txt") == (1, "", "")
    assert Path("report.txt").read_text() == run(*FAILING).out
