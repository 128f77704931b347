"""Stage 1, the three sets, and the facts."""

import subprocess
import sys

import pytest
from support import DATA, index, names, needs_archive, put, report, run, spawn

import debconf_diag

MAIL = DATA / "mail.Packages"


def configuration(request, *packages, options=()):
    found = report("explain", *request.split(), "-p", index(*packages), "--arch", "amd64", *options)
    return sorted(f"{p['package']}={p['version']}" for p in found["configuration"])


def test_mail_example_has_two_configurations():
    found = report("explain", "mail-reader1", "-p", MAIL, "--configurations", 9)
    assert [names(each) for each in found["configurations"]] == [
        ["mail-reader1", "mail-transport-agent"],
        ["mail-extension", "mail-reader1", "mail-transport-agent"],
    ]


def test_mail_example_has_the_papers_three_sets():
    found = report("explain", "mail-extension", "mail-reader2", "-p", MAIL)

    def atoms(key):
        return [f"{atom['predicate']}({', '.join(atom['arguments'])})" for atom in found[key]]

    assert atoms("errors") == ["conflict(mail-reader1, mail-reader2)"]
    assert found["problems"] == ["mail-extension", "mail-reader1", "mail-reader2"]
    assert atoms("explanations") == [
        "user_selected(mail-extension)",
        "user_selected(mail-reader2)",
        "needs(mail-extension, mail-reader1)",
    ]


@pytest.mark.parametrize(
    ("packages", "expected"),
    [
        (["app; Depends: b | a", "a", "b"], "app=1 b=1"),
        (["app; Depends: lib", "lib 1", "lib 10", "lib 9"], "app=1 lib=10"),
        (["app; Depends: a | b, b", "a", "b"], "app=1 b=1"),
        (["app; Depends: a | b", "a; Depends: x | y", "b", "y"], "a=1 app=1 y=1"),
        (["app; Depends: c | x | d", "c; Depends: d", "d", "x"], "app=1 d=1"),
        (
            ["app; Depends: awk", "gawk; Provides: awk", "mawk; Provides: awk; Priority: required"],
            "app=1 mawk=1",
        ),
        (["app; Depends: real", "aaa; Provides: real", "real"], "app=1 real=1"),
        (["app; Recommends: extra; Suggests: extra", "extra"], "app=1"),
        (["app", "base; Essential: yes", "other:i386; Essential: yes"], "app=1 base=1"),
    ],
)
def test_preferred_configuration(packages, expected):
    assert configuration("app", *packages) == expected.split()


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("mta", "exim=1"),
        ("lib=1", "lib=1"),
        ("lib (<< 2)", "lib=1"),
        ("gone | lib", "lib=2"),
        ("wine32", "wine32=1"),
        ("lib+", "lib=2"),
        ("LIB:all", "lib=2"),
    ],
)
def test_forms_of_request(item, expected):
    found = report("explain", item, "-p", index("exim; Provides: mta", "lib 1", "lib 2", "wine32:i386"))
    assert [f"{p['package']}={p['version']}" for p in found["configuration"]] == [expected]


def test_a_real_name_is_not_met_by_a_provider():
    assert run("explain", "real", "-p", index("real; Depends: gone", "other; Provides: real")).status == 1


def test_ignore_essential():
    packages = ["app; Conflicts: base", "base; Essential: yes"]
    assert configuration("app", *packages, options=["--ignore-essential"]) == ["app=1"]


def test_recommends_left_out_say_why():
    path = index(
        "app; Recommends: fine, gone, rival", "fine; Recommends: more", "more", "rival; Conflicts: app"
    )
    result = run("explain", "app", "-p", path, "--with-recommends")
    assert "app 1, fine 1, more 1" in result.words
    assert "app recommends gone, which is in no index" in result.words
    assert "app recommends rival, but rival conflicts with app" in result.words


def test_why_gives_the_chain():
    found = report(
        "explain",
        "app",
        "-p",
        index("app; Depends: a", "a; Depends: v", "b; Provides: v", "c"),
        "--why",
        "b",
        "--why",
        "c",
    )
    assert [[link["text"] for link in reason["chain"]] for reason in found["reasons"]] == [
        ["app", "a", "v"],
        [],
    ]


def test_a_guess_among_architectures_is_announced():
    path = index("app", "one:i386", "two:i386")
    assert "guessed that amd64 is the native architecture" in run("explain", "app", "-p", path).words
    assert "guessed" not in run("explain", "app", "-p", path, "--arch", "amd64").out


def test_several_indexes_and_standard_input():
    result = spawn(
        "explain",
        "app",
        "-p",
        "-",
        "-p",
        index("lib"),
        input=b"Package: app\nVersion: 1\nArchitecture: all\nDepends: lib\n",
    )
    assert (result.returncode, result.stderr) == (0, b"")


@pytest.mark.parametrize("item", ["", "a b", "lib (>= 1", "lib=", "a |"])
def test_bad_request(item):
    result = run("explain", item, "-p", MAIL)
    assert (result.status, result.out) == (2, "")
    assert "request" in result.err


def plain_clingo(*arguments):
    program = put("program.lp", run("facts", *arguments).out)
    done = subprocess.run(
        [sys.executable, "-m", "clingo", program, "0", "-V0"], capture_output=True, text=True
    )
    assert done.stderr == ""
    *answers, verdict = done.stdout.splitlines()
    return verdict, sorted(sorted(answer.split()) for answer in answers)


def test_facts_run_in_plain_clingo():
    verdict, answers = plain_clingo("mail-reader1", "-p", MAIL, "--with-model", "configuration")
    assert (verdict, sorted(map(len, answers))) == ("SATISFIABLE", [2, 3])
    request = ["mail-extension", "mail-reader2", "-p", MAIL, "--with-model"]
    assert plain_clingo(*request, "configuration") == ("UNSATISFIABLE", [])
    _, [atoms] = plain_clingo(*request, "diagnosis")
    assert 'conflict("mail-reader1:amd64=1","mail-reader2:amd64=1")' in atoms
    assert len(atoms) == 7


def test_facts_are_sorted_and_quoted():
    path = index('app 1"\\).#x; Depends: lib; Conflicts: foe; Recommends: extra', "lib")
    lines = run("facts", "-p", path).out.splitlines()
    assert lines == sorted(lines)
    assert {line.partition("(")[0] for line in lines} >= {"package", "depends", "conflicts", "recommends"}
    assert plain_clingo("app", "-p", path, "--with-model", "configuration")[0] == "SATISFIABLE"


def test_library():
    found = debconf_diag.explain(["mail-extension", "mail-reader2"], MAIL)
    assert (found.verdict, found.causes[0].facts[0].relation) == ("impossible", "mail-reader1")
    assert "cannot be installed together" in debconf_diag.render(found)
    with pytest.raises(debconf_diag.InputError, match="cannot be read"):
        debconf_diag.explain("app", "nowhere")


INSTALLABLE = [
    "gnome",
    "kde-full gnome runit-init",
    "task-gnome-desktop sysvinit-core",
    "default-mysql-server libmariadb-dev",
    "wine wine32:i386 wine64",
    "libsdl2-dev libsdl2-dev:i386",
]
IMPOSSIBLE = [
    "postfix exim4",
    "design-desktop",
    "libcurl4-openssl-dev libcurl4-gnutls-dev",
    "systemd-sysv sysvinit-core",
    "chrony ntpsec",
    "libelogind0 systemd",
    "python3:i386 python3-numpy",
    "gcc:i386 build-essential",
    "perl:i386 git",
]


@needs_archive
@pytest.mark.parametrize("request_", INSTALLABLE + IMPOSSIBLE)
def test_bookworm_gets_apts_verdicts(archive, request_):
    indexes = ["-p", archive("bookworm-amd64"), "-p", archive("bookworm-i386")]
    assert spawn("explain", *request_.split(), *indexes, "--format", "json", "-o", "r.json").returncode == (
        request_ in IMPOSSIBLE
    )
    assert spawn("verify", "r.json").returncode == 0


@pytest.mark.parametrize("versions", [100, 101, 250])
@pytest.mark.parametrize("way", ["old", "old | other"])
def test_the_number_of_versions_does_not_change_the_choice(versions, way):
    libraries = (f"lib {number}" for number in range(1, versions + 1))
    path = index(f"app 2; Depends: lib, {way}", "app 1", "old 1; Conflicts: lib (>> 1)", *libraries)
    chosen = {(p["package"], p["version"]) for p in report("explain", "app", "-p", path)["configuration"]}
    assert chosen == {("app", "2"), ("lib", "1"), ("old", "1")}
