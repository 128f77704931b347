"""The command line. Help, completion and the manual page all come from here."""

import argparse
import os
import re
import shlex
from collections.abc import Collection, Sequence
from typing import Any

from debconf_diag.about import VERSION
from debconf_diag.cli.options import (
    add_command,
    add_flag,
    add_many,
    add_timeout,
    architecture,
    architectures,
    count,
    help_of,
)
from debconf_diag.cli.rules_parser import add_rules
from debconf_diag.report.rendering import CHECK_FORMATS, DOCTOR_FORMATS, EXPLAIN_FORMATS
from debconf_diag.report.wording.english import printable
from debconf_diag.report.wording.notices import WARNING_TITLES

_INDEX = (
    "a Packages or Sources file (- for standard input), a repository folder, .deb files, "
    "a 'deb URI SUITE COMPONENT' line, or a .list or .sources file"
)
_ROOT = (
    "a chroot, a tar archive of a system, an image from docker save, an OCI layout, or - for standard input"
)

_VERBS = """verbs:
  install, reinstall, satisfy, build-dep     why it fails, and the least harmful way through
  upgrade, full-upgrade, dist-upgrade        what is kept back or lost, and why
  remove, purge, autoremove, autopurge       what goes along, and how to keep it
  update                                     why it fails, for each source
  why                                        why a package is installed
  dpkg -i, -r, -P, --configure               the same by dpkg's rules"""

_APT_CALL = re.compile(
    r"(?:sudo )?apt(?:-get)? (?:-\S+ )*"
    r"(?:(?:re)?install|satisfy|build-dep|(?:auto)?(?:remove|purge)|\S*upgrade|why|update)(?: |$)"
)


class _Parser(argparse.ArgumentParser):
    def format_help(self) -> str:
        """The description, which opens with examples, goes before the usage."""
        description, self.description = self.description, None
        try:
            return f"{description}\n\n{super().format_help()}"
        finally:
            self.description = description

    def error(self, message: str) -> Any:
        self.exit(2, f"{self.prog}: {printable(message)}\nTry '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    about = "Say why Debian packages cannot be installed, and what to do about it."
    parser = _Parser(
        prog="debconf-diag",
        **help_of(about, "sudo apt install postfix", "doctor", "check ./repo --base bases.sources"),
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")
    for add in (
        _apt,
        _doctor,
        _explain,
        _check,
        _facts,
        _verify,
        _render,
        _schema,
        add_rules,
        _solver,
        _hook,
        _shell_aids,
    ):
        add(commands)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    argv = list(argv)
    parser = build_parser()
    if argv[:1] == ["--debug"] and argv[1:]:
        argv[:2] = [argv[1], "--debug"]
    if any(word.startswith("-") and word.endswith("=--") for word in argv):
        parser.error("-- is no value for an option")  # argparse would make an empty list of it
    if argv and not argv[0].startswith("-") and len(argv[0].split()) > 1:
        arguments = parser.parse_args(["apt", *argv[1:]])
        arguments.line = argv[0]
        return arguments
    if argv and os.path.basename(argv[0]) in ("sudo", "apt", "apt-get", "aptitude", "dpkg"):
        # Our long options may stand anywhere. All the rest is apt's, in its order.
        arguments, rest = parser.parse_known_args(["apt", *argv[1:]])
        arguments.words = [argv[0], *rest]
        return arguments
    if argv[:1] == ["explain"] and _APT_CALL.match(" ".join(argv[1:])):
        parser.error(f"to explain an apt command, leave out 'explain': debconf-diag {shlex.join(argv[1:])}")
    arguments, rest = parser.parse_known_args(argv)
    # argparse takes a list of positional arguments only in one piece, but people mix them with options.
    items = getattr(arguments, "items", None)
    if items is None or any(word.startswith("-") and word != "-" for word in rest):
        if rest:
            parser.error(f"unrecognized arguments: {' '.join(rest)}")
    else:
        items += rest
    return arguments


def _output(
    parser: argparse.ArgumentParser, formats: Collection[str], short: Sequence[str] = ("-o",)
) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format", choices=list(formats), default="text", help="the report's format (default: text)"
    )
    group.add_argument(*short, "--output", default="-", metavar="FILE", help="write the report to this file")

    def destination(text: str) -> tuple[str, str]:
        format, _, path = text.partition("=")
        if format not in formats or not path:
            raise argparse.ArgumentTypeError(
                f"expected FORMAT=FILE with a format of {', '.join(formats)}, not {text!r}"
            )
        return format, path

    help = "write the same result in another format too"
    add_many(group, "--also", type=destination, metavar="FORMAT=FILE", help=help)
    add_flag(group, "--full", "shorten nothing: every proof, list and repair")


def _request(parser: argparse.ArgumentParser) -> None:
    help = "name, name:arch, name=version, name/suite, name- (remove), ./file.deb, src:name, or a relation: 'libc6 (>= 2.36)'"
    parser.add_argument("items", nargs="*", metavar="REQUEST", help=help)
    add_many(parser, "-p", "--packages", metavar="INDEX", help=_INDEX)
    add_many(parser, "--exclude", metavar="NAME", help="a package that must not be installed")
    parser.add_argument("--arch", type=architecture, help="the native architecture (default: from the input)")
    _reading(parser)
    _building(parser)


def _reading(parser: argparse.ArgumentParser) -> None:
    help = "also read a repository's packages of this architecture, as foreign ones"
    add_many(parser, "--foreign-arch", type=architectures, action="extend", metavar="ARCH", help=help)
    add_many(parser, "--policy", metavar="FILE", help="rules of your site that every configuration must meet")
    add_flag(parser, "--strict", "make errors of the warnings about likely mistakes in a policy")
    add_flag(parser, "--ignore-essential", "do not require the Essential packages")
    help = "a build profile that is active, such as nocheck"
    add_many(
        parser, "--profile", type=lambda text: text.split(","), action="extend", metavar="NAME", help=help
    )
    add_many(
        parser,
        "--keyring",
        metavar="FILE",
        help="verify the signatures of repositories with gpgv and these keys",
    )
    help = "passwords for servers, in the format of apt's auth.conf"
    add_many(parser, "--auth-file", dest="auth_files", metavar="FILE", help=help)


def _building(parser: argparse.ArgumentParser) -> None:
    help = "check build dependencies for a cross build that makes packages of this architecture"
    parser.add_argument("--host-arch", dest="host_architecture", type=architecture, metavar="ARCH", help=help)
    add_flag(parser, "--arch-only", "only what the architecture-dependent part of a build needs")


def _planning(group: Any) -> None:
    _sources(group)
    add_flag(group, "--allow-remove", "count a plan that removes packages as installable")


def _sources(group: Any) -> None:
    add_flag(
        group, "--fetch", "also read the system's sources as they are now; without it, none is contacted"
    )
    add_many(group, "--add-source", metavar="INDEX", help="answer as if the system had this source too")
    help = "answer as if it lacked the sources of this suite, Origin, file or address"
    add_many(group, "--drop-source", metavar="SUITE", help=help)
    help = "do not ask apt-get -s to confirm the commands"
    group.add_argument("--no-simulate", dest="simulate", action="store_false", help=help)


def _apt(commands: Any) -> None:
    parser = add_command(
        commands,
        "apt",
        "Explain a line of apt, apt-get, aptitude or dpkg, with or without sudo. Nothing is carried out.\n\n"
        + _VERBS,
        "apt upgrade",
        "sudo apt-get install -y --no-install-recommends postfix",
        "apt remove libfoo1 --root /srv/chroot",
        "'apt-get update && apt-get install -y postfix'",
        "apt full-upgrade --drop-source 'bookworm*' --add-source 'deb https://mirror.example.org/debian trixie main'",
    )
    parser.usage = (
        "debconf-diag [sudo] apt|apt-get|aptitude|dpkg VERB [APT'S OPTIONS] [PACKAGE...] [the options below]"
    )
    parser.add_argument("--root", default="/", metavar="DIR", help=_ROOT)
    _planning(parser)
    add_many(parser, "--exclude", metavar="NAME", help="a package that must not be installed")
    parser.add_argument("--arch", type=architecture, help="the native architecture (default: the system's)")
    _reading(parser)
    parser.add_argument(
        "--max-causes",
        type=count,
        metavar="N",
        help="stop after N causes (default: 10 for an install, else all)",
    )
    add_timeout(parser)
    _output(parser, EXPLAIN_FORMATS, short=())


def _doctor(commands: Any) -> None:
    parser = add_command(
        commands,
        "doctor",
        "What is wrong with this machine's sources, lists and packages?",
        "doctor",
        "doctor --fetch --format markdown",
        "doctor --drop-source ppa:owner/name",
    )
    parser.add_argument("--root", default="/", metavar="DIR", help=_ROOT)
    parser.add_argument("--arch", type=architecture, help="the native architecture (default: the system's)")
    _sources(parser)
    add_timeout(parser)
    _output(parser, DOCTOR_FORMATS)


def _explain(commands: Any) -> None:
    parser = add_command(
        commands,
        "explain",
        "Can these packages be installed together? If not, why?",
        "explain wine32:i386",
        "explain ./vendor.deb --root /srv/chroot",
        "explain postfix exim4 -p Packages.xz",
        "explain gnome -p Packages.xz --with-recommends --why perl",
        "explain 'libc6 (>= 2.38)' -p Packages.xz --format json -o report.json",
    )
    _request(parser)
    parser.add_argument(
        "--build-deps", metavar="FILE", help="ask for the build dependencies in this debian/control or .dsc"
    )
    add_timeout(parser)
    group = parser.add_argument_group("an installed system (with none of these and no -p: this machine)")
    systems = group.add_mutually_exclusive_group()
    systems.add_argument("--root", metavar="DIR", help=_ROOT)
    systems.add_argument(
        "--status", metavar="FILE", help="a dpkg status file or status.d folder, beside the indexes of -p"
    )
    systems.add_argument("--edsp", metavar="FILE", help="a scenario from apt-get --solver dump")
    group.add_argument(
        "-t", "--target-release", metavar="SUITE", help="prefer this release, as apt's -t does"
    )
    _planning(group)
    group = parser.add_argument_group("when it is installable")
    add_flag(group, "--with-recommends", "add every Recommends that fits, and say which do not")
    group.add_argument(
        "--configurations", type=count, default=1, metavar="N", help="list up to N configurations"
    )
    add_many(group, "--why", metavar="NAME", help="show the chain from the request to this package")
    group = parser.add_argument_group("when it is not")
    group.add_argument(
        "--max-causes", type=count, default=10, metavar="N", help="stop after N causes (default: 10)"
    )
    group.add_argument(
        "--reproducer", metavar="FILE", help="write the few stanzas that show the same failure"
    )
    _output(parser, EXPLAIN_FORMATS)


def _check(commands: Any) -> None:
    parser = add_command(
        commands,
        "check",
        "Which packages of a repository cannot be installed?",
        "check Packages.xz",
        "check ./repo --base bases.sources --baseline ./published --files",
        "check ./repo --base 'deb https://mirror.example.org/debian bookworm main' --suite bookworm",
        "check Sources.xz --base Packages.xz --profile nocheck",
    )
    parser.add_argument("items", nargs="*", metavar="INDEX", help=_INDEX)
    add_many(parser, "--base", metavar="INDEX", help="serves dependencies, and is not checked")
    add_many(parser, "--baseline", metavar="INDEX", help="the repository as it was; only new breakage fails")
    help = "the native architecture; several are checked apart"
    add_many(parser, "--arch", type=architectures, action="extend", metavar="ARCH", help=help)
    _reading(parser)
    _building(parser)
    add_flag(parser, "--allow-missing-baseline", "a baseline that is not published yet counts as empty")
    add_flag(
        parser, "--files", "also check a local repository's .deb files: sums, and files that clash or move"
    )
    parser.add_argument("--pool", metavar="DIR", help="where the .deb files are, if not where the index says")
    add_timeout(parser, 600)
    parser.add_argument(
        "--jobs",
        type=count,
        metavar="N",
        help="check N suites or architectures at once (default: one a core)",
    )
    group = parser.add_argument_group("scope")
    add_many(group, "--suite", dest="suites", metavar="NAME", help="check only this suite of the repository")
    add_flag(
        group, "--matrix", "put each suite on each release of the base, not only on that of its codename"
    )
    add_flag(group, "--latest", "check only the newest version of each package")
    add_many(group, "--only", nargs="+", action="extend", metavar="NAME", help="check only these packages")
    add_flag(group, "--check-base", "also report packages of the base that the checked versions would break")
    add_flag(group, "--extra-sources", "also check source packages marked Extra-Source-Only")
    add_many(
        group, "--ignore", metavar="FILE", help="accept the failures listed here, one a line with its reason"
    )
    help = f"fail on this kind of warning too: {', '.join(WARNING_TITLES)} or all"
    add_many(group, "--fail-on", choices=(*WARNING_TITLES, "all"), metavar="KIND", help=help)
    _output(parser, CHECK_FORMATS)


def _facts(commands: Any) -> None:
    parser = add_command(
        commands,
        "facts",
        "Print the RRL facts of an index, or of the part that a request can reach.",
        "facts -p Packages",
        "facts postfix -p Packages --with-model configuration | python -m clingo",
    )
    _request(parser)
    help = "add this model's rules, so that the output runs in clingo"
    parser.add_argument("--with-model", choices=("configuration", "diagnosis"), help=help)
    parser.add_argument("-o", "--output", default="-", metavar="FILE", help="write the facts to this file")


def _render(commands: Any) -> None:
    parser = add_command(
        commands,
        "render",
        "Turn a saved JSON report into another format. The indexes are not needed.",
        "render report.json --format html -o report.html",
    )
    parser.add_argument(
        "report", metavar="REPORT.json", help="a report made with --format json, or - for standard input"
    )
    _output(parser, CHECK_FORMATS)


def _solver(commands: Any) -> None:
    description = (
        "Act as apt's external solver: read an EDSP scenario, and answer with a plan or an explanation."
    )
    add_timeout(add_command(commands, "solver", description, "solver < scenario.edsp"))


def _hook(commands: Any) -> None:
    description = "Act as apt's JSON hook: say why a command fails, or what it would lose."
    parser = add_command(commands, "apt-hook", description, "apt-hook --timeout 10")
    parser.add_argument("--root", default="/", metavar="DIR", help="the system that apt works on")
    add_timeout(parser, 5)


def _shell_aids(commands: Any) -> None:
    example = "completion bash > ~/.local/share/bash-completion/completions/debconf-diag"
    parser = add_command(commands, "completion", "Print a completion script for a shell.", example)
    parser.add_argument("shell", choices=("bash", "zsh", "tcsh"), help="the shell")
    add_command(commands, "manpage", "Print the manual page.", "manpage | man -l -")


def _schema(commands: Any) -> None:
    add_command(commands, "schema", "Print the JSON Schema of the reports.", "schema > report.schema.json")


def _verify(commands: Any) -> None:
    parser = add_command(
        commands,
        "verify",
        "Re-check a JSON report against its indexes, without the solver.",
        "verify report.json",
        "verify report.json -p moved/Packages.xz",
    )
    parser.add_argument("report", metavar="REPORT.json", help="a report made with --format json")
    add_many(
        parser, "-p", "--packages", metavar="INDEX", help="where the report's indexes are now, in their order"
    )
    add_timeout(parser)
