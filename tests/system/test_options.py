"""Every option counts for every verb, or is refused: apt's as apt has them, and ours."""

import json

import pytest
from machines import Machine
from support import needs_program, put, run, stanzas

from debconf_diag.cli.parser import build_parser
from debconf_diag.system.apt.options import OPTIONS, VERBS

pytestmark = needs_program("apt-get")
APTS_VERBS = [verb for verb in VERBS if verb != "why"]


@pytest.mark.parametrize("verb", APTS_VERBS)
def test_the_table_has_the_options_that_apt_takes_with_a_verb(verb):
    """With --version, apt reads its options and does nothing."""
    machine = Machine()
    taken, refused = [], []
    for option in (option for option in OPTIONS if not option.is_recent):
        value = {"option": ["a=b"], "config-file": ["/dev/null"]}.get(
            option.setting, ["x"] * option.takes_value
        )
        spellings = [f"--{name}" for name in option.names.split()] + [f"-{option.letter}"] * bool(
            option.letter
        )
        (taken if verb in option.verbs else refused).extend([spelling, *value] for spelling in spellings)

    def is_taken(*words):
        return machine.apt("apt-get", verb, *words, "--version").returncode == 0

    assert is_taken(*(word for words in taken for word in words))
    # Later releases of apt take some of these with more verbs.
    if machine.apt("apt-get", "--version").stdout.startswith("apt 2.6"):
        assert [words for words in refused if is_taken(*words)] == []


# Each of our options, with values that must make a difference on the system below.
OURS = {
    "--add-source": ["more.Packages"],
    "--drop-source": ["stable"],
    "--allow-remove": [],
    "--no-simulate": [],
    "--exclude": ["editor"],
    "--arch": ["i386"],
    "--foreign-arch": ["i386"],
    "--policy": ["site.lp"],
    "--strict": ["--policy", "mistaken.lp"],
    "--ignore-essential": [],
    "--profile": ["nocheck"],
    "--max-causes": ["1"],
    "--timeout": ["0.000001"],
    "--fetch": [],
}
# These are about where the input comes from and where the report goes, which is the same for every verb.
ELSEWHERE = {
    "--help",
    "--debug",
    "--root",
    "--keyring",
    "--auth-file",
    "--format",
    "--output",
    "--also",
    "--full",
}
LINES = {
    "install": "install rival",
    "reinstall": "reinstall rival",
    "satisfy": "satisfy rival",
    "build-dep": "build-dep ./src",
    "upgrade": "upgrade",
    "why": "why lib",
    "update": "update",
    **{verb: f"{verb} lib" for verb in ("remove", "purge", "autoremove", "autopurge")},
    **{verb: verb for verb in ("full-upgrade", "dist-upgrade")},
}


def test_no_option_and_no_verb_is_left_out():
    [commands] = build_parser()._subparsers._group_actions
    options = {action.option_strings[-1] for action in commands.choices["apt"]._actions}
    assert (options - ELSEWHERE, set(LINES)) == (set(OURS), set(VERBS))


@pytest.mark.parametrize("verb", VERBS)
def test_each_of_our_options_counts_or_is_refused(verb, server):
    machine = Machine().install(
        "editor",
        "lib",
        "one; Depends: lib (= 1)",
        "two; Depends: lib (= 1)",
        "tool",
        "foe",
        "sh; Essential: yes",
    )
    rivals = [
        "rival; Conflicts: one, two",
        "build-essential",
        "checker",
        "editor",
        "lib 2",
        "tool 2; Conflicts: one, two",
    ]
    newer = ["editor 2; Depends: lib (>= 2)", "hostile; Conflicts: sh", "foe 2; Conflicts: sh"]
    machine.offer(*rivals, *newer, site=server.address)
    with open(next(machine.root.glob("var/lib/apt/lists/*Packages")), "a") as packages:
        packages.write("\n" + stanzas("foreign:i386; Filename: p.deb; Size: 1"))
    put(
        "src/debian/control",
        "Source: s\nBuild-Depends: rival, checker <!nocheck>\n\nPackage: s\nArchitecture: any\n",
    )
    put("hostile/debian/control", "Source: s\nBuild-Depends: hostile\n\nPackage: s\nArchitecture: any\n")
    put("more.Packages", stanzas("rival 2", "lib 3"))
    put("site.lp", ':- has("editor").')
    put("mistaken.lp", ':- has("edtior").')

    def answer(line, *words):
        done = run("apt-get", *line.split(), "--root", machine.root, "--format", "json", *words)
        if done.status == 2:
            return "refused"
        return {key: value for key, value in json.loads(done.out).items() if key != "inputs"}

    line = LINES[verb]
    plain = answer(line)
    assert plain != "refused"
    # These two show only where the line names an Essential package's enemy, or a foreign package.
    lines = {"--ignore-essential": "sh-", "--foreign-arch": "foreign:i386"}
    if verb in ("satisfy", "build-dep"):
        lines["--ignore-essential"] = "hostile" if verb == "satisfy" else "./hostile"
    if verb.endswith("upgrade"):
        del lines["--ignore-essential"]
        lines["--allow-remove"] = "foe-"
    if verb == "update":
        lines = {}
    if verb == "build-dep":
        put(
            "foreign/debian/control",
            "Source: s\nBuild-Depends: foreign:i386\n\nPackage: s\nArchitecture: any\n",
        )
        lines["--foreign-arch"] = "./foreign"
    for option, values in OURS.items():
        if verb == "why" and option in ("--no-simulate", "--foreign-arch", "--timeout"):
            continue  # it asks no apt, reads only what is installed, and does no search
        if verb == "update" and option in ("--no-simulate", "--fetch"):
            continue  # it asks no apt, and always fetches
        own = f"{verb} {lines[option]}" if option in lines else line
        without = answer(own) if option in lines else plain
        assert answer(own, option, *values) != without, option
