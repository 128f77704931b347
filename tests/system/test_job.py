"""apt's options as people type them."""

import shlex
from pathlib import Path

import pytest
from machines import Machine
from support import needs_program, put, run

from debconf_diag import InputError, explain_apt
from debconf_diag.system.apt.job import parse_job


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("sudo -E DEBIAN_FRONTEND=noninteractive /usr/bin/apt-get -yqq install a", "apt-get install -y a"),
        ("apt -fy install", "apt install --fix-broken -y"),
        ("apt install -tsid a -q=2", "apt install -y -t sid a"),
        ("apt install --target-release=sid a", "apt install -t sid a"),
        ("apt install -o APT::Default-Release=sid a", "apt install -t sid a"),
        ("apt install --install-recommends=no a", "apt install --no-install-recommends a"),
        ("apt-get -q 2 upgrade --without-new-pkgs", "apt-get upgrade --without-new-pkgs -y"),
        ("apt-get install -q a", "apt-get install a"),
        ("apt-get install -y no a", "apt-get install --no-yes a"),
        (
            "apt-get install --force-yes a",
            "apt-get install --allow-downgrades --allow-change-held-packages a",
        ),
        ("apt install -o APT::Get::AutomaticRemove=1 a", "apt install --auto-remove a"),
        ("apt install -o APT::Get::Upgrade-Allow-New=1 a", "apt install -o apt::get::upgrade-allow-new=1 a"),
        ("apt reinstall a", "apt install --reinstall a"),
        ("apt-get build-dep -P nocheck,nodoc a", "apt-get build-dep -P nocheck,nodoc a"),
        ("apt upgrade -o Acquire::http::Proxy=http://user:secret@example.org", "apt upgrade"),
    ],
)
def test_spellings(typed, meant):
    assert parse_job(shlex.split(typed)).words() == tuple(meant.split())


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("apt search x", "apt search cannot be explained"),
        ("apt update x", "update takes no arguments"),
        ("apt", "say what apt is to do"),
        ("sudo snap install a", "expected apt, apt-get"),
        ("apt install --frobnicate a", "--frobnicate is not supported"),
        ("apt install -c other.conf a", "-c is not supported"),
        ("apt install --solver other a", "--solver is not supported"),
        ("apt install -o Dir::Bin::Methods=/tmp a", "-o Dir::Bin::Methods is not supported"),
        ("apt install -o APT::Solver=other a", "-o APT::Solver is not supported"),
        ("apt install -o AptCli", "NAME=VALUE"),
        ("apt install --with-new-pkgs a", "--with-new-pkgs does not go with install"),
        ("apt install --yes=perhaps a", "does not take the value perhaps"),
        ("apt remove --allow-remove-essential a", "--allow-remove-essential is not supported"),
        ("apt install a -t", "needs a value"),
        ("apt install z*z", "no package matches"),
        ("explain apt install a", "debconf-diag apt install a"),
    ],
)
def test_refusals(line, complaint):
    done = run(*line.split(), "--root", Machine().offer("a").root)
    assert (done.status, done.out) == (2, "") and complaint in done.err


def test_the_library_refuses_alike():
    with pytest.raises(InputError, match="not a command line"):
        explain_apt("apt install 'a", root=Machine().root)


@needs_program("apt-get")
@pytest.mark.parametrize(
    "hook", ["DPkg::Pre-Invoke::", "AptCli::Hooks::Install::", "APT::Install::Pre-Invoke::"]
)
def test_no_option_makes_the_simulation_run_a_program(hook):
    machine = Machine().offer("a")
    done = run("apt-get", "install", "-o", f"{hook}=touch {Path.cwd()}/ran", "a", "--root", machine.root)
    assert done.status in (0, 2) and "touch" not in done.out and not Path("ran").exists()


@needs_program("apt-get")
@pytest.mark.parametrize(
    ("line", "installs"),
    [
        ("install io-dev", "io-dev manual"),
        ("install -y -q --no-install-recommends -o Dpkg::Use-Pty=0 '*-dev'", "io-dev net-dev"),
        ("install -o APT::Install-Recommends=0 io-dev", "io-dev"),
        ("install io-dev manual-", "io-dev"),
        ("install --only-upgrade io-dev", ""),
        ("satisfy 'io-dev (>= 2) | net-dev'", "net-dev"),
        ("build-dep ./src", "build-essential io-dev net-dev"),
        ("build-dep -P nocheck ./src", "build-essential io-dev"),
    ],
)
def test_an_install_does_what_apt_does_with_the_same_words(line, installs):
    machine = Machine().offer("io-dev; Recommends: manual", "net-dev", "manual", "build-essential")
    control = "Source: tool\nBuild-Depends: io-dev, net-dev <!nocheck>\n\nPackage: tool\nArchitecture: any\n"
    put("src/debian/control", control)
    assert machine.tell(f"apt-get {line}").changed("install") == installs.split()
    assert sorted(name for _, name, _ in machine.plan(*shlex.split(line))) == installs.split()


@needs_program("apt-get")
def test_settings_for_one_program_count_for_it_alone():
    machine = Machine().offer("a; Recommends: b", "b")
    machine.put("etc/apt/apt.conf", 'Binary::apt::APT::Install-Recommends "false";\n')
    assert machine.tell("apt install a").changed("install") == ["a"]
    assert machine.tell("apt-get install a").changed("install") == ["a", "b"]


@needs_program("apt-get")
@pytest.mark.parametrize(("option", "verdict"), [("", "blocked"), ("--allow-downgrades", "installable")])
def test_a_downgrade_that_is_asked_for_and_allowed_is_no_obstacle(option, verdict):
    advice = Machine().install("a 2").offer("a 1", "a 2").tell(f"apt install {option} a=1")
    assert (advice.report["verdict"], advice.report["effects"][0]["kind"]) == (verdict, "downgrade")


@needs_program("apt-get")
def test_reinstall_says_what_cannot_be_fetched():
    text = Machine().install("a", "gone").offer("a").tell("apt reinstall a gone").words
    assert "apt-get install --reinstall a gone" in text and "gone 1 is in no enabled source" in text
    assert "a 1 is in no" not in text


@needs_program("apt-get")
def test_a_repair_that_removes_drops_no_remove():
    advice = Machine().install("a").offer("b; Conflicts: a").tell("apt install --no-remove b")
    assert (advice.report["verdict"], advice.commands) == ("blocked", ["install b"])
