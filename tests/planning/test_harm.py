"""What counts as harm, and which harm is the worse."""

from itertools import pairwise

import pytest
from inquiries import harm_of, inquiry_on, names_in
from machines import Machine

from debconf_diag.planning.estimates import estimated_change

HELD = "Status: hold ok installed"
LEVELS = "vital loss outdated core release security downgrade hold pin phasing candidate removal change"


def harmed(machine, level, name):
    """Adds a package that can be made to suffer this harm, and gives the field with which another package does that."""
    installed, offered = machine.installed, machine.offered
    if level in ("loss", "removal"):
        installed.append(name)
        machine.automatics += [name] * (level == "removal")
        return "Conflicts", name
    if level == "change":
        offered["stable"].append(name)
        return "Depends", name
    if level in ("security", "downgrade"):
        installed.append(f"{name} 2")
        offered["stable"].append(name)
        offered["stable-security" if level == "security" else "stable"].append(f"{name} 2")
        return "Depends", f"{name} (<< 2)"
    installed.append(name + {"hold": f"; {HELD}", "core": "; Essential: yes"}.get(level, ""))
    offered["stable"].append(name + "; Essential: yes" * (level == "core"))
    suite = {"core": "next", "release": "next", "candidate": "stable-backports"}.get(level, "stable")
    extra = {"core": "; Essential: yes", "phasing": "; Phased-Update-Percentage: 0"}.get(level, "")
    offered[suite].append(f"{name} 2{extra}")
    machine.pins += [f"Package: {name}\nPin: version 1\nPin-Priority: 900\n"] * (level == "pin")
    return "Depends", f"{name} (>= 2)"


def dilemma(worse, lesser, choices):
    """A system on which app needs either `once`, which does the worse harm once, or `often`, which does the lesser."""
    machine = Machine()
    machine.installed, machine.automatics, machine.pins = ["libc6"], [], []
    machine.offered = {"stable": ["libc6"], "stable-security": [], "stable-backports": [], "next": []}
    once = harmed(machine, worse, "one")
    often = [harmed(machine, lesser, f"many{number}") for number in range(3)]
    machine.offered["stable"] += [
        f"app; Depends: {choices}",
        f"once; {once[0]}: {once[1]}",
        f"often; {often[0][0]}: {', '.join(relation for _, relation in often)}",
    ]
    for suite, packages in machine.offered.items():
        release = "NotAutomatic: yes\nButAutomaticUpgrades: yes\n" * ("backports" in suite)
        machine.offer(*packages, suite=suite, codename=suite, release=release)
    machine.put("etc/apt/preferences", "\n".join(machine.pins))
    machine.put("etc/apt/apt.conf", 'APT::Get::Phase-Policy "true"; APT::Machine-ID "0123456789abcdef";')
    return machine.install(*machine.installed).automatic(*machine.automatics)


@pytest.mark.parametrize("choices", ["once | often", "often | once"])
@pytest.mark.parametrize(("worse", "lesser"), [("loss", "core"), *pairwise(LEVELS.split()[3:])])
def test_one_harm_outweighs_many_of_the_level_below(worse, lesser, choices):
    machine = dilemma(worse, lesser, choices)
    inquiry = inquiry_on(machine, "app")
    best = next(inquiry.planner.plans(inquiry.question.asked))
    assert ("often" in names_in(best), "once" in names_in(best)) == (True, False)
    assert len(inquiry.planner.harm.assess(best).levels[lesser]) >= 3
    found = machine.explain("app", "--no-simulate")
    if found["verdict"] == "blocked":  # the repairs rank as the plans do
        assert "often" in [change["offer"]["package"]["package"] for change in found["repairs"][0]["effects"]]


def test_a_vital_package_outweighs_any_losses():
    inquiry = inquiry_on(Machine().install("init; Protected: yes", "a", "b", "c"))
    assert harm_of(inquiry, "init-").gravity > harm_of(inquiry, "a-", "b-", "c-").gravity


def upgraded(machine):
    inquiry = inquiry_on(machine, line="apt-get full-upgrade")
    return names_in(move.package for move in estimated_change(inquiry, inquiry.line).moves)


def test_a_loss_outweighs_many_packages_kept_back():
    newer = [f"{name} 2; Conflicts: old" for name in "abc"]
    assert upgraded(Machine().install("old", *"abc").offer(*newer)) == []


def test_a_package_kept_back_outweighs_another_release():
    machine = Machine().install("libc6", "a", "b", "c").offer("libc6", "a", "b", "c")
    machine.offer(
        "libc6 2", "a 2; Depends: libc6 (>= 2), b (>= 2)", "b 2", "c 2; Depends: gone", suite="next"
    )
    assert upgraded(machine) == ["a", "b", "libc6"]


def test_an_upgrade_drops_nothing_just_because_it_cannot_be_upgraded():
    machine = Machine().install("spare").automatic("spare")
    assert upgraded(machine.offer("spare 2; Depends: gone")) == []


def test_an_upgrade_swaps_nothing_that_it_can_upgrade():
    machine = Machine().install("user; Depends: old", "old", "app")
    machine.offer(
        "old 2; Depends: a, b", "a", "b", "new; Provides: old; Replaces: old", "app 2; Depends: gone"
    )
    assert upgraded(machine) == ["a", "b", "old"]


def levels(harm):
    return {level: names_in(packages) for level, packages in harm.levels.items() if packages}


@pytest.mark.parametrize(
    ("package", "more"),
    [
        (f"lib; {HELD}", {"hold": ["lib"]}),
        ("lib; Essential: yes", {"vital": ["lib"]}),
        ("lib; Important: yes", {"vital": ["lib"]}),
        ("lib", {}),
    ],
)
def test_what_a_removal_goes_against(package, more):
    harm = harm_of(inquiry_on(Machine().install(package)), "lib-")
    assert levels(harm) == {"loss": ["lib"], "removal": ["lib"], "change": ["lib"], **more}


def test_a_removal_that_is_asked_for_is_no_harm():
    assert levels(harm_of(inquiry_on(Machine().install("lib", "other"), "lib-"), "lib-")) == {}


def test_what_stays_as_it_is_does_no_harm():
    machine = Machine().install("libc6", "a 2", "gone").offer("libc6").offer("a 2", suite="next")
    assert levels(harm_of(inquiry_on(machine), "gone-")).keys() == {"loss", "removal", "change"}


def test_an_upgrade_undoes_no_security_update():
    machine = Machine().install("a 2").offer("a 2", "a 3", suite="stable-security")
    assert levels(harm_of(inquiry_on(machine), "a=3")) == {"change": ["a"]}


@pytest.mark.parametrize(
    ("installed", "changes", "lost", "losses"),
    [
        # An automatic package that nothing needs, or that only its like need, is no loss.
        (["auto1", "auto2; Depends: auto1"], ["auto1-", "auto2-"], [], []),
        (["auto1; Depends: auto2", "auto2; Depends: auto1"], ["auto1-", "auto2-"], [], []),
        # What hangs on a loss counts, whether it goes now or later, unless something else needs it.
        (["top; Depends: auto1", "auto1"], ["top-", "auto1-"], ["auto1", "top"], ["auto1", "top"]),
        (["top; Depends: auto1", "auto1"], ["top-"], ["top"], ["auto1", "top"]),
        (["top; Depends: auto1", "auto1", "user; Depends: auto1"], ["top-"], ["top"], ["top"]),
        (
            ["top; Depends: auto1, tool", "auto1; Provides: v; Depends: v", "tool"],
            ["top-"],
            ["top"],
            ["auto1", "top"],
        ),
        # A Recommends keeps it wanted, unless another package meets that.
        (["user; Recommends: auto1", "auto1"], ["auto1-"], ["auto1"], ["auto1"]),
        (["user; Recommends: auto1 | auto2", "auto1", "auto2"], ["auto1-"], [], []),
        (["user; Recommends: auto1 | fresh", "auto1"], ["auto1-", "fresh"], [], []),
        (["one; Recommends: auto1", "two; Recommends: auto1", "auto1"], ["auto1-"], ["auto1"], ["auto1"]),
        (["auto1"], ["auto1-", "wisher"], [], []),
    ],
)
def test_which_removals_are_losses(installed, changes, lost, losses):
    machine = (
        Machine().install(*installed).automatic("auto1", "auto2").offer("fresh", "wisher; Recommends: auto1")
    )
    harm = harm_of(inquiry_on(machine), *changes)
    assert (names_in(harm.lost), names_in(harm.levels["loss"]), harm.is_grave) == (lost, losses, bool(lost))


def test_what_apt_never_autoremoves_is_a_loss():
    machine = Machine().install("firmware", "spare").automatic("firmware", "spare")
    machine.put("etc/apt/apt.conf", 'APT::NeverAutoRemove { "^firm"; };')
    assert names_in(harm_of(inquiry_on(machine), "firmware-", "spare-").lost) == ["firmware"]


@pytest.mark.parametrize(
    ("new", "others", "succeeds"),
    [
        ("Replaces: old; Provides: old", [], True),
        ("Replaces: old; Conflicts: old", [], True),
        ("Replaces: other, old; Breaks: old", [], True),
        ("Replaces: old", [], False),
        ("Replaces: old; Depends: old; Provides: unrelated", ["rival; Provides: old"], False),
        ("Conflicts: old; Provides: old", [], False),
        ("Replaces: old (<< 1); Conflicts: old", [], False),
        ("Replaces: old; Breaks: old (<< 2)", ["old 2"], False),
        ("Replaces: old; Breaks: old (<< 2); Provides: old", ["old 2"], True),
        ("Replaces: old; Breaks: old (<< 2)", ["old 2; Section: oldlibs"], True),
        ("Replaces: old; Breaks: old (<< 2)", ["old 2; Description: a transitional package"], True),
    ],
)
def test_a_successor_replaces_it_and_takes_its_place(new, others, succeeds):
    harm = harm_of(inquiry_on(Machine().install("old").offer(f"new; {new}", *others)), "new", "old-")
    assert (names_in(harm.successors.values()), names_in(harm.lost)) == (
        ["new"] * succeeds,
        ["old"] * (not succeeds),
    )


def test_a_renamed_library_does_not_hang_on_a_loss():
    machine = Machine().install("top; Depends: old", "old").automatic("old")
    inquiry = inquiry_on(machine.offer("new; Replaces: old; Provides: old"))
    assert names_in(harm_of(inquiry, "top-", "old-", "new").levels["loss"]) == ["top"]


def test_another_release_is_grave():
    inquiry = inquiry_on(Machine().install("libc6").offer("libc6", "own").offer("foreign", suite="next"))
    assert (harm_of(inquiry, "foreign").is_grave, harm_of(inquiry, "own").is_grave) == (True, False)
    assert harm_of(inquiry, "own").gravity == harm_of(inquiry).gravity
