"""A dependency tree as arcs above its words."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise

from tridep.display import content
from tridep.display.canvas import TAG, WORD, Canvas, Font
from tridep.sentence import BLANK, Sentence, Word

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
    colour: str
    level: int = 0
    legs: dict[int, float] = field(default_factory=dict)  # offsets from the middle of each word

    @property
    def ends(self) -> tuple[int, int]:
        return min(self.head, self.word), max(self.head, self.word)


def draw_arcs(sentence: Sentence) -> Canvas:
    arcs = _stack(_arcs(sentence), len(sentence))
    touching = _spread_legs(arcs, len(sentence))
    tags = content.tags(sentence)
    xs, widths = _place_words(sentence, tags, touching)
    tallest = [max((arc.level for arc in around), default=0) for around in touching]
    floor = max(tallest, default=0) * _LEVEL + 14
    bottom = floor + (44 if any(tags) else 28)
    canvas = Canvas(
        xs[-1] + widths[-1] / 2 if xs else 0,
        bottom + (32 if sentence.multiword_tokens else 0),
        content.is_right_to_left(sentence),
    )

    labels = []
    for arc in reversed(arcs):
        start, end = (xs[word] + arc.legs[word] for word in (arc.head, arc.word))
        y = floor - 6 - arc.level * _LEVEL
        first, last = arc.ends
        crossings = [xs[word] for word in range(first + 1, last) if tallest[word] > arc.level]
        points = [(start, floor), (start, y), (end, y)] if first < last else [(end, y)]
        stroke = "accent" if arc.colour == "accent" else "line"
        canvas.line([*points, (end, floor - 5)], stroke, over_others=bool(crossings))
        canvas.arrowhead(end, floor + 1, stroke)
        stretches = pairwise(sorted([start, end, *crossings]))
        labels.append((sum(max(stretches, key=lambda s: s[1] - s[0])) / 2, y, arc))
    for x, y, arc in labels:
        canvas.label(x, y, arc.label, LABEL._replace(colour=arc.colour))

    for word, x, tag in zip(sentence, xs, tags):
        canvas.text(x, floor + 15, word.form, WORD, _details(word))
        canvas.text(x, floor + 37, tag, TAG)
    for token in sentence.multiword_tokens:
        left = xs[token.first - 1] - widths[token.first - 1] / 2
        right = xs[token.last - 1] + widths[token.last - 1] / 2
        low = bottom + 8
        canvas.line([(left, bottom), (left, low), (right, low), (right, bottom)], "line")
        canvas.text((left + right) / 2, low + 12, token.form, Font(13, "faint"))
    return canvas


def _arcs(sentence: Sentence) -> list[_Arc]:
    arcs = []
    for word, (head, label) in enumerate(zip(sentence.heads, content.labels(sentence))):
        if head is None:
            continue
        if head == 0:
            arcs.append(_Arc(word, word, label or "root", "accent"))
        elif head == word + 1 or not 0 < head <= len(sentence):
            arcs.append(_Arc(word, word, f"{label} (head {head}?)".lstrip(), "accent"))
        else:
            arcs.append(_Arc(head - 1, word, label, "faint" if label == "punct" else "label"))
    return arcs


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
    sentence: Sentence, tags: list[str], touching: list[list[_Arc]]
) -> tuple[list[float], list[float]]:
    """Each word's middle and width. Words move apart until every label fits on its arc."""
    xs: list[float] = []
    widths: list[float] = []
    for word, (form, tag, around) in enumerate(zip(sentence.forms, tags, touching)):
        roots = [LABEL.width(a.label) + 2 * abs(a.legs[word]) for a in around if a.head == a.word]
        width = max(WORD.width(form), TAG.width(tag), len(around) * _LEG_GAP, *roots)
        x = width / 2 + (xs[-1] + widths[-1] / 2 + _WORD_GAP if xs else 0)
        for arc in around:
            if (first := arc.ends[0]) < word:
                room = LABEL.width(arc.label) + _LABEL_ROOM
                x = max(x, xs[first] + arc.legs[first] + room - arc.legs[word])
        xs.append(x)
        widths.append(width)
    return xs, widths


def _details(word: Word) -> str:
    details = [value for value in (word.lemma, word.xpos, word.feats) if value != BLANK]
    if word.confidence is not None:
        details.append(f"confidence {word.confidence:.2f}")
    return " · ".join([str(word.id), *details])
