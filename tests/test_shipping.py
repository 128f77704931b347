"""The package as it is installed: its files, its help, and what its start-up leaves alone."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest
from support import CHECKOUT, COMMAND, DATA, needs_program, put, run, spawn

import debconf_diag
from debconf_diag.cli.parser import build_parser
from debconf_diag.system.apt.options import VERBS


def commands(parser, words=()):
    yield words
    for action in parser._actions:
        if isinstance(action.choices, dict):
            for name, inner in action.choices.items():
                yield from commands(inner, (*words, name))


@pytest.mark.parametrize("words", list(commands(build_parser())), ids=" ".join)
def test_every_help_opens_with_an_example(words):
    result = run(*words, "--help")
    assert result.status == 0
    assert re.match(rf"examples?:\n  debconf-diag {' '.join(words)}", result.out)


def test_the_help_of_apt_lists_its_verbs():
    listed = run("apt", "--help").out.partition("verbs:")[2].partition("usage:")[0]
    assert set(VERBS) <= set(re.findall(r"[-a-z]+", listed))


@pytest.mark.parametrize("format", ["json", "html", "markdown", "junit", "sarif"])
def test_a_report_has_the_number_of_its_release(format):
    assert debconf_diag.__version__ in run("check", DATA / "mail.Packages", "--format", format).out
    saved = run("render", CHECKOUT / "tests/saved/schema-1-check.json", "--format", format).out
    assert ("1.0.0" in saved, debconf_diag.__version__ in saved) == (True, False)


def test_manual_page_has_every_command():
    page = run("manpage").out.replace("\\-", "-")
    assert all(" ".join(words) in page for words in commands(build_parser()))
    assert "--max-regions" in page


@needs_program("bash")
def test_completion_works_in_bash():
    script = put("completion", run("completion", "bash").out)
    call = "COMP_WORDS=(debconf-diag check --basel); COMP_CWORD=2; _shtab_debconf_diag; echo ${COMPREPLY[*]}"
    assert (
        subprocess.run(["bash", "-c", f"source ./{script}; {call}"], capture_output=True, text=True).stdout
        == "--baseline\n"
    )
    assert run("completion", "zsh").out.startswith("#compdef debconf-diag")


@pytest.mark.parametrize("call", [["explain", "postfix", "exim4", "-p"], ["check"]])
def test_start_up_leaves_the_rest_alone(call):
    done = subprocess.run(
        [sys.executable, "-v", *COMMAND[1:], *call, DATA / "bookworm.Packages"],
        capture_output=True,
        text=True,
    )
    imported = {line.split("'")[1] for line in done.stderr.splitlines() if line.startswith("import '")}
    assert "clingo" in imported
    assert not imported & {
        "debconf_diag.rules",
        "debconf_diag.system",
        "jinja2",
        "rich",
        "debian",
        "z3",
        "urllib.request",
        "lz4",
    }


def test_public_names():
    assert all(hasattr(debconf_diag, name) for name in debconf_diag.__all__)
    assert sorted(debconf_diag.__all__) == [
        "CheckReport",
        "DoctorReport",
        "Explanation",
        "InputError",
        "__version__",
        "check",
        "doctor",
        "explain",
        "explain_apt",
        "load_report",
        "render",
    ]


def test_a_wheel_built_from_the_sdist_is_whole_and_runs():
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "tests", "build", "dist")
    shutil.copytree(CHECKOUT, "source", ignore=ignored)

    def build(kind, folder):
        code = f"from setuptools import build_meta; build_meta.build_{kind}({str(Path.cwd())!r})"
        subprocess.run([sys.executable, "-c", code], cwd=folder, check=True, capture_output=True)

    build("sdist", "source")
    with tarfile.open(next(Path().glob("*.tar.gz"))) as sdist:
        for member in filter(tarfile.TarInfo.isfile, sdist):
            put(Path("unpacked", *Path(member.name).parts[1:]), sdist.extractfile(member).read())
    build("wheel", "unpacked")
    with zipfile.ZipFile(next(Path().glob("*.whl"))) as wheel:
        wheel.extractall("site")
    assert Path(f"site/debconf_diag-{debconf_diag.__version__}.dist-info").is_dir()
    files = [
        {p.relative_to(root) for p in Path(root, "debconf_diag").rglob("*") if p.is_file()}
        for root in ("source", "site")
    ]
    assert files[0] == files[1]
    call = [*COMMAND, "explain", "postfix", "exim4", "-p", DATA / "bookworm.Packages", "--format", "html"]
    done = subprocess.run(call, cwd="site", capture_output=True, text=True)
    assert (done.returncode, "<svg" in done.stdout) == (1, True)


@pytest.mark.parametrize("original", [None, "/opt/site/lib"])
def test_children_of_the_frozen_program_get_the_users_library_path(original):
    Path(put("bin/gpgv", '#!/bin/sh\nenv >"$SEEN"\nexit 1\n')).chmod(0o755)
    signature = "-----BEGIN PGP SIGNATURE-----\n\nAAAA\n-----END PGP SIGNATURE-----\n"
    put("repo/InRelease", "-----BEGIN PGP SIGNED MESSAGE-----\n\nSuite: x\n" + signature)
    put("repo/Packages", "")
    launched = {
        "LD_LIBRARY_PATH": "/bundle",
        "_PYI_PARENT_PROCESS_LEVEL": "1",
        "SEEN": os.path.abspath("seen"),
    }
    launched |= {"LD_LIBRARY_PATH_ORIG": original} if original else {}
    launched["PATH"] = f"{os.path.abspath('bin')}:/usr/bin:/bin"
    call = ["check", "repo", "--keyring", put("key.gpg", "key")]
    subprocess.run(
        [sys.executable, "-m", "debconf_diag.cli.frozen", *call], env=launched, capture_output=True
    )
    seen = [line for line in Path("seen").read_text().splitlines() if line.startswith(("LD_", "_PYI"))]
    assert seen == ([f"LD_LIBRARY_PATH={original}"] if original else [])


def test_a_checkout_says_what_to_do_without_venv():
    shutil.copytree(CHECKOUT / "scripts", "checkout/scripts")
    put("checkout/pyproject.toml", "")
    put("without/ensurepip.py", "raise ImportError")
    environment = {"PATH": "/usr/bin:/bin", "PYTHON": sys.executable, "PYTHONPATH": "without"}
    done = subprocess.run(
        ["checkout/scripts/run", "explain"], env=environment, capture_output=True, text=True
    )
    assert (done.returncode, "python3-venv" in done.stderr, ".deb" in done.stderr) == (2, True, True)


def test_no_library_is_loaded_from_the_working_directory():
    for library in Path(find_spec("z3").origin).parent.glob("lib/libz3.so*"):
        shutil.copy(find_spec("_cffi_backend").origin, library.name)
    assert spawn("rules", "analyze", DATA / "rules/kernels.lp").returncode == 1
