"""A phrase-structure tree, with its words on one line."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from tridep.display.canvas import TAG, WORD, Canvas, Font, marked_font
from tridep.tree import Tree, fold, is_spoken

if TYPE_CHECKING:
    from tridep.metrics.mistakes import Marked

PHRASE = Font(13, "label", 600)
_LEVEL = 42
_GAP = 16


@dataclass
class _Node:
    label: str
    children: list[_Node]
    first: int  # its leaves
    last: int
    level: int = 0
    word: str = ""
    x: float = 0
    is_spoken: bool = True


def draw_phrases(
    tree: Tree, mirrored: bool, marked: Marked | None = None, colour: str = ""
) -> Canvas:
    """What is `marked` has `colour`, and the rest is then grey."""
    plain = PHRASE if marked is None else Font(PHRASE.size, "faint")
    nodes, widths = _measure(tree)
    edges = [0, *accumulate(width + _GAP for width in widths)]
    floor = nodes[-1].level * _LEVEL + 8
    canvas = Canvas(edges[-1] - _GAP, floor + 36, mirrored)
    for number, node in enumerate(nodes):
        y = floor - node.level * _LEVEL
        if not node.children:
            node.x = edges[node.first] + widths[node.first] / 2
            font = WORD if node.is_spoken else WORD._replace(colour="faint")
            is_marked = marked is not None and node.first in marked.tags
            canvas.text(node.x, y, node.label, marked_font(TAG, colour) if is_marked else TAG)
            canvas.text(node.x, y + 21, node.word, font)
            continue
        ends = [(child.x, floor - child.level * _LEVEL - 10) for child in node.children]
        left, right = ends[0], ends[-1]
        node.x = (left[0] + right[0]) / 2
        is_marked = marked is not None and number in marked.nodes
        stroke = colour if is_marked else "line"
        canvas.text(node.x, y, node.label, marked_font(PHRASE, colour) if is_marked else plain)
        bar = y + 19
        canvas.line([(node.x, y + 10), (node.x, bar) if len(ends) > 1 else left], stroke)
        if len(ends) > 1:
            canvas.line([left, (left[0], bar), (right[0], bar), right], stroke)
        for end in ends[1:-1]:
            canvas.line([(end[0], bar), end], stroke)
    return canvas


def _measure(tree: Tree) -> tuple[list[_Node], list[float]]:
    """The nodes, children first, and a width for each leaf that leaves room for all labels."""
    nodes: list[_Node] = []
    widths: list[float] = []

    def add(phrase: Tree, parts: list[Any]) -> _Node:
        children = [part for part in parts if isinstance(part, _Node)]
        if children:
            level = max(child.level for child in children) + 1
            node = _Node(phrase.label, children, children[0].first, children[-1].last, level)
            # A label's middle is at least one leaf away from either end of its phrase.
            leaves = range(node.first, node.last + 1)
            needed = PHRASE.width(node.label) / min(2, len(leaves))
            for leaf in (*leaves[:2], *leaves[-2:]):
                widths[leaf] = max(widths[leaf], needed)
        else:
            node = _Node(phrase.label, [], len(widths), len(widths), word=" ".join(parts))
            node.is_spoken = is_spoken(phrase)
            widths.append(max(WORD.width(node.word), TAG.width(node.label)))
        nodes.append(node)
        return node

    fold(tree, add)
    return nodes, widths
