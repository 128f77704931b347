"""Lines of dpkg, held against the real one, and those of aptitude. Tasks and search patterns."""

import shlex

import pytest
from machines import Machine
from repositories import deb
from support import needs_program, run

pytestmark = needs_program("apt-get")
INSTALLED = ["lib 2", "user; Depends: lib", "old", "sh; Essential: yes"]


def machine_with_files():
    machine = Machine()
    files = [deb(f"installed-{number}.deb", package) for number, package in enumerate(INSTALLED)]
    assert machine.dpkg("-i", *files).returncode == 0
    return machine.offer("ink", "manual")


@pytest.mark.parametrize(
    ("line", "packages"),
    [
        ("-i", ["app; Depends: lib; Recommends: manual"]),
        ("-i", ["app; Depends: ink"]),
        ("--install", ["app; Depends: ink", "ink"]),
        ("-i", ["app; Depends: gone"]),
        ("-i", ["lib 1"]),
        ("-i", ["app; Conflicts: old"]),
        ("-i", ["app; Conflicts: old; Replaces: old"]),
        ("-i", ["app; Conflicts: lib; Replaces: lib"]),
        ("-i", ["app; Breaks: old"]),
        ("-r old", []),
        ("-r lib", []),
        ("-P lib user", []),
        ("-r sh", []),
        ("-r nosuch", []),
        ("--configure -a", []),
    ],
)
def test_the_status_is_that_of_dpkg(line, packages):
    machine = machine_with_files()
    words = [*line.split(), *(deb(f"{number}.deb", package) for number, package in enumerate(packages))]
    done = run("dpkg", *words, "--root", machine.root, "--also", "json=report.json")
    assert done.status == (machine.dpkg(*words).returncode != 0), done


def test_what_dpkg_does_not_fetch_is_left_to_apt():
    machine = machine_with_files()
    advice = machine.tell(f"sudo dpkg -i {deb('app.deb', 'app; Depends: ink')}")
    assert ("also takes ink" in advice.opening, advice.commands) == (True, ["install ./app.deb"])


@pytest.mark.parametrize(("needs", "status"), [("lib", 0), ("ink", 1)])
def test_configuring_takes_what_is_there(needs, status):
    machine = Machine().install("lib", f"app; Depends: {needs}; Status: install ok unpacked").offer("ink")
    assert run("dpkg", "--configure", "-a", "--root", machine.root).status == status


@pytest.mark.parametrize(
    ("line", "command"),
    [
        ("aptitude -Ry install app", "install --no-install-recommends app"),
        ("aptitude safe-upgrade", "upgrade --with-new-pkgs"),
        ("aptitude install app old_", "install app old-"),
        ("apt-get install server^", "install app"),
        ("apt-get remove ?obsolete", "remove old"),
        ("apt-get purge ~c", "purge rest"),
        ("apt-get install '~n^app | ~n^man'", "install app manual"),
    ],
)
def test_the_nearest_line_of_apt_get(line, command):
    machine = Machine().install("old", "rest; Status: deinstall ok config-files")
    machine.offer("app; Recommends: manual; Task: web, server", "manual; Task: server-doc")
    assert machine.tell(line).report["apt_get"] == command.split()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("dpkg -i --force-depends a.deb", "--force-depends"),
        ("dpkg -i editor", "takes .deb files"),
        ("dpkg --configure", "needs -a"),
        ("aptitude hold a", "cannot be explained"),
        ("aptitude install a=", "endings"),
        ("apt install nosuch^", "the task nosuch"),
        ("apt install ?nosuch", "could not expand"),
        ("apt install ~i --no-simulate", "only apt can"),
    ],
)
def test_refusals(line, words):
    done = run(*shlex.split(line), "--root", Machine().root)
    assert (done.status, words in done.err) == (2, True), done.err
