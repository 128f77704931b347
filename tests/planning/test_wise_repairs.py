"""Small systems on which the first repair must be the one that an administrator would choose."""

import pytest
from machines import Machine, removed_by
from repositories import deb
from support import CHECKOUT, needs_program

pytestmark = needs_program("apt-get")
BACKPORTS = "NotAutomatic: yes\nButAutomaticUpgrades: yes\n"
LIBS = ["liba", "libb", "libc"]
SOLVER = ["-o", f"Dir::Bin::Solvers::={CHECKOUT / 'scripts/solvers'}", "--solver", "debconf-diag"]


def in_transition():
    machine = Machine().install(
        "player; Depends: base (= 1)",
        "base",
        "desktop; Depends: wm",
        "wm; Depends: base (= 1), liba, libb, libc",
        *LIBS,
    )
    renamed = (f"{lib}t64 2; Provides: {lib} (= 2); Replaces: {lib}; Breaks: {lib} (<< 2)" for lib in LIBS)
    newer = [
        "player 2; Depends: base (= 2)",
        "base 2",
        "wm 2; Depends: base (= 2), libat64, libbt64, libct64",
    ]
    return machine.offer(*newer, "desktop; Depends: wm", *renamed)


@pytest.mark.parametrize("automatic", [[], [*LIBS, "base", "wm"], [*LIBS, "base", "wm", "desktop"]])
@pytest.mark.parametrize("flags", [[], ["--allow-remove"]])
def test_a_rename_is_no_loss(automatic, flags):
    advice = in_transition().automatic(*automatic).advise("player", *flags)
    assert (advice.changed("remove", loss=False), advice.changed("remove", loss=True)) == (LIBS, [])
    assert advice.changed("upgrade") == ["base", "player", "wm"]


@pytest.mark.parametrize("call", ["dist-upgrade", "install player"])
def test_the_external_solver_swaps_libraries_and_keeps_the_desktop(call):
    assert removed_by(in_transition().automatic(*LIBS, "base", "wm").simulate(*SOLVER, *call.split())) == LIBS


@pytest.mark.parametrize(
    ("newer", "is_loss"),
    [([], False), (["old 2; Section: oldlibs"], False), (["old 2; Depends: gone"], True)],
)
def test_taking_over_some_files_makes_no_successor(newer, is_loss):
    machine = Machine().install("old").offer("new; Replaces: old (<< 2); Breaks: old (<< 2)", *newer)
    advice = machine.advise("new", "--allow-remove")
    assert advice.changed("remove", loss=True) == (["old"] if is_loss else [])


def test_a_desktop_counts_for_more_than_one_package():
    programs = ["editor", "mailer", "viewer"]
    machine = (
        Machine()
        .install(f"desktop; Depends: {', '.join(programs)}", *programs, "one", "two")
        .automatic(*programs)
    )
    machine.offer("app; Depends: x | y", "x; Conflicts: desktop", "y; Conflicts: one, two")
    assert machine.advise("app").changed("remove") == ["one", "two"]


def test_what_is_recommended_is_a_loss_and_what_nothing_needs_is_not():
    machine = Machine().install("user; Recommends: wanted", "wanted", "spare").automatic("wanted", "spare")
    advice = machine.offer("app; Conflicts: wanted, spare").advise("app")
    assert (advice.changed("remove", loss=True), advice.changed("remove", loss=False)) == (
        ["wanted"],
        ["spare"],
    )


def test_a_recommends_of_an_installed_package_removes_nothing():
    old = [
        "player 1.1; Depends: core (= 1.1), codec1",
        "core 1.1",
        "l10n 1.1; Recommends: core (= 1.1)",
        "codec1",
    ]
    old += ["office; Depends: codec1, base (= 1)", "base"]
    machine = Machine().install(*old).automatic("core", "l10n", "codec1", "base").offer(*old)
    newer = [
        "player 2; Depends: core (= 2), codec1t64",
        "core 2",
        "l10n 2; Depends: base (>= 2); Recommends: core (= 2)",
    ]
    machine.offer(
        *newer,
        "base 2",
        "codec1t64 2; Provides: codec1 (= 2); Replaces: codec1; Breaks: codec1 (<< 2)",
        suite="next",
    )
    advice = machine.advise("player")
    assert [repair["summary"] for repair in advice.report["repairs"]] == [
        "keep player at 1.1, and run nothing",
        "take codec1t64, core and player from next-name",
    ]
    assert advice.commands == [None, "install --no-install-recommends player"]


def test_backports_come_with_their_suite():
    old = ["app 1; Depends: lib (= 1)", "lib 1", "plugin 1; Depends: lib (= 1)"]
    machine = Machine().install(*old).offer(*old)
    machine.offer(*(p.replace("1", "2") for p in old), suite="backports", release=BACKPORTS)
    assert machine.advise("-t", "backports", "app").first["apt_get"] == ["install", "-t", "backports", "app"]
    advice = machine.advise("app/backports")
    assert (advice.commands[0], advice.situations) == ("install -t backports app", ["backports"])


def test_an_installed_backport_asks_for_the_rest_of_its_family():
    machine = Machine().install("lib 2").offer("lib 1", "lib-dev 1; Depends: lib (= 1)")
    machine.offer("lib 2", "lib-dev 2; Depends: lib (= 2)", suite="backports", release=BACKPORTS)
    advice = machine.advise("lib-dev")
    assert (advice.commands, "lib comes from backports" in advice.opening) == (
        ["install -t backports lib-dev"],
        True,
    )


def test_an_installed_provider_comes_before_the_loss_of_the_desktop():
    base = ["fuse3 3; Provides: fuse (= 3); Breaks: fuse; Replaces: fuse", "desktop; Depends: fuse3"]
    advice = Machine().install(*base).automatic("fuse3").offer(*base, "fuse 2").advise("fuse")
    assert (advice.commands, "fuse3 is installed, and already provides fuse" in advice.opening) == (
        [None, "install fuse"],
        True,
    )


def test_a_virtual_name_that_is_there_names_its_provider():
    there = ["libsound2t64; Provides: libsound2", "desktop; Depends: libsound2t64"]
    advice = (
        Machine()
        .install(*there)
        .offer(*there, "liboss; Provides: libsound2; Conflicts: libsound2t64")
        .advise("libsound2")
    )
    assert (advice.first["effects"], "libsound2t64 is installed already" in advice.words) == ([], True)


@pytest.mark.parametrize("flags", [[], ["--no-simulate"]])
def test_what_autoremove_would_take_is_named(flags):
    base = [
        "desktop; Depends: sound-new, editor, mailer",
        "sound-new; Conflicts: sound-old",
        "editor",
        "mailer",
    ]
    machine = (
        Machine()
        .install(*base, "stray")
        .automatic("sound-new", "editor", "mailer", "stray")
        .offer(*base, "sound-old")
    )
    [repair] = machine.explain("sound-old", *flags)["repairs"]
    assert [package["package"] for package in repair["autoremove"]] == ["editor", "mailer"]


@pytest.mark.parametrize(
    ("state", "offered", "situation", "command"),
    [
        ("unpacked; Depends: lib", ["lib"], "interrupted", "--fix-broken install"),
        ("unpacked; Depends: libtls10", ["libtls12"], "interrupted", "--fix-broken install"),
        ("half-installed", ["term"], "interrupted", "--fix-broken install --reinstall term"),
        ("half-installed", ["lib"], "interrupted", "--fix-broken install"),
        ("unpacked", ["lib"], "unconfigured", None),
    ],
)
def test_dpkg_is_told_to_configure_only_where_it_can(state, offered, situation, command):
    advice = Machine().install(f"term; Status: install ok {state}").offer(*offered).advise()
    assert (advice.situations, advice.commands[0]) == ([situation], command)
    assert ("--configure" in advice.text) == (command is None)


def test_a_deb_that_is_unpacked_already():
    term = "term; Depends: lib"
    machine = Machine().install(f"{term}; Status: install ok unpacked").offer("lib")
    advice = machine.advise(f"./{deb('term.deb', term)}")
    assert (advice.changed("install"), advice.changed("remove")) == (["lib"], [])


def test_the_real_cause_comes_first():
    advice = Machine().install("homectl").offer("homectl 2; Depends: homectl-helper").advise("homectl")
    assert advice.text.splitlines()[1].startswith(
        "  homectl depends on homectl-helper, which is in no enabled source."
    )
    assert "homectl 1" not in advice.text and "homectl=1" not in advice.text


def test_old_modules_that_cap_a_driver_go():
    modules = [f"modules-{kernel}; Depends: common (<= 1)" for kernel in (25, 27)]
    machine = Machine().install("driver; Depends: common (= 1)", "common", *modules)
    machine.automatic("common", "modules-25", "modules-27").offer(
        "driver 2; Depends: common (= 2)", "common 2", *modules
    )
    advice = machine.advise("driver")
    assert (advice.commands[0], "the installed modules-25 needs" in advice.opening) == (
        "install driver",
        True,
    )


def two_releases():
    old = ["libc6 2.28", "libc6-dev 2.28; Depends: libc6 (= 2.28)"]
    machine = Machine().install(*old).offer(*old, "tool", codename="old")
    newer = ["libc6 2.31", "libc6-dev 2.31; Depends: libc6 (= 2.31)", "kit; Depends: libc6 (>= 2.29)"]
    return machine.offer(
        *newer,
        "tool 2; Depends: libc6 (>= 2.29)",
        suite="rolling",
        codename="rolling",
        site="other.example.org",
    )


def test_mixing_releases_is_said_first():
    machine = two_releases()
    machine.put("etc/apt/preferences", "Package: *\nPin: release n=rolling\nPin-Priority: 100\n")
    advice = machine.advise("kit")
    assert (
        "This system is old, but its sources also have rolling: the request would pull libc6"
        in advice.opening
    )
    assert advice.changed("upgrade", release="rolling") == ["libc6", "libc6-dev"]


def test_an_installable_request_that_mixes_releases_gets_a_way_around():
    advice = two_releases().advise("tool")
    assert (advice.report["verdict"], advice.situations) == ("installable", ["mixed-releases"])
    assert advice.commands == ["install -t old tool"]


def test_a_vendors_suite_is_no_other_release():
    machine = (
        Machine().install("libc6").offer("libc6").offer("app", suite="vendor", site="vendor.example.org")
    )
    assert machine.advise("app").situations == []


@pytest.mark.parametrize(
    ("version", "situation", "first"),
    [("2+deb13u1", "later-release", "downgrade"), ("1+deb12u2", "source-gone", "restore")],
)
def test_versions_that_no_source_has(version, situation, first):
    stock = ["base 1+deb12u1", "shell 1+deb12u1"]
    machine = (
        Machine().install(f"lib {version}", *stock).offer("lib 1", "lib-dev; Depends: lib (= 1)", *stock)
    )
    advice = machine.advise("lib-dev")
    assert (advice.situations, advice.first["summary"].split()[0]) == ([situation], first)


@pytest.mark.parametrize(("version", "unfinished"), [("2+deb13u1", True), ("1+deb12u2", False)])
def test_sources_a_release_ahead_are_an_unfinished_upgrade(version, unfinished):
    names = [f"p{number}" for number in range(25)]
    machine = Machine().install("old", *(f"{name} 1+deb12u1" for name in names))
    machine.offer("app; Conflicts: old; Replaces: old", *(f"{name} {version}" for name in names))
    assert machine.advise("app").commands[0] == ("full-upgrade app" if unfinished else "install app")


def test_a_downgrade_spares_a_security_update():
    machine = Machine().install("a 2", "b 2").offer("app; Depends: a (<< 2) | b (<< 2)", "a 1", "b 1", "b 2")
    assert machine.offer("a 2", suite="stable-security").advise("app").changed("downgrade") == ["b"]


def test_one_version_from_two_sources():
    machine = (
        Machine().offer("quill; Depends: nosuch").offer("quill", suite="extra", site="vendor.example.org")
    )
    assert machine.advise("quill").changed("install") == ["quill"]
    assert machine.explain("quill", "--no-simulate")["repairs"][0]["apt"] == [
        "--no-remove",
        "quill/extra-name",
    ]


def test_where_only_a_protected_package_could_give_way_that_is_said():
    machine = (
        Machine().install("init; Protected: yes; Depends: sysd | sysv", "sysd").offer("sysv; Conflicts: new")
    )
    advice = machine.offer("new; Conflicts: sysd", suite="stable-updates").advise("new")
    assert (advice.commands, "removes the Protected init, so none is offered" in advice.opening) == ([], True)


def test_versions_that_conflict_alike_share_a_line():
    versions = [f"new {n}; Conflicts: old" for n in (1, 2, 3)]
    advice = Machine().install("old").offer("old", "old 2", *versions).advise("new")
    assert advice.words.partition("Why")[2].count("conflicts with old") == 1


def test_the_own_releases_version_comes_before_another_releases_libc():
    machine = Machine().install("libc6").offer("libc6", "editor; Depends: libc6")
    machine.offer("libc6 2; Breaks: old", "editor 2; Depends: libc6 (>= 2)", suite="next").install(
        "libc6", "old"
    )
    machine.put("etc/apt/preferences", "Package: *\nPin: release a=next\nPin-Priority: 100\n")
    assert machine.advise("editor/next").commands[0] == "install editor"
