"""The command line. Help, completion and the manual page all come from here."""

import argparse
import math
import re
from collections.abc import Collection, Sequence
from typing import Any

from debconf_diag import __version__
from debconf_diag.report.formats import CHECK_FORMATS, EXPLAIN_FORMATS
from debconf_diag.report.words import printable

WARNING_KINDS = (
    "unmet-recommends",
    "different-contents",
    "bad-version",
    "ignored-provides",
    "virtual-without-default",
    "stale-ignore",
)
DEFAULT_TIMEOUT = 60.0

_INDEX = "a Packages or Sources file (- for standard input), a repository folder, .deb files, or a 'deb URI SUITE COMPONENT' line"
_STATUSES = (
    "exit status: 0 installable or nothing broken, 1 not so, 2 wrong call or input, 3 undecided in time"
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> Any:
        self.exit(2, f"{self.prog}: {printable(message)}\nTry '{self.prog} --help'.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="debconf-diag",
        **_help(
            "Say why Debian packages cannot be installed, and what to do about it.",
            "explain postfix exim4 -p Packages.xz",
        ),
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND", title="commands")
    for add in (_explain, _check, _facts, _verify, _render, _schema, _solver, _rules):
        add(commands)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = build_parser()
    arguments, rest = parser.parse_known_args(argv)
    # argparse takes a list of positional arguments only in one piece, but people mix them with options.
    items = getattr(arguments, "items", None)
    if items is None or any(word.startswith("-") and word != "-" for word in rest):
        if rest:
            parser.error(f"unrecognized arguments: {' '.join(rest)}")
    else:
        items += rest
    return arguments


def _help(description: str, *examples: str) -> dict[str, Any]:
    lines = "".join(f"\n  debconf-diag {example}" for example in examples)
    return {
        "description": description,
        "epilog": f"examples:{lines}\n\n{_STATUSES}",
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }


def _command(commands: Any, name: str, description: str, *examples: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=description, **_help(description, *examples)
    )
    return parser


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not seconds > 0:
        raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, or inf, not {text!r}")
    return seconds


def _count(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or not int(text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, not {text!r}")
    return int(text)


def _architecture(text: str) -> str:
    if not re.fullmatch("[a-z0-9][-a-z0-9]*", text) or text in ("all", "any"):
        raise argparse.ArgumentTypeError(f"expected an architecture such as amd64, not {text!r}")
    return text


def _architectures(text: str) -> list[str]:
    return [_architecture(name) for name in text.split(",")]


def _many(parser: Any, *flags: str, help: str, action: str = "append", **more: Any) -> None:
    parser.add_argument(*flags, action=action, default=[], help=f"{help}; repeatable", **more)


def _flag(parser: Any, flag: str, help: str) -> None:
    parser.add_argument(flag, action="store_true", help=help)


def _timeout(parser: Any, default: float = DEFAULT_TIMEOUT) -> None:
    help = f"give up as undecided after this long (default: {default:g})"
    parser.add_argument("--timeout", type=_seconds, default=default, metavar="SECONDS", help=help)


def _output(parser: argparse.ArgumentParser, formats: Collection[str]) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--format", choices=list(formats), default="text", help="the report's format (default: text)"
    )
    group.add_argument("-o", "--output", default="-", metavar="FILE", help="write the report to this file")

    def destination(text: str) -> tuple[str, str]:
        format, _, path = text.partition("=")
        if format not in formats or not path:
            raise argparse.ArgumentTypeError(
                f"expected FORMAT=FILE with a format of {', '.join(formats)}, not {text!r}"
            )
        return format, path

    _many(
        group,
        "--also",
        type=destination,
        metavar="FORMAT=FILE",
        help="write the same result in another format too",
    )
    _flag(group, "--full", "shorten nothing: every proof, list and repair")


def _request(parser: argparse.ArgumentParser) -> None:
    help = "name, name:arch, name=version, name/suite, name- (remove), ./file.deb, src:name, or a relation: 'libc6 (>= 2.36)'"
    parser.add_argument("items", nargs="*", metavar="REQUEST", help=help)
    _many(parser, "-p", "--packages", metavar="INDEX", help=_INDEX)
    _many(parser, "--exclude", metavar="NAME", help="a package that must not be installed")
    parser.add_argument(
        "--arch", type=_architecture, help="the native architecture (default: from the input)"
    )
    _reading(parser)


def _reading(parser: argparse.ArgumentParser) -> None:
    help = "also read a repository's packages of this architecture, as foreign ones"
    _many(parser, "--foreign-arch", type=_architectures, action="extend", metavar="ARCH", help=help)
    _many(parser, "--policy", metavar="FILE", help="rules of your site that every configuration must meet")
    _flag(parser, "--ignore-essential", "do not require the Essential packages")
    help = "a build profile that is active, such as nocheck"
    _many(parser, "--profile", type=lambda text: text.split(","), action="extend", metavar="NAME", help=help)
    parser.add_argument(
        "--keyring", metavar="FILE", help="verify the signatures of repositories with gpgv and these keys"
    )


def _explain(commands: Any) -> None:
    parser = _command(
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
    _timeout(parser)
    group = parser.add_argument_group("an installed system (with none of these and no -p: this machine)")
    systems = group.add_mutually_exclusive_group()
    systems.add_argument("--root", metavar="DIR", help="a chroot or an unpacked image")
    systems.add_argument(
        "--status", metavar="FILE", help="a dpkg status file or status.d folder, beside the indexes of -p"
    )
    systems.add_argument("--edsp", metavar="FILE", help="a scenario from apt-get --solver dump")
    group.add_argument(
        "-t", "--target-release", metavar="SUITE", help="prefer this release, as apt's -t does"
    )
    _flag(group, "--allow-remove", "count a plan that removes packages as installable")
    group = parser.add_argument_group("when it is installable")
    _flag(group, "--with-recommends", "add every Recommends that fits, and say which do not")
    group.add_argument(
        "--configurations", type=_count, default=1, metavar="N", help="list up to N configurations"
    )
    _many(group, "--why", metavar="NAME", help="show the chain from the request to this package")
    group = parser.add_argument_group("when it is not")
    group.add_argument(
        "--max-causes", type=_count, default=10, metavar="N", help="stop after N causes (default: 10)"
    )
    group.add_argument(
        "--reproducer", metavar="FILE", help="write the few stanzas that show the same failure"
    )
    _output(parser, EXPLAIN_FORMATS)


def _check(commands: Any) -> None:
    parser = _command(
        commands,
        "check",
        "Which packages of a repository cannot be installed?",
        "check Packages.xz",
        "check ./repo --base 'deb https://mirror.example.org/debian bookworm main' --baseline ./published",
        "check Sources.xz --base Packages.xz --profile nocheck",
    )
    parser.add_argument("items", nargs="*", metavar="INDEX", help=_INDEX)
    _many(parser, "--base", metavar="INDEX", help="serves dependencies, and is not checked")
    _many(parser, "--baseline", metavar="INDEX", help="the repository as it was; only new breakage fails")
    help = "the native architecture; several are checked apart"
    _many(parser, "--arch", type=_architectures, action="extend", metavar="ARCH", help=help)
    _reading(parser)
    _timeout(parser, 600)
    parser.add_argument(
        "--jobs", type=_count, metavar="N", help="check N architectures at once (default: one a core)"
    )
    group = parser.add_argument_group("scope")
    _flag(group, "--latest", "check only the newest version of each package")
    _many(group, "--only", nargs="+", action="extend", metavar="NAME", help="check only these packages")
    _flag(group, "--check-base", "also report packages of the base that the checked versions would break")
    _flag(group, "--extra-sources", "also check source packages marked Extra-Source-Only")
    _many(
        group, "--ignore", metavar="FILE", help="accept the failures listed here, one a line with its reason"
    )
    help = f"fail on this kind of warning too: {', '.join(WARNING_KINDS)} or all"
    _many(group, "--fail-on", choices=(*WARNING_KINDS, "all"), metavar="KIND", help=help)
    _output(parser, CHECK_FORMATS)


def _facts(commands: Any) -> None:
    parser = _command(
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


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def _rules(commands: Any) -> None:
    description = "The rule language by itself: configuration models, constraint problems and decision rules."
    rules = _command(commands, "rules", description, "rules solve car.lp --count")
    actions = rules.add_subparsers(dest="action", required=True, metavar="ACTION", title="actions")
    solve = _command(
        actions,
        "solve",
        "Find valid configurations of a model, or the rules that clash.",
        "rules solve pc.lp --all --require scsi_disk",
        "rules solve car.toml --count",
    )
    validate = _command(
        actions,
        "validate",
        "Is this configuration valid?",
        "rules validate pc.lp computer ide_disk uk_keyboard",
    )
    analyze = _command(
        actions,
        "analyze",
        "Does every input get a result, and never two?",
        "rules analyze fees.lp --strong",
        "rules analyze kernels.lp --input vendor=intel --input memory=16",
    )
    for parser in (solve, validate, analyze):
        parser.add_argument(
            "file",
            metavar="FILE",
            help="rules" + ", or a constraint problem in .toml" * (parser is not analyze),
        )
        _many(
            parser, "-c", "--const", type=_setting, metavar="NAME=VALUE", help="override a #const of the file"
        )
        _timeout(parser)
        parser.add_argument(
            "--format", choices=("text", "json"), default="text", help="the format (default: text)"
        )
        parser.add_argument(
            "-o", "--output", default="-", metavar="FILE", help="write the result to this file"
        )
    for parser in (solve, validate):
        _many(
            parser,
            "--require",
            metavar="RULE",
            help="an atom, 'not ATOM' or a rule that must hold; it justifies nothing",
        )
        _many(parser, "--requirements", metavar="FILE", help="a file of such rules")
    amount = solve.add_mutually_exclusive_group()
    amount.add_argument(
        "-n", "--configurations", type=_count, default=1, metavar="N", help="list up to N (default: 1)"
    )
    _flag(amount, "--all", "list them all")
    _flag(amount, "--count", "only count them")
    _flag(solve, "--smallest", "only configurations with the fewest atoms")
    validate.add_argument("items", nargs="*", metavar="ATOM", help="the atoms of the configuration")
    validate.add_argument("--configuration", metavar="FILE", help="the atoms as facts in a file")
    help = "fix an input to a value, to values with commas between, or to LOW..HIGH; fixing all evaluates the rules"
    _many(analyze, "--input", type=_setting, metavar="NAME=VALUE", help=help)
    _flag(analyze, "--strong", "also report one result that is reached in two ways")
    analyze.add_argument(
        "--max-regions", type=_count, default=20, metavar="N", help="of each kind (default: 20)"
    )


def _render(commands: Any) -> None:
    parser = _command(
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
    _timeout(_command(commands, "solver", description, "solver < scenario.edsp"))


def _schema(commands: Any) -> None:
    _command(commands, "schema", "Print the JSON Schema of the reports.", "schema > report.schema.json")


def _verify(commands: Any) -> None:
    parser = _command(
        commands,
        "verify",
        "Re-check a JSON report against its indexes, without the solver.",
        "verify report.json",
        "verify report.json -p moved/Packages.xz",
    )
    parser.add_argument("report", metavar="REPORT.json", help="a report made with --format json")
    _many(
        parser, "-p", "--packages", metavar="INDEX", help="where the report's indexes are now, in their order"
    )
    _timeout(parser)
