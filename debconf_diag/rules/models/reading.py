"""A model from a rule file or from a constraint problem in TOML, and requirements on it."""

from collections.abc import Mapping, Sequence

from debconf_diag.errors import InputError
from debconf_diag.rules.language.program import as_requirement
from debconf_diag.rules.language.rule_file import RuleFile, parse_rules
from debconf_diag.rules.models.csp import translate


def model_from(text: str, name: str, constants: Mapping[str, str]) -> RuleFile:
    if is_written_as_rules(name):
        return parse_rules(text, name, constants)
    lines = translate(text, name)
    parsed = parse_rules("\n".join(rule for rule, _ in lines), name)
    rules = [
        rule._replace(source=rule.source._replace(line=lines[rule.source.line - 1][1]))
        for rule in parsed.rules
    ]
    return parsed._replace(rules=rules)


def is_written_as_rules(name: str) -> bool:
    return not name.lower().endswith(".toml")


def requirements_from(text: str, name: str) -> RuleFile:
    parsed = parse_rules(text, name)
    return parsed._replace(rules=list(map(as_requirement, parsed.rules)))


def requirements_given(texts: Sequence[str]) -> RuleFile:
    """Each is an atom, `not` and an atom, or a whole rule. Its line is its place among them."""
    if any("\n" in text for text in texts):
        raise InputError("a requirement on the command line takes one line")
    return requirements_from("\n".join(text.strip().removesuffix(".") + "." for text in texts), "--require")
