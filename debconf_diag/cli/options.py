"""The pieces that the commands' arguments are made of."""

import argparse
import math
import re
from typing import Any

DEFAULT_TIMEOUT = 60.0
_STATUSES = (
    "exit status: 0 installable or nothing broken, 1 not so, 2 wrong call or input, 3 undecided in time"
)


def help_of(description: str, *examples: str) -> dict[str, Any]:
    lines = "".join(f"\n  debconf-diag {example}" for example in examples)
    return {
        "description": f"example{'s' * (len(examples) > 1)}:{lines}\n\n{description}",
        "epilog": _STATUSES,
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }


def add_command(commands: Any, name: str, description: str, *examples: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name, help=description.partition("\n")[0], **help_of(description, *examples)
    )
    help = "log each step with its time, and each call of apt, to standard error"
    # With no default, the flag also holds where it stands before a subcommand's name.
    parser.add_argument("--debug", action="store_true", default=argparse.SUPPRESS, help=help)
    return parser


def seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not value > 0:
        raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, or inf, not {text!r}")
    return value


def count(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or not int(text):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1, not {text!r}")
    return int(text)


def architecture(text: str) -> str:
    if not re.fullmatch("[a-z0-9][-a-z0-9_]*", text) or text in ("all", "any"):
        raise argparse.ArgumentTypeError(f"expected an architecture such as amd64, not {text!r}")
    return text


def architectures(text: str) -> list[str]:
    return [architecture(name) for name in text.split(",")]


def setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE, not {text!r}")
    return name.strip(), value.strip()


def add_many(parser: Any, *flags: str, help: str, action: str = "append", **more: Any) -> None:
    parser.add_argument(*flags, action=action, default=[], help=f"{help}; repeatable", **more)


def add_flag(parser: Any, flag: str, help: str) -> None:
    parser.add_argument(flag, action="store_true", help=help)


def add_timeout(parser: Any, default: float = DEFAULT_TIMEOUT) -> None:
    help = f"give up as undecided after this long (default: {default:g})"
    parser.add_argument("--timeout", type=seconds, default=default, metavar="SECONDS", help=help)
