"""A line is judged as it is typed, with the machine's settings, and repairs never just vanish."""

import shlex

import pytest
from apt_plans import effects_of, plan_of
from machines import Machine
from repositories import deb
from support import needs_program, put, report, run, stanzas

from debconf_diag.errors import OutOfTimeError
from debconf_diag.logic.solver import Solver

pytestmark = needs_program("apt-get")
HELD = "Status: hold ok installed"
DOWN = "Package: old\nPin: version 1\nPin-Priority: 1001\n"


@pytest.mark.parametrize(
    ("line", "settings", "refusal", "command"),
    [
        ("install -y held", "", "hold", "install -y --allow-change-held-packages held"),
        ("install -qq held", "", "hold", "install -y --allow-change-held-packages held"),
        ("install held", 'APT::Get::Assume-Yes "true";', "hold", "install --allow-change-held-packages held"),
        ("remove -y held", "", "hold", "remove --allow-change-held-packages -y held"),
        ("upgrade -y", "", "downgrade", "upgrade --allow-downgrades -y"),
        ("install quill.deb", "", "bare-file", "install ./quill.deb"),
        ("install debs/quill.deb", "", "bare-file", "install ./debs/quill.deb"),
        ("install editor", "", "virtual-name", "install ed"),
        ("install --no-download app", "", "not-downloaded", "install app"),
        ("remove --no-remove app0", "", "no-remove", "remove app0"),
    ],
)
@pytest.mark.parametrize("flags", ["", "--no-simulate"])
def test_a_line_that_apt_refuses_is_blocked_and_mended(line, settings, refusal, command, flags):
    machine = Machine().install(f"held; {HELD}", "old 2", "app0")
    machine.offer("held 2", "old 1", "app", "ed; Provides: editor", "vi; Provides: editor")
    machine.put("etc/apt/preferences", DOWN)
    machine.put("etc/apt/apt.conf", settings)
    deb("quill.deb", "quill"), deb("debs/quill.deb", "quill")
    assert machine.simulate(*line.split()).returncode == 100
    advice = machine.tell(f"apt-get {line} {flags}")
    assert (advice.report["verdict"], advice.report["apt_get"]) == ("blocked", None)
    assert (advice.report["refusal"]["kind"], advice.commands[0].replace(" --no-remove", "")) == (
        refusal,
        command,
    )


@pytest.mark.parametrize(
    "line",
    [
        "install held",
        "install -y --allow-change-held-packages held",
        "install -y --force-yes held",
        "install -q held",
    ],
)
def test_with_its_permission_the_line_goes_through(line):
    advice = Machine().install(f"held; {HELD}").offer("held 2").tell(f"apt-get {line}")
    assert (advice.report["verdict"], advice.changed("upgrade")) == ("installable", ["held"])


def test_a_quiet_setting_counts_as_yes():
    machine = Machine().install(f"held; {HELD}").offer("held 2")
    machine.put("etc/apt/apt.conf", 'quiet "2";')
    assert machine.simulate("install", "held").returncode == 100
    assert report("apt-get", "install", "held", "--root", machine.root)["refusal"]["kind"] == "hold"


def test_what_is_in_the_cache_needs_no_download():
    machine = Machine().offer("app")
    deb(machine.root / "var/cache/apt/archives/app_1_amd64.deb", "app")
    assert machine.tell("apt install --no-download app").report["verdict"] == "installable"


@pytest.mark.parametrize(("name", "verdict"), [("lib", "installable"), ("app", "blocked")])
def test_trivial_only_allows_just_what_is_named(name, verdict):
    machine = Machine().offer("app; Depends: lib", "lib")
    assert machine.tell(f"apt install --trivial-only {name}").report["verdict"] == verdict


def test_a_line_that_loses_more_than_it_must_is_blocked():
    machine = Machine().install("d", "e; Depends: d (<< 2)").offer("a; Recommends: d (>= 2)", "d 2")
    advice = machine.tell("apt install a")
    assert (advice.report["verdict"], advice.reasons("lost")) == ("blocked", {"e": "choice"})
    assert (advice.report["apt_get"], advice.changed("remove")) == (["install", "a"], [])


@pytest.mark.parametrize("flags", ["", "--no-simulate"])
@pytest.mark.parametrize(
    ("line", "settings", "removed"),
    [
        ("install app", 'APT::Get::AutomaticRemove "true";', ["stray"]),
        ("install app -o APT::Get::AutomaticRemove=true", "", ["stray"]),
        ("install app --no-auto-remove", 'APT::Get::AutomaticRemove "true";', []),
        ("upgrade", 'APT::Get::AutomaticRemove "true";', []),
        ("upgrade --auto-remove", "", ["stray"]),
    ],
)
def test_automatic_removal_counts_where_apt_lets_it(line, settings, removed, flags):
    machine = Machine().install("stray").automatic("stray").offer("app")
    machine.put("etc/apt/apt.conf", settings)
    advice = machine.tell(f"apt-get {line} {flags}")
    assert (advice.changed("remove"), effects_of(advice.report)) == (removed, machine.plan(*line.split()))


@pytest.mark.parametrize("flags", ["", "--no-simulate"])
@pytest.mark.parametrize(
    ("program", "settings", "removes"),
    [
        ("apt", "", True),
        ("apt-get", "", False),
        ("apt", 'APT::Get::AutomaticRemove::Kernels "false";', False),
    ],
)
def test_apt_alone_removes_old_kernels_in_a_full_upgrade(program, settings, removes, flags):
    names = [f"linux-image-1.0.{number}-amd64" for number in (1, 2, 3)]
    machine = Machine().install(*(f"{name} {name[16]}" for name in names), "stray").automatic(*names, "stray")
    machine.put("etc/apt/apt.conf", f'APT::VersionedKernelPackages {{ "linux-.*"; }}; {settings}')
    advice = machine.tell(f"{program} full-upgrade {flags}")
    assert advice.changed("remove") == names[:removes]
    assert effects_of(advice.report) == plan_of(machine.configuration(), ["full-upgrade"], program)


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ('APT::Get::Upgrade-Allow-New "false";', []),
        ('Binary::apt::APT::Get::Upgrade-Allow-New "false";', ["app"]),
    ],
)
def test_only_a_setting_for_apt_itself_outranks_its_default(settings, kept):
    machine = Machine().install("app").offer("app 2; Depends: lib", "lib")
    machine.put("etc/apt/apt.conf", settings)
    advice = machine.tell("apt upgrade")
    assert list(advice.reasons("kept_back")) == kept
    assert effects_of(advice.report) == plan_of(machine.configuration(), ["upgrade"], "apt")


def test_a_flag_stays_with_its_verb():
    advice = Machine().install(f"client; {HELD}").offer("client 2").tell("apt-get upgrade --with-new-pkgs")
    assert advice.commands == ["install client"]


@pytest.mark.parametrize(
    ("line", "others", "removed"),
    [
        ("apt-get remove python3.1", [], ["python3.11"]),
        ("apt-get remove python3.1", ["old; Suggests: python3.1"], []),
        ("apt remove python3.1", [], None),
        ("apt-get remove python2.7", [], None),
    ],
)
def test_to_apt_get_an_unknown_name_with_a_dot_is_a_regular_expression(line, others, removed):
    machine = Machine().install("python3.11").offer("python3.11", *others)
    program, *words = line.split()
    theirs, advice = plan_of(machine.configuration(), words, program), machine.tell(line)
    assert (theirs and [name for _, name, _ in theirs]) == (removed or theirs)
    assert (advice.report["effects"] is not None and effects_of(advice.report)) == (
        theirs is not None and theirs
    )
    assert ("regular expression" in advice.opening) == bool(removed)


@pytest.mark.parametrize("name", ["shell", "init", "apt"])
@pytest.mark.parametrize("flags", ["", "--no-simulate"])
def test_nothing_vital_can_be_removed(name, flags):
    advice = (
        Machine()
        .install("shell; Essential: yes", "init; Protected: yes", "apt 2.6")
        .tell(f"apt remove {name} {flags}")
    )
    assert (advice.report["apt_get"], advice.commands) == (None, [])
    assert (
        advice.text.startswith(f"✗ {name} cannot be removed\n")
        and "--allow-remove-essential" not in advice.text
    )


@pytest.mark.parametrize("flags", ["", "--no-simulate"])
def test_a_removal_on_a_broken_system_mends_it_too_unless_it_is_the_cure(flags):
    machine = Machine().install("term; Depends: lib", "editor").offer("lib")
    advice = machine.tell(f"apt remove editor {flags}")
    assert (advice.changed("install"), advice.changed("remove")) == (["lib"], ["editor"])
    assert machine.tell(f"apt remove term {flags}").report["verdict"] == "installable"


def test_a_removal_says_what_is_not_there_and_calls_no_cycle_unneeded():
    cycle = ["ruby; Depends: rake", "rake; Depends: ruby"]
    machine = Machine().install(*cycle).automatic("rake").offer(*cycle, "perl")
    assert "perl is not installed" in machine.tell("apt remove perl").opening
    assert "nothing needs" not in machine.tell("apt remove ruby").text


@pytest.mark.parametrize("option", ["--policy site.lp", "--exclude telemetry"])
@pytest.mark.parametrize("line", ["upgrade", "install editor2"])
def test_a_line_that_breaks_the_users_rules_gets_one_that_keeps_them(line, option):
    machine = Machine().install("editor", "lib")
    machine.offer("editor 2; Depends: telemetry", "editor2; Recommends: telemetry", "telemetry", "lib 2")
    put("site.lp", ':- has("telemetry").')
    advice = machine.tell(f"apt {line} {option}")
    assert (
        "telemetry" in advice.opening
        and advice.report["breaches"][0]["packages"][0]["package"] == "telemetry"
    )
    assert advice.changed("install") + advice.changed("upgrade") == [
        "lib" if line == "upgrade" else "editor2"
    ]


@pytest.mark.parametrize("line", ["explain relay", "apt install relay", "apt install plain"])
def test_where_apt_refuses_for_a_reason_of_its_own_our_plan_is_shown_with_its_words(line):
    machine = Machine().install("mailer; Conflicts: relay").offer()
    put(next(machine.root.glob("var/lib/apt/lists/*Packages")), stanzas("relay", "plain"))
    done = run(*shlex.split(line), "--root", machine.root)
    assert (done.status, "not confirmed by apt" in done.out, "Can't find a source" in done.words) == (
        1,
        True,
        True,
    )
    assert f"{line.split()[-1]}" in done.out.partition("apt-get install")[2]


def test_where_our_search_runs_out_of_time_the_best_so_far_is_shown(monkeypatch):
    def give_up(*_):
        raise OutOfTimeError

    monkeypatch.setattr(Solver, "least_harmful", give_up)
    found = report(
        "explain", "relay", "--root", Machine().install("mailer").offer("relay; Conflicts: mailer").root
    )
    assert (found["timed_out"], [repair["apt_get"] for repair in found["repairs"]]) == (
        True,
        [["install", "relay"]],
    )


def test_an_option_that_the_machines_apt_lacks_is_refused():
    for version, status in (("2.6.1", 2), ("3.0.3", 0)):
        machine = Machine(f"root-{version}").install(f"apt {version}").offer("app")
        assert run("apt", "install", "--no-color", "app", "--root", machine.root).status == status


def test_debug_tells_the_steps_the_calls_and_the_ranking():
    machine = Machine().install("mailer").offer("relay; Conflicts: mailer")
    plain, logged = machine.run("relay"), machine.run("relay", "--debug")
    assert (plain.err, plain.out) == ("", logged.out)
    for words in (
        "read: ",
        "survey: ",
        "decide: ",
        "apt-get -s install relay",
        "[losses 1, aim meet",
        ": stands",
    ):
        assert words in logged.err
