"""The arguments of the rules command."""

from typing import Any

from debconf_diag.cli.options import (
    add_command,
    add_flag,
    add_many,
    add_timeout,
    count,
    setting,
)


def add_rules(commands: Any) -> None:
    description = "The rule language by itself: configuration models, constraint problems and decision rules."
    rules = add_command(commands, "rules", description, "rules solve car.lp --count")
    actions = rules.add_subparsers(dest="action", required=True, metavar="ACTION", title="actions")
    solve = add_command(
        actions,
        "solve",
        "Find valid configurations of a model, or the rules that clash.",
        "rules solve pc.lp --all --require scsi_disk",
        "rules solve car.toml --count",
    )
    validate = add_command(
        actions,
        "validate",
        "Is this configuration valid?",
        "rules validate pc.lp computer ide_disk uk_keyboard",
    )
    analyze = add_command(
        actions,
        "analyze",
        "Does every input get a result, and never two?",
        "rules analyze fees.lp --strong",
        "rules analyze fees.lp --input country=ch --input value=0..5000",
    )
    for parser in (solve, validate, analyze):
        parser.add_argument(
            "file",
            metavar="FILE",
            help="rules" + (", or a constraint problem in .toml" if parser is not analyze else ""),
        )
        add_many(
            parser, "-c", "--const", type=setting, metavar="NAME=VALUE", help="override a #const of the file"
        )
        add_flag(parser, "--strict", "make errors of the warnings about likely mistakes")
        add_timeout(parser)
        parser.add_argument(
            "--format", choices=("text", "json"), default="text", help="the format (default: text)"
        )
        parser.add_argument(
            "-o", "--output", default="-", metavar="FILE", help="write the result to this file"
        )
    for parser in (solve, validate):
        help = "an atom, 'not ATOM' or a rule that must hold; it justifies nothing"
        add_many(parser, "--require", metavar="RULE", help=help)
        add_many(parser, "--requirements", metavar="FILE", help="a file of such rules")
    amount = solve.add_mutually_exclusive_group()
    amount.add_argument(
        "-n", "--configurations", type=count, default=1, metavar="N", help="list up to N (default: 1)"
    )
    add_flag(amount, "--all", "list them all")
    add_flag(amount, "--count", "only count them")
    add_flag(solve, "--smallest", "only configurations with the fewest atoms")
    validate.add_argument("items", nargs="*", metavar="ATOM", help="the atoms of the configuration")
    validate.add_argument("--configuration", metavar="FILE", help="the atoms as facts in a file")
    help = "fix an input to a value, to values with commas between, or to LOW..HIGH; fixing all evaluates the rules"
    add_many(analyze, "--input", type=setting, metavar="NAME=VALUE", help=help)
    add_flag(analyze, "--strong", "also report one result that is reached in two ways")
    analyze.add_argument(
        "--max-regions", type=count, default=20, metavar="N", help="of each kind (default: 20)"
    )
