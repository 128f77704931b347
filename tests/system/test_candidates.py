"""The rules by which apt picks a version. Where apt is at hand, it confirms each."""

import shutil

import pytest
from inquiries import read
from machines import Machine, candidates_in

from debconf_diag import InputError

SLOT = "app", "amd64"


def pin(what, priority, package="app"):
    return f"Package: {package}\nPin: {what}\nPin-Priority: {priority}\n\n"


def candidate(machine, preferences="", target=None):
    machine.put("etc/apt/preferences", preferences)
    found = read(machine, target).candidate(SLOT)
    ours = found and found.version
    if shutil.which("apt-cache"):
        policy = machine.apt("apt-cache", "policy", "app", *(["-t", target] if target else []))
        assert candidates_in(policy.stdout) == {("app", ""): ours}
    return ours


@pytest.mark.parametrize(("priority", "version"), [(999, "2"), (1000, "1"), (1001, "1")])
def test_a_downgrade_takes_a_priority_of_1000(priority, version):
    assert candidate(Machine().install("app 2").offer("app 1"), pin("version 1", priority)) == version


@pytest.mark.parametrize(("priority", "version"), [(-1, None), (1, "1")])
def test_a_priority_below_1_rules_a_version_out(priority, version):
    assert candidate(Machine().offer("app"), pin("version 1", priority)) == version


@pytest.mark.parametrize(("priority", "version"), [(99, "1"), (100, "2")])
def test_an_installed_version_has_100_and_the_newer_wins_a_tie(priority, version):
    assert candidate(Machine().install("app").offer("app 2"), pin("version 2", priority)) == version


@pytest.mark.parametrize(("priority", "version"), [(989, "1"), (990, "2"), (991, "2")])
def test_the_target_release_has_990(priority, version):
    machine = Machine().offer("app").offer("app 2", suite="next")
    assert candidate(machine, pin("version 2", priority), "stable") == version


@pytest.mark.parametrize(
    ("preferences", "version"),
    [
        ("", "2"),
        (pin("release a=next", 400, "*"), "1"),
        (pin("release a=next", 600, "*") + pin("release a=next", 400, "*"), "2"),
        (pin("release a=next", 600, "*") + pin("release a=next", "never", "*"), "1"),
        (pin("release a=next", "never", "*") + pin("version 2", 900), "1"),
        (pin("release a=next", 400, "*") + pin("version 2", 900), "2"),
        (pin("version 2", 400) + pin("version 2", 900), "1"),
        (pin("version 2", 400, "other") + pin("release a=next", 900), "2"),
        (pin("release a=next", 400), "1"),
        (pin("release a=elsewhere", 400), "2"),
    ],
)
def test_the_first_pin_counts_and_a_named_one_before_a_general_one(preferences, version):
    machine = Machine().offer("app").offer("app 2", suite="next")
    machine.put("etc/apt/preferences", preferences)
    assert read(machine).candidate(SLOT).version == version
    if "never" not in preferences:  # apt applies that word only once it has updated its lists
        assert candidate(machine, preferences) == version


def test_a_version_has_the_highest_priority_of_its_lists():
    machine = Machine().offer("app 1", "app 2").offer("app 2", suite="next")
    assert candidate(machine, pin("release a=next", 50, "*")) == "2"


@pytest.mark.parametrize(
    ("policy", "rival", "version"), [("true", 2, "1"), ("true", 1, "2"), ("false", 2, "2")]
)
def test_phasing_lowers_a_priority_to_1_only_by_policy(policy, rival, version):
    machine = Machine().offer("app", "app 2; Phased-Update-Percentage: 0")
    machine.put("etc/apt/apt.conf", f'APT::Get::Phase-Policy "{policy}"; APT::Machine-ID "0123456789abcdef";')
    assert candidate(machine, pin("version 1", rival)) == version
    system = read(machine)
    assert system.priority(system.versions(SLOT)[0]).phased == (policy == "true")


@pytest.mark.parametrize(("pinned", "priority"), [(-1, (-1, False)), (1, (1, False)), (2, (1, True))])
def test_phasing_raises_no_priority(pinned, priority):
    machine = Machine().offer("app; Phased-Update-Percentage: 0")
    machine.put("etc/apt/apt.conf", 'APT::Get::Phase-Policy "true"; APT::Machine-ID "0123456789abcdef";')
    machine.put("etc/apt/preferences", pin("version 1", pinned))
    system = read(machine)
    found = system.priority(system.versions(SLOT)[0])
    assert (found.value, found.phased) == priority


def test_the_first_architecture_is_native():
    assert read(Machine(architectures=("amd64", "i386")).offer("app:all")).candidate(SLOT) is not None


def test_a_target_release_must_exist_unless_it_is_a_condition():
    machine = Machine().offer("app")
    with pytest.raises(InputError, match="in none of the enabled sources"):
        read(machine, "nowhere")
    assert candidate(machine, target="a=nowhere") == "1"


def test_what_the_status_says():
    states = {
        "held": "hold ok installed",
        "left": "deinstall ok config-files",
        "half": "install reinstreq unpacked",
    }
    installed = (f"{name}; Status: {state}" for name, state in states.items())
    machine = read(
        Machine().install("plain:all", "wish; Status: hold ok not-installed", *installed).offer("held")
    )
    assert sorted(machine.installed) == [(name, "amd64") for name in ("half", "held", "plain")]
    assert (machine.held_names(), machine.leftovers) == (("held", "wish"), {"left"})
    assert sorted(name for name, _ in machine.places) == ["half", "held", "plain", "wish"]
    assert [p.name for p in machine.unfinished] == [p.name for p in machine.must_be_reinstalled] == ["half"]
    assert sorted(package.name for package in machine.orphans) == ["half", "plain"]
    held = machine.installed["held", "amd64"]
    assert [channel.suite for channel in machine.channels(held)] == ["stable"]
    assert (machine.is_in_release(held, "stable"), machine.is_in_release(held, "next")) == (True, False)
