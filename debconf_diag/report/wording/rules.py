"""The results of the rules commands, in words."""

from collections.abc import Iterator, Sequence

from debconf_diag.report.wording.english import counted, listing, printable
from debconf_diag.results.rules import (
    Analysis,
    CitedRule,
    Evaluation,
    Extent,
    Region,
    Result,
    RulesResult,
    Solutions,
    Validity,
)


def rules_text(outcome: RulesResult) -> str:
    match outcome:
        case Solutions():
            lines = _solutions(outcome)
        case Validity():
            lines = _validity(outcome)
        case Analysis():
            lines = _analysis(outcome)
        case Evaluation():
            lines = (
                _results(outcome.output, outcome.results, "")
                if outcome.results
                else iter([f"No rule gives {outcome.output} for this input."])
            )
    return "".join(f"{printable(line)}\n" for line in lines)


def _rule(rule: CitedRule) -> str:
    return f"{rule.file}:{rule.line}: {rule.rule}" + (f"  % {rule.comment}" if rule.comment else "")


def _solutions(found: Solutions) -> Iterator[str]:
    yield from ("{" + ", ".join(atoms) + "}" for atoms in found.configurations)
    if found.count == 0:
        yield "There is no valid configuration. " + (
            "These rules clash, and none is spare:" if found.clash[1:] else "This cannot hold:"
        )
        yield from (f"  {_rule(rule)}" for rule in found.clash)
    elif found.count is not None:
        yield f"{found.count} {'best' if found.optimum else 'valid'} configuration{'s' if found.count > 1 else ''}"
    for level in found.optimum:
        which = f" at priority {level.priority}" if found.optimum[1:] else ""
        yield f"The {'greatest' if level.goal == 'maximize' else 'least'} total{which} is {level.total}."


def _validity(found: Validity) -> Iterator[str]:
    yield f"The configuration is {'valid' if found.valid else 'not valid'}."
    for rule in found.broken:
        yield f"  broken: {_rule(rule)}" + (f"  (with {', '.join(rule.given)})" if rule.given else "")
    yield from (f"  without a justification: {atom}" for atom in found.unjustified)


def _analysis(found: Analysis) -> Iterator[str]:
    qualities = {
        "total": found.total,
        "deterministic": found.deterministic,
        "strongly deterministic": found.strongly_deterministic,
    }
    good, bad = ([q for q, holds in qualities.items() if holds is wanted] for wanted in (True, False))
    parts = [listing(good), listing(f"not {quality}" for quality in bad)]
    yield f"The rules for {found.output} are {' but '.join(filter(None, parts))}."
    regions = (*found.gaps, *found.overlaps)
    titles = {"gap": f"No {found.output}", "overlap": "Two results", "two-ways": "One result in two ways"}
    for region in regions:
        yield ""
        yield f"{titles[region.kind]}: {region_words(region)}"
        yield from _results(found.output, region.results, "  ")
        yield from (f"  next to it applies {_rule(rule)}" for rule in region.near)
    if not found.complete:
        yield ""
        yield f"There are more than these {counted(len(regions), 'region')}; raise --max-regions, or narrow it with --input."


def region_words(region: Region) -> str:
    return ", ".join([*map(_extent, region.where), *region.conditions]) or "every input"


def _extent(extent: Extent) -> str:
    if extent.values:
        return f"{extent.input} = {' or '.join(extent.values)}"
    return (
        f"{extent.input} = {extent.low}"
        if extent.low == extent.high
        else f"{extent.input} {extent.low}..{extent.high}"
    )


def _results(output: str, results: Sequence[Result], indent: str) -> Iterator[str]:
    for result in results:
        yield f"{indent}{output}({result.value})" if result.value else f"{indent}{output}"
        yield from (f"{indent}  {_rule(rule)}" for rule in result.rules)
