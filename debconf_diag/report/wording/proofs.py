"""A proof as a tree of sentences, which each format lays out in its own way."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

from debconf_diag.report.wording.causes import is_mere_alternative
from debconf_diag.report.wording.english import agreeing, counted, listing
from debconf_diag.report.wording.sentences import VERSION_BANS, Wording, names_in
from debconf_diag.results.causes import Cause, Option, Step
from debconf_diag.results.common import Citation, PackageRef
from debconf_diag.results.kinds import FIELDS, RELATIONS, STAYING, Kind
from debconf_diag.results.walking import walk

Tone = Literal["plain", "fault", "aside"]

_MOST_STEPS = 14
_MOST_OPTIONS = 7
_MOST_LINES = 36


class Line(NamedTuple):
    """A sentence, the constraint whose place it quotes, and the cases under it."""

    text: str
    cited: Citation | None = None
    children: Sequence["Line"] = ()
    tone: Tone = "plain"


def proof_lines(
    wording: Wording, cause: Cause, *, opening: bool = True, most: int = _MOST_LINES
) -> list[Line]:
    """Without `opening`, the line that only repeats the request is left out."""
    if not cause.proof:
        text = f"no time was left for a proof; the JSON report has the {len(cause.facts):,} facts"
        return [Line(text, tone="aside")]
    lines = _opened(wording, cause, opening)
    return lines if wording.full else _within(lines, most)


def guided(
    lines: Sequence[Line], indent: str = "", *, guides: bool = False
) -> Iterator[tuple[Line, str, str]]:
    """Each line of a tree in order, with what starts its first row and its later ones."""
    for number, line in enumerate(lines, 1):
        lead = hang = indent
        if guides and number == len(lines):
            lead, hang = f"{indent}└─ ", f"{indent}   "
        elif guides:
            lead, hang = f"{indent}├─ ", f"{indent}│  "
        yield line, lead, hang
        yield from guided(line.children, hang, guides=True)


def _within(lines: Sequence[Line], most: int) -> list[Line]:
    """The first so many lines of a tree in reading order, and one that says where it was cut."""
    kept = []
    for line in lines:
        if most == 0:
            kept.append(Line("… (--full shows the rest)", tone="aside"))
        if most <= 0:
            break
        kept.append(line._replace(children=_within(line.children, most - 1)))
        most -= sum(1 for _ in guided([line]))
    return kept


def _opened(wording: Wording, cause: Cause, opening: bool) -> list[Line]:
    """Steps that only take what was plainly asked for become one opening line."""
    steps = cause.proof if wording.full else plainer(cause.proof)
    plain = 0
    while plain < len(steps) and _is_plain_request(steps[plain], "taken"):
        plain += 1
    lines = _steps(wording, steps[plain:])
    if plain == len(steps) - 1 and _is_plain_request(steps[plain], "conflict", "one-version", "barred"):
        plain, lines = len(steps), list(lines[0].children)
        lines = lines if opening else [line._replace(text=line.text.removeprefix("but ")) for line in lines]
    asked = {step.needs[0].text for step in steps[:plain]}
    items = listing((item for item in cause.request if item in asked), "and", wording.most)
    if asked and opening:
        lines.insert(0, Line(f"you asked for {items}"))
    return lines


def _steps(wording: Wording, steps: Sequence[Step]) -> list[Line]:
    if wording.full or len(steps) <= _MOST_STEPS:
        return [_step(wording, step) for step in steps]
    kept = _MOST_STEPS // 2 - 1
    gap = Line(f"… {counted(len(steps) - 2 * kept, 'more step')} (--full shows them)", tone="aside")
    return [*(_step(wording, s) for s in steps[:kept]), gap, *(_step(wording, s) for s in steps[-kept:])]


def _is_plain_request(step: Step, *outcomes: str) -> bool:
    need = step.needs[0]
    if need.kind != Kind.REQUEST or len(step.options) != 1 or step.options[0].outcome not in outcomes:
        return False
    return [package.package.lower() for package in step.options[0].packages] == names_in(
        need.text.removeprefix("src:")
    )


def _step(wording: Wording, step: Step) -> Line:
    need = step.needs[0]
    options = list(step.options)
    text = wording.says(step.needs)
    outcomes = {option.outcome for option in options}
    if not options:
        return Line(text, need, tone="fault")
    if outcomes == {"missing"}:
        return Line(text + wording.unmet("missing", need.text), need, tone="fault")
    if outcomes <= {"missing", "unmet"}:
        return Line(text + wording.unmet("unmet", need.text), need, tone="fault")
    if outcomes == {"taken"}:
        packages = options[0].packages
        if need.kind == Kind.POLICY:
            return Line(f"{text}, which calls for {wording.names(packages, 'or')}", need)
        if need.kind not in FIELDS and need.kind != Kind.REQUEST:
            return Line(text, need)
        if need.kind == Kind.ESSENTIAL:
            return Line(text, need)
        clause = wording.provided(need.text, packages, "which only")
        if clause and any(package.package.lower() in names_in(need.text) for package in packages):
            return Line(f"{text}, which leaves {wording.names(packages, 'or')}", need)
        return Line(text + clause, need)
    children = [_option(wording, option, need, len(options) == 1) for option in options]
    if not wording.full and len(children) > _MOST_OPTIONS:
        hidden = options[_MOST_OPTIONS - 2 : -1]
        count = sum(len(option.packages) + len(option.wanted) for option in hidden)
        more = Line(f"… and {count:,} more fail too (--full shows why)", tone="aside")
        children[_MOST_OPTIONS - 2 : -1] = [more]
    ways = len({wording.versioned(p) for option in options for p in option.packages})
    ways += sum(len(option.wanted) for option in options)
    if len(options) > 1 and need.kind in (*STAYING, Kind.ESSENTIAL):
        text += ", and some version of it must stay:"
    elif ways > 1 and len(options) > 1 and "taken" not in outcomes:
        text += ", and neither way works:" if ways == 2 else f", and none of the {ways:,} ways works:"
    elif ways == 1 and "|" in need.text and need.kind != Kind.POLICY:
        text += f", which only {wording.names(options[0].packages)} meets"
    return Line(text, need, children)


def plainer(steps: Sequence[Step]) -> list[Step]:
    """Without the versions that apt would never take, and with versions that fail alike as one option."""
    plain = []
    for step in steps:
        alike: dict[object, Option] = {}
        for option in (option for option in step.options if not is_mere_alternative(option, step)):
            first = alike.setdefault(_story(option), replace(option, proof=tuple(plainer(option.proof))))
            if first.packages != option.packages or first.wanted != option.wanted:
                packages, wanted = (*first.packages, *option.packages), (*first.wanted, *option.wanted)
                alike[_story(option)] = replace(first, packages=packages, wanted=wanted)
        plain.append(Step(step.needs, tuple(alike.values())))
    return plain


def telling_names(cause: Cause) -> set[str]:
    """The names whose versions have a part in a cause."""
    names: set[str] = set()
    for step in walk(plainer(cause.proof)):
        seen = Counter(
            name for option in step.options for name in {p.package.lower() for p in option.packages}
        )
        names.update(name for name, options in seen.items() if options > 1)
        for option in step.options:
            if option.outcome == "one-version" or (
                option.outcome == "barred" and option.because[0].kind in VERSION_BANS
            ):
                names.update(package.package.lower() for package in option.packages)
            elif option.outcome == "barred" and option.because[0].kind == Kind.OUTDATED:
                if step.needs[0].kind in RELATIONS:
                    names.update(package.package.lower() for package in option.packages)
            elif option.outcome == "unmet":
                names.update(name for wanted in option.wanted for name in names_in(wanted))
            names.update(name for ban in option.because if "(" in ban.text for name in names_in(ban.text))
    asked = (names_in(item)[0] for item in cause.request if ("=" in item or "(" in item) and names_in(item))
    return names.union(asked)


def _story(option: Option) -> object:
    """An option with its versions left out."""
    steps = tuple((tuple(names_in(s.needs[0].text)), frozenset(map(_story, s.options))) for s in option.proof)
    names = frozenset((package.package, package.architecture) for package in option.packages)
    because = frozenset((c.kind, *names_in(c.text)) for c in option.because)
    rival = option.rival
    if rival is not None and option.outcome == "conflict":
        rival = replace(rival, version="")
    return option.outcome, names, because, rival, steps


def _option(wording: Wording, option: Option, need: Citation, alone: bool) -> Line:
    packages, because = option.packages, option.because
    who = wording.packages(packages)
    fail = agreeing([*packages, *option.wanted], "fails", "fail")
    match option.outcome:
        case "missing":
            names = listing((wanted.partition(" ")[0] for wanted in option.wanted), "and", wording.most)
            return Line(f"{names} {agreeing(option.wanted, 'is', 'are')} {wording.nowhere}", tone="fault")
        case "unmet":
            return Line(f"no package satisfies {listing(option.wanted, 'or', wording.most)}", tone="fault")
        case "taken":
            return Line(f"that leaves {wording.packages(packages, 'or')}")
        case "repeated":
            return Line(f"{who} {fail} as shown in another branch", tone="aside")
        case "unexplored":
            return Line(f"{who} {fail} too; the cases are too many to show", tone="aside")
        case "fails" if not option.proof:
            return Line(f"{who} {fail}", tone="aside")
        case "fails":
            return _failing(wording, option)
        case "one-version":
            rival = option.rival or packages[0]
            reason = wording.coexistence([*packages, rival])
            return Line(f"{who} cannot join {wording.versioned(rival)}: {reason}", tone="fault")
        case "barred":
            first = because[0]
            named = first.kind in (Kind.EXCLUSION, Kind.ABSENT, Kind.NEW, Kind.ORDER) and not any(
                wording.provided(text.removesuffix("-"), packages) for text in (first.text, need.text)
            )
            lead = f"{who}:"
            if alone and named:
                lead = "but"
            elif alone:
                lead = f"that takes {wording.packages(packages, 'or')}, but"
            return Line(f"{lead} {wording.says(because)}", first, tone="fault")
        case "conflict":
            return Line(_conflict(wording, option, alone), because[0], tone="fault")


def _conflict(wording: Wording, option: Option, alone: bool) -> str:
    first, says = option.because[0], wording.says(option.because)
    rivals = [option.rival] if option.rival else []
    if first.kind == Kind.POLICY:
        return f"{wording.packages(option.packages)} cannot join {wording.names(rivals)}: {says}"
    but = "but " if alone else ""
    hit = option.packages if first.package == option.rival else rivals
    return but + says + (wording.provided(first.text, hit) or _that_is(wording, first.text, hit))


def _that_is(wording: Wording, relation: str, packages: Sequence[PackageRef]) -> str:
    """A version bound or a foreign architecture leaves the reader to wonder whether the relation applies."""
    doubt = ("(" in relation and (wording.full or not wording.on_system)) or any(
        wording.name(package) != package.package for package in packages
    )
    return f", which includes {wording.packages(packages)}" if doubt else ""


def _failing(wording: Wording, option: Option) -> Line:
    lines = _steps(wording, option.proof)
    owners = [need.package for need in option.proof[0].needs]
    named = {wording.versioned(owner) for owner in owners[: len(option.packages) + 8] if owner}
    if len(lines) == 1 and named.issuperset(map(wording.versioned, option.packages[:8])):
        return lines[0]
    return Line(f"with {wording.packages(option.packages, 'or')}:", children=lines)


def routes(wording: Wording, cause: Cause) -> list[list[str]]:
    """The chains of names from the request to the parties of a cause's first fault."""
    parents: dict[PackageRef, PackageRef | None] = {}
    for step in walk(cause.proof):
        need = step.needs[0]
        owner = need.package if need.kind in RELATIONS else None
        for option in step.options:
            for package in option.packages:
                parents.setdefault(package, owner)
    found = []
    essential = {wording.name(fact) for fact in cause.facts if fact.field == Kind.ESSENTIAL}
    for fault in cause.faults[:1]:
        for end in (fault.because[0].package, *fault.packages[: 1 + (fault.kind == "one-version")]):
            route: dict[PackageRef, None] = {}
            while end in parents and end not in route:
                route[end] = None
                end = parents[end]
            names = [wording.name(package) for package in reversed(route)]
            if names and names[0] in essential:
                found.append([f"Essential {names[0]}", *names[1:]])
            elif len(names) > 1:
                found.append(names)
    return [
        route
        for route in found
        if not any(len(other) > len(route) and other[: len(route)] == route for other in found)
    ]


def route_words(wording: Wording, route: Sequence[str]) -> str:
    if not wording.full and len(route) > _MOST_OPTIONS:
        route = [*route[:3], f"({len(route) - 5:,} more)", *route[-2:]]
    return " → ".join(route)
