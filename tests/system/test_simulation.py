"""Asking apt is harmless, also on a root that is not to be trusted, and everything works without it."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from machines import Machine
from support import COMMAND, needs_program, put, spawn

from debconf_diag.deadline import Deadline
from debconf_diag.system.apt import scratch_apt
from debconf_diag.system.disk.tree import Tree
from debconf_diag.system.reading import read_root

pytestmark = needs_program("apt-get")


@pytest.fixture
def machine():
    return Machine().offer("quill; Recommends: ink", "ink")


def program(path, script):
    Path(put(path, f"#!/bin/sh\n{script}\n")).chmod(0o755)
    return str(Path(path).resolve())


def with_apt(script):
    """An environment whose apt-get answers for its version, and otherwise runs this."""
    folder = Path(program("bin/apt-get", f'[ "$1" = --version ] && exec echo apt 9.9\n{script}')).parent
    Path("temporary").mkdir()
    return {"PATH": f"{folder}:{os.environ['PATH']}", "TMPDIR": str(Path("temporary").resolve())}


def tree(root):
    return {path: path.stat().st_mtime_ns for path in root.rglob("*")}


def test_nothing_that_the_root_names_is_run_and_nothing_is_written(machine):
    trap = program("trap/http", f"touch {Path('ran').resolve()}")
    hooks = (
        "AptCli::Hooks::Install",
        "APT::Install::Pre-Invoke",
        "DPkg::Pre-Invoke",
        "DPkg::Pre-Install-Pkgs",
    )
    settings = [f'{hook} {{ "{trap}"; }};' for hook in hooks]
    settings += [
        f'Dir::Bin::{name} "{trap}";' for name in ("dpkg", "ischroot", "Methods::http", "Methods::copy")
    ]
    settings += [
        f'Dir::Bin::Methods "{Path(trap).parent}";',
        'APT::Planner "http";',
        f'Dir::Bin::Planners {{ "{Path(trap).parent}"; }};',
    ]
    machine.put("etc/apt/apt.conf.d/50hooks", "\n".join(settings))
    before = tree(machine.root)
    assert machine.explain("quill")["simulated"]
    assert (Path("ran").exists(), tree(machine.root)) == (False, before)


def test_an_external_solver_is_not_run_and_confirms_nothing(machine):
    folder = Path(program("solvers/own", f"touch {Path('ran').resolve()}")).parent
    machine.put("etc/apt/apt.conf", f'APT::Solver "own"; Dir::Bin::Solvers {{ "{folder}"; }};')
    assert "is set to use the solver own" in machine.run("quill").words
    assert not Path("ran").exists()


def test_apt_always_simulates_and_leaves_nothing_behind(machine):
    environment = with_apt(f'echo "$@" >> {Path("calls").resolve()}; exec {shutil.which("apt-get")} "$@"')
    done = spawn("explain", "quill", "--root", machine.root, env=environment, text=True)
    assert "confirmed by apt 9.9" in done.stdout
    assert (Path("calls").read_text(), os.listdir("temporary")) == ("-s install quill\n", [])


def test_a_target_release_cannot_become_an_option(machine):
    found = machine.explain("quill", "--target-release=-o=APT::Solver=x")
    assert (found["verdict"], found["apt_get"]) == ("installable", None)


@pytest.mark.parametrize(
    ("setting", "names"), [("", ["ink", "quill"]), ('APT::Install-Recommends "0";', ["quill"])]
)
@pytest.mark.parametrize("flags", [[], ["--no-simulate"]])
def test_the_settings_that_bear_on_the_plan_count(machine, setting, names, flags):
    machine.put("etc/apt/apt.conf", setting)
    assert [
        change["offer"]["package"]["package"] for change in machine.explain("quill", *flags)["effects"]
    ] == names


def test_automatic_removal_is_switched_off():
    machine = Machine().install("stray").automatic("stray").offer("app")
    machine.put("etc/apt/apt.conf", 'APT::Get::AutomaticRemove "true";')
    assert machine.advise("app").first["apt_get"] == ["install", "--no-auto-remove", "app"]


def test_without_apt_the_command_says_so_and_can_remove_nothing(machine, monkeypatch):
    monkeypatch.setenv("PATH", "/nonexistent")
    assert "there is no apt-get here" in machine.run("quill").words
    found = machine.explain("quill")
    assert (found["simulated"], found["apt_get"]) == (False, ["install", "--no-remove", "quill"])


def test_an_apt_that_cannot_read_the_system_refuses_nothing(machine):
    done = spawn(
        "explain", "quill", "--root", machine.root, env=with_apt("echo 'E: no room'; exit 100"), text=True
    )
    assert (done.returncode, "(no room)" in done.stdout, "install --no-remove quill" in done.stdout) == (
        0,
        True,
        True,
    )


def test_a_time_out_leaves_the_verdict(machine):
    done = spawn(
        "explain", "quill", "--root", machine.root, "--timeout", "4", env=with_apt("sleep 60"), text=True
    )
    assert (done.returncode, "not confirmed by apt" in done.stdout, os.listdir("temporary")) == (0, True, [])


def is_running(number):
    try:
        return Path(f"/proc/{number}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


def wait_until(condition):
    for _ in range(600):
        if condition():
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_apt_ends_with_us(machine, number):
    mark = Path("pid").resolve()
    environment = {**os.environ, **with_apt(f"echo $$ > {mark}.part; mv {mark}.part {mark}; exec sleep 100")}
    with subprocess.Popen([*COMMAND, "explain", "quill", "--root", machine.root], env=environment) as process:
        assert wait_until(mark.exists)
        process.send_signal(number)
    assert wait_until(lambda: not is_running(mark.read_text().strip()))
    assert number == signal.SIGKILL or not os.listdir("temporary")


@pytest.fixture
def large(machine):
    """Its lists are worth a head start."""
    if scratch_apt.AT_ONCE < 2:
        pytest.skip("apt works ahead only on a second core")
    return machine.offer(*(f"filler{n}; Comment: {'x' * 20_000}" for n in range(60)), suite="more")


def logging_apt():
    """Each call is noted with the file of the cache that it finds."""
    note = f'echo "$@" $(ls -i "$TMPDIR" | grep "pkgcache.bin$") >> {Path("calls").resolve()}'
    return with_apt(f'{note}; {shutil.which("apt-get")} "$@"; status=$?; {note}; exit $status')


@pytest.mark.parametrize("words", [["explain", "quill"], ["apt", "install", "quill"]])
def test_the_cache_of_a_head_start_is_the_one_that_apt_uses(large, words):
    done = spawn(*words, "--root", large.root, env=logging_apt(), text=True)
    calls = Path("calls").read_text().splitlines()
    before, after = (call for call in calls if "quill" in call)
    assert (calls[0], before.endswith("pkgcache.bin"), before) == ("-s check", True, after)
    assert ("confirmed by apt 9.9" in done.stdout, os.listdir("temporary")) == (True, [])


def test_a_head_start_keeps_what_is_known_only_later(large):
    large.install("lib 1").offer("lib 2; Phased-Update-Percentage: 0", suite="updates")
    large.put("etc/machine-id", "0" * 32)
    assert large.tell("apt upgrade").reasons("kept_back") == {"lib": "phasing"}


def test_a_head_start_leaves_nothing_behind_after_bad_input(large):
    done = spawn("explain", "quill", "-t", "nowhere", "--root", large.root, env=logging_apt())
    assert (done.returncode, os.listdir("temporary")) == (2, [])


@pytest.mark.parametrize("words", [["explain", "quill", "--no-simulate"], ["apt", "why", "quill"]])
def test_there_is_no_head_start_where_apt_is_not_asked(large, words):
    assert spawn(*words, "--root", large.root, env=logging_apt()).returncode in (0, 1)
    assert not Path("calls").exists()


def test_expected_commands_run_on_idle_cores_alone(machine, monkeypatch):
    """The first stands for the cache being built. Those that are expected never end."""
    script = f'echo "$3" >> {Path("calls").resolve()}; touch "$TMPDIR/pkgcache.bin"'
    script += '; [ "$3" = asked ] && exec sleep 0.5; [ "$3" = first ] || exec sleep 100'
    monkeypatch.setenv("PATH", with_apt(script)["PATH"])
    monkeypatch.setattr(scratch_apt, "AT_ONCE", 3)
    system = read_root(Tree(str(machine.root)), None, (), None)
    with closing(scratch_apt.ScratchApt(system.files, system.architectures, Deadline())) as apt:
        apt.simulated(("install", "first"), ordered=False)
        apt.expect([("install", name) for name in "abcd"])
        assert wait_until(lambda: len(Path("calls").read_text().split()) == 3)
        apt.cancel(("install", "a"))
        apt.cancel(("install", "c"))
        apt.simulated(("install", "asked"), ordered=False)
        assert wait_until(lambda: "d" in Path("calls").read_text().split())
    assert sorted(Path("calls").read_text().split()) == ["a", "asked", "b", "d", "first"]
