"""Is a decision rule set total and deterministic? Where not, the regions of input at fault."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from debconf_diag.deadline import Deadline
from debconf_diag.results.rules import Analysis, Evaluation, Extent, Region, Result, cited
from debconf_diag.rules.arithmetic.linear import Linear
from debconf_diag.rules.language.rule_file import Source
from debconf_diag.rules.tables.decisions import DecisionSet
from debconf_diag.rules.tables.formula import Formula, all_of, any_of, factored, negated
from debconf_diag.rules.tables.input_search import Search
from debconf_diag.rules.tables.regions import grown, inside
from debconf_diag.rules.tables.space import Box, Reading
from debconf_diag.rules.tables.unfold import Derivation

_MOST_NEAR_RULES = 4


def analyze(decisions: DecisionSet, most: int, deadline: Deadline, *, strong: bool = False) -> Analysis:
    """Lists up to `most` regions of each kind. The verdicts do not depend on that number."""
    analyst = _Analyst(decisions, deadline)
    kinds = (analyst.gaps(), analyst.overlaps(), analyst.two_ways() if strong else ())
    gaps, overlaps, doubles = found = [list(islice(regions, most + 1)) for regions in kinds]
    return Analysis(
        decisions.output,
        not gaps,
        not overlaps,
        not overlaps and not doubles if strong else None,
        _in_order(gaps[:most]),
        (*_in_order(overlaps[:most]), *_in_order(doubles[:most])),
        all(len(regions) <= most for regions in found),
    )


def evaluate_input(decisions: DecisionSet) -> Evaluation:
    """For a set whose inputs have all been narrowed to one value."""
    point = decisions.space.whole
    reading = Reading(point)
    return Evaluation(
        decisions.output,
        tuple(_result(_support(d, reading), point) for d in decisions.derivations if reading(d.condition)),
    )


def _in_order(regions: Iterable[Region]) -> tuple[Region, ...]:
    return tuple(sorted(regions, key=lambda region: [(e.input, e.values, e.low or 0) for e in region.where]))


def _support(derivation: Derivation, reading: Reading, ways: int | None = 1) -> list[Derivation]:
    """A derivation, and for each helper under it the first `ways` that hold."""
    support = {id(derivation): derivation}
    queue = [derivation]
    for each in queue:
        for instance in each.uses:
            for inner in islice((d for d in instance.derivations if d.source and reading(d.condition)), ways):
                if id(inner) not in support:
                    support[id(inner)] = inner
                    queue.append(inner)
    return queue


def _result(support: Sequence[Derivation], box: Box) -> Result:
    def spelt(argument: str | Linear) -> str:
        low, high = (0, 1) if isinstance(argument, str) else argument.bounds(box.ranges)
        return str(low if low == high else argument)

    sources = dict.fromkeys(derivation.source for derivation in support if derivation.source)
    return Result(",".join(map(spelt, support[0].arguments)), tuple(map(cited, sources)))


class _Analyst:
    def __init__(self, decisions: DecisionSet, deadline: Deadline) -> None:
        self._decisions = decisions
        self._space = decisions.space
        self._derivations = decisions.derivations
        self._deadline = deadline

    def gaps(self) -> Iterator[Region]:
        by_rule: dict[Source, list[Formula]] = {}
        for derivation in self._derivations:
            if derivation.source is not None:
                by_rule.setdefault(derivation.source, []).append(derivation.condition)
        applies = {source: factored(conditions) for source, conditions in by_rule.items()}
        nothing = negated(any_of(applies.values()))
        search = Search(self._space, [nothing], 1, self._deadline)
        while found := search.next():
            point = found[1]
            box = grown(nothing, point, self._space, self._deadline)
            search.rule_out([], told := inside(box, self._space))
            nothing = all_of([nothing, negated(told)])  # so that no two regions share an input
            readings = map(Reading, self._neighbours(point, box))
            near = dict.fromkeys(
                source for reading in readings for source in applies if reading(applies[source])
            )
            rules = sorted(map(cited, islice(near, _MOST_NEAR_RULES)), key=lambda rule: rule.line)
            yield Region("gap", *self._described(box, point), near=tuple(rules))

    def overlaps(self) -> Iterator[Region]:
        return self._pairs(same=False)

    def two_ways(self) -> Iterator[Region]:
        yield from self._pairs(same=True)
        search = Search(
            self._space, [derivation.twice for derivation in self._derivations], 1, self._deadline
        )
        while found := search.next():
            [pick], point = found
            support = _support(self._derivations[pick], Reading(point), ways=None)
            box = grown(all_of(each.condition for each in support), point, self._space, self._deadline)
            search.rule_out([pick], inside(box, self._space))
            yield Region("two-ways", *self._described(box, point), (_result(support, box),))

    def _pairs(self, *, same: bool) -> Iterator[Region]:
        """Two derivations at once, with the same result or not. Results are compared only once they meet."""
        search = Search(
            self._space, [derivation.condition for derivation in self._derivations], 2, self._deadline
        )
        self._rule_out_evident(search, same=same)
        while found := search.next():
            picks, point = found
            reading = Reading(point)
            pair = [self._derivations[pick] for pick in picks]
            equal = self._decisions.unfolding.equal(pair[0].arguments, pair[1].arguments)
            wanted: Formula = equal if same else negated(equal)
            if not reading(wanted):
                search.rule_out(picks, negated(wanted))
                continue
            supports = [_support(derivation, reading) for derivation in pair]
            conditions = [each.condition for support in supports for each in support]
            box = grown(all_of([*conditions, wanted]), point, self._space, self._deadline)
            search.rule_out(picks, inside(box, self._space))
            results = tuple(_result(support, box) for support in supports)
            yield Region("two-ways" if same else "overlap", *self._described(box, point), results)

    def _rule_out_evident(self, search: Search, *, same: bool) -> None:
        """Results that are spelt alike are the same, and constants that are spelt differently are not."""
        alike: dict[tuple[str | Linear, ...], list[int]] = {}
        for number, derivation in enumerate(self._derivations):
            alike.setdefault(derivation.arguments, []).append(number)
        if same:
            search.at_most_one(
                [picks for key, picks in alike.items() if all(isinstance(a, str) or not a.terms for a in key)]
            )
        else:
            for picks in alike.values():
                search.at_most_one([[pick] for pick in picks])

    def _neighbours(self, point: Box, box: Box) -> Iterator[Box]:
        whole = self._space.whole
        for name, (low, high) in box.ranges.items():
            first, last = whole.ranges[name]
            yield from (
                point.ranging(name, value, value) for value in (low - 1, high + 1) if first <= value <= last
            )
        for name, values in box.choices.items():
            yield from (
                point.choosing(name, (value,)) for value in whole.choices[name] if value not in values
            )

    def _described(self, box: Box, point: Box) -> tuple[tuple[Extent, ...], tuple[str, ...], tuple[str, ...]]:
        declared, where, example = self._decisions.declared, [], []
        for name in self._decisions.order:
            if name in box.ranges:
                if box.ranges[name] != declared.ranges[name]:
                    where.append(Extent(name, (), *box.ranges[name]))
                example.append(f"{name}={point.ranges[name][0]}")
            else:
                if box.choices[name] != declared.choices[name]:
                    where.append(Extent(name, tuple(map(str, box.choices[name]))))
                example.append(f"{name}={point.choices[name][0]}")
        conditions = []
        for leaf, holds in box.assumed.items():
            assert isinstance(leaf.leaf, Linear)
            conditions.append(f"{Linear(0, leaf.leaf.terms)} {'<=' if holds else '>'} {-leaf.leaf.constant}")
        return tuple(where), tuple(sorted(conditions)), tuple(example)
