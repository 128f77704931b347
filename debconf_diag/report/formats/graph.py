"""A cause as a drawing: a tree from the request down to the faults, laid out for SVG."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from debconf_diag.report.wording.english import clipped
from debconf_diag.report.wording.proofs import plainer
from debconf_diag.report.wording.sentences import Wording
from debconf_diag.results.causes import Cause, Option, Step
from debconf_diag.results.common import Citation, PackageRef
from debconf_diag.results.kinds import RELATIONS, Kind

_CHARACTER, _PADDING, _HEIGHT, _GAP, _ROW, _MARGIN = 7.3, 11, 28, 18, 58, 6
_LONGEST_LABEL = 38
_MOST_CHILDREN = 4
_MOST_BOXES = 28
_LONGEST_RUN = 7
_ORIGINS = {"request": "your request", "Essential": "Essential", "policy": "site policy"}


@dataclass(eq=False)
class Box:
    label: str
    kind: str = "plain"
    children: list["Box"] = field(default_factory=list)
    x: int = 0
    y: int = 0

    @property
    def width(self) -> int:
        return round(len(self.label) * _CHARACTER) + 2 * _PADDING

    @property
    def middle(self) -> int:
        return self.x + self.width // 2


class Arc(NamedTuple):
    """An SVG path, and for a fault its word and where that goes."""

    path: str
    word: str = ""
    x: int = 0
    y: int = 0


class Drawing(NamedTuple):
    width: int
    height: int
    boxes: list[Box]
    arcs: list[Arc]


def draw(wording: Wording, cause: Cause, *, with_request: bool = True) -> Drawing:
    """Without `with_request`, the drawing starts at the package that was asked for."""
    sketch = _Sketch(wording)
    sketch.add(cause.proof if wording.full else plainer(cause.proof))
    roots = [
        r
        for name, top in sketch.tops.items()
        for r in (top.children if name == "request" and not with_request else [top])
    ]
    top = Box("", children=roots)
    _shorten(top)
    _place(top, _MARGIN, _MARGIN - _ROW)
    boxes = list(_all(top))[1:]
    arcs = [_need_arc(box, child) for box in boxes for child in box.children]
    faults = [
        _fault_arc(one, other, word)
        for (one, other), word in sketch.clashes.items()
        if one in boxes and other in boxes
    ]
    width = max(
        [*(box.x + box.width for box in boxes), *(arc.x + len(arc.word) * 4 for arc in faults)], default=0
    )
    height = max([*(box.y + _HEIGHT for box in boxes), *(arc.y + 6 for arc in faults)], default=0)
    return Drawing(width + _MARGIN, height + _MARGIN, boxes, arcs + faults)


class _Sketch:
    """Packages that fail for one reason share a box, and each box hangs under the first that needs it."""

    def __init__(self, wording: Wording) -> None:
        self.wording = wording
        self.tops: dict[str, Box] = {}
        self.boxes: dict[PackageRef, Box] = {}
        self.clashes: dict[tuple[Box, Box], str] = {}

    def add(self, steps: Sequence[Step]) -> None:
        for step in steps:
            parent = self._owner(step.needs[0])
            for option in step.options:
                self._option(parent, option)

    def _owner(self, need: Citation) -> Box:
        if need.package in self.boxes and need.kind in (*RELATIONS, Kind.POLICY):
            return self.boxes[need.package]
        kind = need.kind if need.kind in _ORIGINS else "system"
        return self.tops.setdefault(kind, Box(_ORIGINS.get(kind, "this system"), "origin"))

    def _option(self, parent: Box, option: Option) -> None:
        if option.wanted:
            wanted = option.wanted[0].partition(" ")[0] if option.outcome == "missing" else option.wanted[0]
            parent.children.append(Box(_label(f"✕ {wanted}", len(option.wanted)), "missing"))
            return
        box = self.boxes.get(option.packages[0])
        if box is None:
            first = option.packages[0]
            versioned = option.outcome in ("one-version", "barred")
            box = Box(
                _label(
                    (self.wording.versioned if versioned else self.wording.name)(first), len(option.packages)
                )
            )
            parent.children.append(box)
        for package in option.packages:
            self.boxes.setdefault(package, box)
        if option.outcome == "barred":
            box.kind = "fault"
            if not any(child.kind == "missing" for child in box.children):
                box.children.append(Box(f"✕ {option.because[0].kind}", "missing"))
        elif option.rival in self.boxes:
            rival = self.boxes[option.rival]
            box.kind = rival.kind = "fault"
            kind = option.because[0].kind
            if kind == "one-version":
                rival.label = _label(self.wording.versioned(option.rival), 1)
            self.clashes[box, rival] = {
                "Breaks": "breaks",
                "one-version": "only one",
                "policy": "policy",
            }.get(kind, "conflict")
        self.add(option.proof)


def _label(text: str, count: int) -> str:
    more = f" +{count - 1:,} more" if count > 1 else ""
    return clipped(text, _LONGEST_LABEL - len(more)) + more


def _shorten(top: Box) -> None:
    """Long runs, wide fans and whatever is past the size of a screen give way to a box that says so."""
    queue = [top]
    for box in queue:
        run = [box]
        while len(run[-1].children) == 1:
            run.append(run[-1].children[0])
        if len(run) > _LONGEST_RUN + 1:
            run[2].children = [Box(f"{len(run) - 6:,} more", "gap", [run[-3]])]
        if len(box.children) > _MOST_CHILDREN:
            box.children[_MOST_CHILDREN - 1 :] = [
                Box(f"{len(box.children) - _MOST_CHILDREN + 1:,} more", "gap")
            ]
        if len(queue) > _MOST_BOXES and box.children:
            box.children = [Box("…", "gap")]
        else:
            queue += box.children


def _place(box: Box, left: int, y: int) -> int:
    """Centres a box over its children, and gives the right edge of the whole."""
    box.y = y
    right = left - _GAP
    for child in box.children:
        right = _place(child, right + _GAP, y + _ROW)
    middle = (box.children[0].middle + box.children[-1].middle) // 2 if box.children else left
    box.x = middle - box.width // 2
    if (shift := left - box.x) > 0 and box.label:
        for each in _all(box):
            each.x += shift
        if box.children:
            right += shift
    return max(right, box.x + box.width)


def _all(box: Box) -> Iterator[Box]:
    yield box
    for child in box.children:
        yield from _all(child)


def _need_arc(parent: Box, child: Box) -> Arc:
    start, half = parent.y + _HEIGHT, parent.y + (_HEIGHT + _ROW) // 2 - 3
    return Arc(f"M{parent.middle} {start}V{half}H{child.middle}V{child.y - 1}m-4-6l4 6 4-6")


def _fault_arc(one: Box, other: Box, word: str) -> Arc:
    upper, lower = sorted((one, other), key=lambda box: (box.y, box.x))
    if lower in _all(upper):
        between = [box for box in _all(upper) if box.y <= lower.y and lower in _all(box)]
        side = max(box.x + box.width for box in between) + 20
        start, end = upper.y + _HEIGHT // 2, lower.y + _HEIGHT // 2
        path = f"M{upper.x + upper.width} {start}H{side}V{end}H{lower.x + lower.width}"
        return Arc(path, word, side + 5 + len(word) * 7 // 2, (start + end) // 2 + 4)
    below = lower.y + _HEIGHT + 16
    start = upper.middle
    if upper.children:  # its own arrows leave from the middle
        start = upper.x + 8 if lower.x < upper.x else upper.x + upper.width - 8
    return Arc(
        f"M{start} {upper.y + _HEIGHT}V{below}H{lower.middle}V{lower.y + _HEIGHT}",
        word,
        (start + lower.middle) // 2,
        below + 15,
    )
