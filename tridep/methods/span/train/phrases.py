"""Between trees and the numbered spans that a network learns."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from tridep.errors import InputError
from tridep.heads.spans import SpanHead
from tridep.heads.train.spans import NONE, Phrase, SpanTrainer
from tridep.methods.span.parser import SpanParser
from tridep.nn.network import Network
from tridep.nn.train.config import Config
from tridep.nn.train.head import HeadTrainer, Targets
from tridep.sentence import Sentence
from tridep.tree import OUTER_LABELS, Tree, fold

MOST_CLASSES = 1000  # of chains, and of tags
Chain = tuple[str, ...]
Labelled = tuple[int, int, int, Chain]  # as a `Phrase`


def spans_of(tree: Tree) -> list[Labelled]:
    """Each unary chain is one, and the last is the whole. An outer bracket has the label ``."""
    spans: list[Labelled] = []
    words = 0

    def add(node: Tree, children: list[Any]) -> tuple[int, int]:
        nonlocal words
        if node.word is not None:
            words += 1
            return words - 1, words
        (start, split), end, chain = children[0], children[-1][1], (node.label,)
        if spans and (spans[-1][0], spans[-1][2]) == (start, end):
            _, split, _, below = spans.pop()
            chain += below  # type: ignore[assignment]
        spans.append((start, split, end, chain))
        return start, end

    tree = tree.simplified()
    fold(Tree("", tree.children) if tree.label in OUTER_LABELS else Tree("", [tree]), add)
    return spans


@dataclass
class Inventory:
    """The tags and classes of a `parser` that is being trained, and of any that it goes on from."""

    parser: SpanParser
    start: SpanParser | None

    @classmethod
    def of(cls, sentences: Sequence[Sentence], start: SpanParser | None) -> "Inventory":
        trees = [sentence.tree for sentence in sentences if sentence.tree]
        tags = Counter(tag for tree in trees for tag in tree.simplified().tags())
        roots, others = Counter[Chain](), Counter[Chain]()
        for *inner, whole in map(spans_of, trees):
            roots[whole[3]] += 1
            others.update(span[3] for span in inner)
        if start:
            old = [tuple(chain) for chain in start.chains]
            outer = old[0][:1] if old[0][0] in OUTER_LABELS else ()
            old_roots = [("", *chain[len(outer) :]) for chain in old[: start.roots]]
            known: Any = start.tags, old_roots, old[start.roots :]
        else:
            outers = Counter((t.label,) if t.label in OUTER_LABELS else () for t in trees)
            outer, known = outers.most_common(1)[0][0], ((), (), ())
        counts: list[Counter[Any]] = [tags, roots, others]
        listed, wholes, parts = map(_commonest, counts, known)
        if not (wholes := [chain for each in wholes if (chain := outer + each[1:])]):
            raise InputError("the treebank has tags but no phrases. Give one with brackets.")
        return cls(SpanParser(listed, list(map(list, wholes + parts)), len(wholes)), start)

    def targets(self, sentences: Iterable[Sentence]) -> Targets:
        """A sentence without a tree teaches nothing."""
        tags, trees, index = [], list[list[Phrase] | None](), self._tags
        for sentence in sentences:
            if tree := sentence.tree:
                tags.append([index.get(tag, NONE) for tag in tree.simplified().tags()])
                trees.append(self.phrases(tree))
            else:
                tags.append([NONE] * len(sentence))
                trees.append(None)
        return SpanTrainer.targets(tags, trees)

    def phrases(self, tree: Tree) -> list[Phrase]:
        """Those of a class that the parser has."""
        *inner, (*whole, chain) = spans_of(tree)
        first = self.parser.chains[0][0]
        keyed = [(*span, (False, chain)) for *span, chain in inner]
        keyed.append((*whole, (True, (first,) * (first in OUTER_LABELS) + chain[1:])))
        return [(*span, self._classes[key]) for *span, key in keyed if key in self._classes]  # type: ignore[misc]

    def trainer(
        self, start: Network | None, states: int, config: Config, random: np.random.Generator
    ) -> HeadTrainer:
        parser, earlier = self.parser, None
        if self.start and start and (head := start.head(SpanHead)):
            old = Inventory(self.start, None)
            tags = [old._tags.get(tag, -1) for tag in self._tags]
            classes = [old._classes.get(key, -1) for key in self._classes]
            earlier = head, np.array(tags), np.array(classes)
        counts = len(parser.tags), parser.roots, len(parser.chains)
        return SpanTrainer(states, counts, config.dropout, random, earlier)

    @cached_property
    def _tags(self) -> dict[str, int]:
        return {tag: number for number, tag in enumerate(self.parser.tags)}

    @cached_property
    def _classes(self) -> dict[tuple[bool, Chain], int]:
        parser = self.parser
        return {(i < parser.roots, tuple(chain)): i for i, chain in enumerate(parser.chains)}


def _commonest(counts: Counter[Any], known: Sequence[Any]) -> list[Any]:
    found = (value for value, _ in counts.most_common())
    return list(dict.fromkeys([*known, *found]))[: max(len(known), MOST_CLASSES)]
