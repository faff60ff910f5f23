"""A dependency tree as arcs above its words."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

from tridep.display import content
from tridep.display.canvas import TAG, WORD, Canvas, Font, marked_font
from tridep.sentence import BLANK, Sentence, Word

if TYPE_CHECKING:
    from tridep.metrics.mistakes import Marked

LABEL = Font(12, "label")
_LEVEL = 24  # from one storey of arcs to the next
_LEG_GAP = 8
_WORD_GAP = 18
_LABEL_ROOM = 24  # for the corners beside a label


@dataclass
class _Arc:
    """Words count from 0. An arc whose head is its own word is drawn straight down, as a root."""

    head: int
    word: int
    label: str
    colour: str  # of the label
    stroke: str = "line"
    level: int = 0
    legs: dict[int, float] = field(default_factory=dict)  # offsets from the middle of each word

    @property
    def ends(self) -> tuple[int, int]:
        return min(self.head, self.word), max(self.head, self.word)

    @property
    def room(self) -> float:
        return marked_font(LABEL, self.colour).width(self.label)


class _Storeys:
    """The arcs of one tree, stacked."""

    def __init__(self, arcs: list[_Arc], size: int) -> None:
        self.arcs = _stack(arcs, size)
        self.touching = _spread_legs(self.arcs, size)
        self.tallest = [max((arc.level for arc in around), default=0) for around in self.touching]
        self.height = max(self.tallest, default=0) * _LEVEL + 14

    def draw(self, canvas: Canvas, xs: list[float], floor: float, up: int = 1) -> None:
        """They stand on `floor`, or hang from it if `up` is -1."""
        labels = []
        for arc in reversed(self.arcs):
            start, end = (xs[word] + arc.legs[word] for word in (arc.head, arc.word))
            y = floor - up * (6 + arc.level * _LEVEL)
            first, last = arc.ends
            crossings = [xs[i] for i in range(first + 1, last) if self.tallest[i] > arc.level]
            points = [(start, floor), (start, y), (end, y)] if first < last else [(end, y)]
            canvas.line([*points, (end, floor - 5 * up)], arc.stroke, over_others=bool(crossings))
            canvas.arrowhead(end, floor + up, arc.stroke, up)
            stretches = pairwise(sorted([start, end, *crossings]))
            labels.append((sum(max(stretches, key=lambda s: s[1] - s[0])) / 2, y, arc))
        for x, y, arc in labels:
            canvas.label(x, y, arc.label, marked_font(LABEL, arc.colour))


def draw_arcs(sentence: Sentence) -> Canvas:
    return _draw(sentence, _doubted(_arcs(sentence), sentence), [TAG] * len(sentence))


def draw_marked_arcs(marked: Marked, colour: str) -> Canvas:
    """What is marked has `colour`, and the rest is grey."""
    return _draw(marked.sentence, _marked(marked, colour), _tag_fonts(marked, colour))


def draw_arcs_against(gold: Marked, system: Marked) -> Canvas:
    """Two trees of the same words: the gold one above them, and the system's below."""
    sentence, sides = gold.sentence, ((gold, "right"), (system, "wrong"))
    above, below = (_Storeys(_marked(*side), len(sentence)) for side in sides)
    tags, guesses = content.tags(sentence), content.tags(system.sentence)
    guesses = [guess if word in system.tags else "" for word, guess in enumerate(guesses)]
    longer = [max(pair, key=TAG.width) for pair in zip(tags, guesses)]
    xs, widths = _place_words(sentence, longer, [above, below])
    ceiling = above.height + (66 if any(guesses) else 50 if any(tags) else 32)
    canvas = _canvas(sentence, xs, widths, ceiling + below.height)
    above.draw(canvas, xs, above.height)
    below.draw(canvas, xs, ceiling, up=-1)
    _write_words(canvas, sentence, xs, above.height, _tag_fonts(gold, "right"))
    for x, guess in zip(xs, guesses):
        canvas.text(x, above.height + 53, guess, marked_font(TAG, "wrong"))
    return canvas


def _draw(sentence: Sentence, arcs: list[_Arc], tag_fonts: list[Font]) -> Canvas:
    storeys, tags = _Storeys(arcs, len(sentence)), content.tags(sentence)
    xs, widths = _place_words(sentence, tags, [storeys])
    bottom = storeys.height + (44 if any(tags) else 28)
    canvas = _canvas(sentence, xs, widths, bottom + (32 if sentence.multiword_tokens else 0))
    storeys.draw(canvas, xs, storeys.height)
    _write_words(canvas, sentence, xs, storeys.height, tag_fonts)
    for token in sentence.multiword_tokens:
        left = xs[token.first - 1] - widths[token.first - 1] / 2
        right = xs[token.last - 1] + widths[token.last - 1] / 2
        low = bottom + 8
        canvas.line([(left, bottom), (left, low), (right, low), (right, bottom)], "line")
        canvas.text((left + right) / 2, low + 12, token.form, Font(13, "faint"))
    return canvas


def _canvas(sentence: Sentence, xs: list[float], widths: list[float], height: float) -> Canvas:
    return Canvas(xs[-1] + widths[-1] / 2 if xs else 0, height, content.is_right_to_left(sentence))


def _write_words(
    canvas: Canvas, sentence: Sentence, xs: list[float], floor: float, tag_fonts: list[Font]
) -> None:
    for word, x, tag, font in zip(sentence, xs, content.tags(sentence), tag_fonts):
        canvas.text(x, floor + 15, word.form, WORD, _details(word))
        canvas.text(x, floor + 37, tag, font)


def _arcs(sentence: Sentence) -> list[_Arc]:
    arcs = []
    for word, (head, label) in enumerate(zip(sentence.heads, content.labels(sentence))):
        if head is None:
            continue
        if head == 0:
            arcs.append(_Arc(word, word, label or "root", "accent", "accent"))
        elif head == word + 1 or not 0 < head <= len(sentence):
            arcs.append(_Arc(word, word, f"{label} (head {head}?)".lstrip(), "accent", "accent"))
        else:
            arcs.append(_Arc(head - 1, word, label, "faint" if label == "punct" else "label"))
    return arcs


def _doubted(arcs: list[_Arc], sentence: Sentence) -> list[_Arc]:
    doubts = content.doubts(sentence)
    for arc in arcs:
        if doubts[arc.word]:
            arc.label = f"{arc.label} {doubts[arc.word]}".lstrip()
            arc.colour = arc.stroke = "doubt"
    return arcs


def _marked(marked: Marked, colour: str) -> list[_Arc]:
    arcs = _arcs(marked.sentence)
    for arc in arcs:
        arc.stroke = colour if arc.word in marked.heads else "line"
        arc.colour = colour if arc.word in marked.labels else "faint"
    return arcs


def _tag_fonts(marked: Marked, colour: str) -> list[Font]:
    words = range(len(marked.sentence))
    return [marked_font(TAG, colour) if word in marked.tags else TAG for word in words]


def _stack(arcs: list[_Arc], size: int) -> list[_Arc]:
    """Put each arc just above the shorter ones that it overlaps, and roots on top."""
    arcs = sorted(arcs, key=lambda arc: abs(arc.head - arc.word) or size)
    heights = [0] * (size + 1)  # over the gap before each word
    for arc in arcs:
        first, last = arc.ends
        if first == last:
            arc.level = max(heights[first : first + 2]) + 1
        else:
            arc.level = max(heights[first + 1 : last + 1]) + 1
            heights[first + 1 : last + 1] = [arc.level] * (last - first)
    return arcs


def _spread_legs(arcs: list[_Arc], size: int) -> list[list[_Arc]]:
    """The arcs at each word, side by side with the tallest in the middle, so that none cross."""
    touching: list[list[_Arc]] = [[] for _ in range(size)]
    for arc in arcs:
        for word in set(arc.ends):
            touching[word].append(arc)
    for word, around in enumerate(touching):
        backwards = [arc for arc in around if arc.ends[0] < word]
        forwards = [arc for arc in reversed(around) if arc.ends[0] == word]
        for place, arc in enumerate(backwards + forwards):
            arc.legs[word] = (place - (len(around) - 1) / 2) * _LEG_GAP
    return touching


def _place_words(
    sentence: Sentence, tags: list[str], trees: list[_Storeys]
) -> tuple[list[float], list[float]]:
    """Each word's middle and width. Words move apart until every label fits on its arc."""
    xs: list[float] = []
    widths: list[float] = []
    for word, (form, tag) in enumerate(zip(sentence.forms, tags)):
        around = [arc for tree in trees for arc in tree.touching[word]]
        legs = max(len(tree.touching[word]) for tree in trees)
        roots = [arc.room + 2 * abs(arc.legs[word]) for arc in around if arc.head == arc.word]
        width = max(WORD.width(form), TAG.width(tag), legs * _LEG_GAP, *roots)
        x = width / 2 + (xs[-1] + widths[-1] / 2 + _WORD_GAP if xs else 0)
        for arc in around:
            if (first := arc.ends[0]) < word:
                x = max(x, xs[first] + arc.legs[first] + arc.room + _LABEL_ROOM - arc.legs[word])
        xs.append(x)
        widths.append(width)
    return xs, widths


def _details(word: Word) -> str:
    details = [value for value in (word.lemma, word.xpos, word.feats) if value != BLANK]
    if word.confidence is not None:
        details.append(f"confidence {word.confidence:.2f}")
    return " · ".join([str(word.id), *details])
