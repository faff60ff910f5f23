"""A system's brackets set against the gold ones, to see how sure the scores are and what failed."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from tridep.metrics.brackets import EQUAL_LABELS, PUNCTUATION, Bracket, count_brackets, or_flat
from tridep.metrics.confusions import Choice, Confusion, confusions
from tridep.metrics.intervals import margin
from tridep.metrics.mistakes import Marked, Mistakes, worst
from tridep.sentence import Sentence
from tridep.tree import OUTER_LABELS, Tree, fold


class _Side(NamedTuple):
    sentence: Sentence  # with its tree simplified
    tags: list[str]
    brackets: dict[int, Bracket]  # by the number of the node, over the scored words


class PhraseComparison:
    def __init__(self, gold: Sequence[Sentence], system: Sequence[Sentence]) -> None:
        self.counts = count_brackets(gold, system)
        self.gold, self.system = gold, list(map(or_flat, system, gold))

    def sentence_counts(self) -> list[tuple[int, int]]:
        """(right, gold + system) for each sentence."""
        return [(each.matched, each.gold + each.system) for each in self.counts]

    def margins(self) -> dict[str, float]:
        return {
            "precision": margin([(each.matched, each.system) for each in self.counts]),
            "recall": margin([(each.matched, each.gold) for each in self.counts]),
            "f1": margin([(right, total / 2) for right, total in self.sentence_counts()]),
            "tags": margin([(each.right_tags, each.words) for each in self.counts]),
        }

    def confusions(self) -> dict[str, list[Confusion]]:
        """Of the labels of spans that both sides have, and of tags."""
        pairs = list(map(self._sides, range(len(self.gold))))
        tags = (row for a, b in pairs for row in zip(a.tags, b.tags, a.sentence.forms))
        labels = (choice for pair in pairs for choice in _label_choices(*pair))
        return {"label": confusions(labels), "tag": confusions(tags)}

    def mistakes(self, count: int) -> list[Mistakes]:
        totals = [max(each.gold, each.system) for each in self.counts]
        wrong = [total - each.matched for total, each in zip(totals, self.counts)]
        found = []
        for place in worst(wrong, totals, count):
            gold, system = self._sides(place)
            marked = _marked(gold, system), [_marked(system, gold)]
            found.append(Mistakes(place + 1, *marked, wrong[place], totals[place]))
        return found

    def _sides(self, place: int) -> list[_Side]:
        pair = self.gold[place], self.system[place]
        trees = [sentence.tree.simplified() for sentence in pair if sentence.tree is not None]
        positions = [0, *accumulate(tag not in PUNCTUATION for tag in trees[0].tags())]
        return [
            _Side(replace(sentence, tree=tree), tree.tags(), _brackets(tree, positions))
            for sentence, tree in zip(pair, trees)
        ]


def _brackets(tree: Tree, positions: list[int]) -> dict[int, Bracket]:
    brackets, nodes, words = {}, 0, 0

    def width(node: Tree, widths: list[int]) -> int:
        nonlocal nodes, words
        nodes += 1
        if node.word is not None:
            words += 1
            return 1
        start, end = positions[words - sum(widths)], positions[words]
        if start < end and node.label not in OUTER_LABELS:
            brackets[nodes - 1] = EQUAL_LABELS.get(node.label, node.label), start, end
        return sum(widths)

    fold(tree, width)
    return brackets


def _marked(side: _Side, other: _Side) -> Marked:
    unmatched, nodes = Counter(other.brackets.values()), []
    for node, bracket in side.brackets.items():
        unmatched[bracket] -= 1
        if unmatched[bracket] < 0:
            nodes.append(node)
    tags = [word for word, (one, two) in enumerate(zip(side.tags, other.tags)) if one != two]
    return Marked(side.sentence, tags=tags, nodes=nodes)


def _label_choices(gold: _Side, system: _Side) -> Iterator[Choice]:
    expected, found = Counter(gold.brackets.values()), Counter(system.brackets.values())
    spare = defaultdict(list)
    for label, start, end in (found - expected).elements():
        spare[start, end].append(label)
    words = [form for form, tag in zip(gold.sentence.forms, gold.tags) if tag not in PUNCTUATION]
    yield from ((label, label, "") for label, _, _ in (expected & found).elements())
    for label, start, end in (expected - found).elements():
        text = (
            " ".join(words[start:end]) if end - start < 4 else f"{words[start]} … {words[end - 1]}"
        )
        yield label, spare[start, end].pop() if spare[start, end] else label, text
