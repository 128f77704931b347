"""From one input where a formula holds to a large box where it does."""

from debconf_diag.deadline import Deadline
from debconf_diag.rules.arithmetic.linear import Linear
from debconf_diag.rules.tables.formula import TRUE, Formula, all_of, any_of, bottom_up, negated
from debconf_diag.rules.tables.space import AtMost, Box, Is, Reading, Space

# How many pieces a box may be cut into to show that a formula holds in all of it.
_MOST_PIECES = 24


def grown(formula: Formula, point: Box, space: Space, deadline: Deadline) -> Box:
    """Ranges grow first, then lists of values. Every step is proved, so the box is never too large."""
    at_point = Reading(point)
    box = point._replace(
        assumed={
            leaf: bool(at_point(leaf)) for leaf in at_point.reasons(formula) if isinstance(leaf.leaf, Linear)
        }
    )
    for name, (first, last) in space.whole.ranges.items():
        deadline.check()
        rest = Reading(box.ranging(name, first, last)).remainder(formula)
        leaves = (node.leaf for node in bottom_up(rest, set()))
        limits = sorted({leaf.limit for leaf in leaves if isinstance(leaf, AtMost) and leaf.input == name})
        low, high = box.ranges[name]
        for end in [*(limit for limit in limits if high < limit < last), last]:
            if end > high and not _holds(rest, box.ranging(name, high + 1, end)):
                break
            high = end
        for start in [*(limit + 1 for limit in reversed(limits) if first < limit + 1 < low), first]:
            if start < low and not _holds(rest, box.ranging(name, start, low - 1)):
                break
            low = start
        box = box.ranging(name, low, high)
    for name, values in space.whole.choices.items():
        deadline.check()
        rest = Reading(box.choosing(name, values)).remainder(formula)
        box = box.choosing(
            name, tuple(v for v in values if v in box.choices[name] or _holds(rest, box.choosing(name, (v,))))
        )
    evident = Reading(box._replace(assumed={}))
    return box._replace(
        assumed={leaf: value for leaf, value in box.assumed.items() if evident(leaf) is not value}
    )


def _holds(formula: Formula, box: Box) -> bool:
    pieces = [(formula, box)]
    for _ in range(_MOST_PIECES):
        if not pieces:
            break
        rest, piece = pieces.pop()
        rest = Reading(piece).remainder(rest)
        if rest is TRUE:
            continue
        leaf = next(
            (node.leaf for node in bottom_up(rest, set()) if isinstance(node.leaf, Is | AtMost)), None
        )
        if isinstance(leaf, Is):
            others = tuple(value for value in piece.choices[leaf.input] if value != leaf.value)
            halves = piece.choosing(leaf.input, others), piece.choosing(leaf.input, (leaf.value,))
        elif isinstance(leaf, AtMost):
            low, high = piece.ranges[leaf.input]
            halves = (
                piece.ranging(leaf.input, low, leaf.limit),
                piece.ranging(leaf.input, leaf.limit + 1, high),
            )
        else:
            return False
        pieces += [(rest, half) for half in halves]
    return not pieces


def inside(box: Box, space: Space) -> Formula:
    parts = [leaf if value else negated(leaf) for leaf, value in box.assumed.items()]
    for name, values in box.choices.items():
        if len(values) < len(space.whole.choices[name]):
            parts.append(any_of(space.has_value(name, value) for value in values))
    for name, (low, high) in box.ranges.items():
        parts += [space.at_most(name, high), negated(space.at_most(name, low - 1))]
    return all_of(parts)
