"""A shell line is read as the shell reads it, and is never run."""

import subprocess
from pathlib import Path

import pytest
from machines import Machine
from repositories import deb
from support import needs_program, put, run

from debconf_diag.errors import InputError
from debconf_diag.system.shell.line import commands_of
from debconf_diag.system.shell.wrappers import is_package_command


def package_commands(line):
    return [list(command.words[1:]) for command in commands_of(line) if is_package_command(command.words)]


@needs_program("bash")
@pytest.mark.parametrize(
    "line",
    [
        "apt install a && apt install b; apt install c",
        "apt install a || apt install b && apt install c",
        "false || apt install b",
        "A=1 env -u B C=2 nice -n 5 timeout 10 apt install a > /dev/null 2>&1 b",
        "true && apt install a 2>/dev/null b",
        "(P=x; apt install $P) && { apt install b; } # apt install c",
        'P=\'a  b\'; export Q=c; Q+=d; apt install $P "$P" ${Q}e "x\\"y" \'z$P\' "" q\\ r',
        "apt install php-{cli,fpm}-{a,b} '{c,d}' {e} li\\\nb \\\n  12 a=1.0 a:i386 b+ c- x^",
        "yes | apt install a | cat",
        "bash -ec \"apt install a && sh -c 'apt install b'\"",
        "cat <<EOF > f && apt install a\napt install no\nEOF\napt install b",
        "sh <<EOF\napt install a\nEOF",
        "apt install ./*.deb './*.deb' lib-*",
    ],
)
def test_the_words_are_those_that_bash_passes(line):
    put("bin/apt", '#!/bin/sh\nfor word; do printf "%s|" "$word"; done >> log; echo >> log\n')
    Path("bin/apt").chmod(0o755)
    for name in ("b.deb", "a.deb"):
        put(name, "")
    ours = package_commands(line)
    assert not Path("log").exists()
    subprocess.run(
        ["bash", "-c", line], env={"PATH": f"{Path('bin').resolve()}:/usr/bin:/bin"}, capture_output=True
    )
    assert ours == [row.split("|")[:-1] for row in Path("log").read_text().splitlines()]


@pytest.mark.parametrize(
    "line",
    [
        "RUN apt-get install \\\n  # a comment\n\n  a \\ \n  b",
        "# first\nRUN --mount=type=cache,target=/var/cache/apt apt-get install a b",
        'RUN ["apt-get", "install", "a", "b"]',
        "RUN <<EOF\nset -e\napt-get install a b\nEOF",
        "sudo -u root -E apt-get install a b && apt-get clean && dpkg -l a && echo $(dpkg --print-architecture)",
    ],
)
def test_other_ways_to_say_it(line):
    assert package_commands(line) == [["install", "a", "b"]]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("apt install linux-headers-$(uname -r)", "linux-headers-$(uname -r)"),
        ('apt install "$PACKAGES"', "$PACKAGES"),
        ("P=a; (P=b); P=$(cat f); apt install $P", "$P"),
        ("P=a; if x; then P=b; fi; apt install $P", "$P"),
        ("cat list | xargs apt-get install", "xargs"),
        ("for p in a b; do apt install $p; done", "for"),
        ("X=$(apt install a)", "$(apt"),
        ("apt install 'a", "no whole shell line"),
        ("echo hello there", "no command of apt"),
        ("APT_CONFIG=x apt install a", "APT_CONFIG"),
    ],
)
def test_what_only_running_can_tell_is_refused(line, words):
    done = run(line, "--root", Machine().root)
    assert (done.status, words in done.err) == (2, True), done.err


def test_a_long_list_is_not_too_deep_and_a_deep_one_is_refused():
    assert len(package_commands(" && ".join(["apt update"] * 500))) == 500
    with pytest.raises(InputError, match="too deeply"):
        commands_of("( " * 200 + "true" + " )" * 200)


@needs_program("apt-get")
def test_each_command_sees_what_those_before_it_did():
    machine = Machine().offer("app; Depends: lib", "lib", "rival; Conflicts: app")
    done = run("touch marker; apt install app; apt install rival", "--root", machine.root)
    assert (done.status, "passed over: touch" in done.words, Path("marker").exists()) == (1, True, False)
    done = run("apt install app && apt remove app && apt autoremove", "--root", machine.root)
    assert (done.status, "removes 1" in done.words) == (0, True)


@needs_program("apt-get")
def test_an_upgrade_that_keeps_something_back_does_not_end_the_line():
    machine = Machine().install("old").offer("old 2; Depends: gone", "editor")
    assert "keeps back old" in run("apt upgrade && apt install editor", "--root", machine.root).out
    assert (
        "nosuch cannot be installed" in run("apt upgrade && apt install nosuch", "--root", machine.root).out
    )


@needs_program("apt-get")
def test_a_file_is_looked_for_where_cd_has_led():
    deb("downloads/viewer.deb", "viewer")
    assert run("cd downloads && apt install ./*.deb", "--root", Machine().root).status == 0


@needs_program("apt-get")
def test_an_update_fetches_also_for_an_architecture_that_the_line_adds(site):
    put(
        "site/debian/dists/trixie/main/binary-i386/Packages",
        "Package: wine\nVersion: 1\nArchitecture: i386\nFilename: p\nSize: 1\n",
    )
    site.runs("trixie")
    line = "apt-get update && apt-get install -y wine:i386"
    assert run(line, "--root", site.root).status == 1
    assert (
        run(f"dpkg --add-architecture i386 && {line}", "--root", site.root, "--exclude", "other").status == 0
    )
    assert not list(site.root.glob("var/lib/apt/lists/*Packages"))


def answer(machine, line):
    return run(line, "--root", machine.root, "--format", "json").json


def test_a_command_that_loses_something_does_not_hide_a_later_failure():
    machine = Machine().install("a").offer("b; Conflicts: a", "c; Depends: gone", "d")
    assert answer(machine, "apt-get install -y b && apt-get install -y c")["request"] == ["c"]
    assert answer(machine, "apt-get install -y b && apt-get install -y d")["request"] == ["b"]
    assert (
        "goes on with what follows ||"
        in run("apt-get install c || apt-get install d", "--root", machine.root).words
    )


def test_marks_and_the_removal_of_the_lists_count():
    machine = (
        Machine()
        .install("lib; Status: hold ok installed", "tool")
        .offer("lib 2", "tool 2", "app; Depends: lib (>= 2)")
    )
    assert answer(machine, "apt-mark unhold lib && apt-get install -y app")["verdict"] == "installable"
    kept = answer(machine, "apt-mark hold tool; apt-get -y upgrade")["kept_back"]
    assert sorted(package["package"] for package in kept) == ["lib", "tool"]
    result = run("rm -rf /var/lib/apt/lists/* && apt-get install -y app", "--root", machine.root)
    assert (result.status, "no package lists" in result.err) == (2, True)
    assert (
        answer(machine, "apt-get install -y tool && apt-get clean && rm -rf /var/lib/apt/lists/*")["notices"]
        == []
    )


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("RUN apt-get install app", 1),
        ("RUN apt-get install lib", 0),
        ("RUN yes | apt-get install app", 0),
        ("apt-get install app", 0),
    ],
)
def test_nobody_answers_in_a_dockerfile(line, status):
    found = answer(Machine().offer("app; Depends: lib", "lib"), line)
    assert [repair["apt_get"] for repair in found["repairs"]] == [["install", "-y", "app"]] * status


def test_a_file_with_an_absolute_path_is_looked_for_in_the_root():
    machine = Machine().offer("lib")
    deb(machine.root / "opt/app.deb", "app")
    assert answer(machine, "cd /opt && apt-get install -y ./app.deb")["verdict"] == "installable"
