"""Coarse-to-fine parsing with max-rule-product decoding (Petrov and Klein 2007; Petrov 2010)."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tridep import errors
from tridep.arrays import F32, I32
from tridep.core.batch import ranges
from tridep.errors import require
from tridep.kernels.phrase.chart import Chart, Rules
from tridep.kernels.phrase.inside_outside import InsideOutside, best_edges
from tridep.methods.pcfgla.grammar import (
    LANES,
    MAX_CYCLES,
    MAX_GRAMMARS,
    Forest,
    Grammar,
    Refinement,
)
from tridep.methods.pcfgla.lexicon import Lookup, PhraseLexicon, normalised
from tridep.methods.pcfgla.spelling import treebank_forms
from tridep.sentence import BLANK, Sentence, locate
from tridep.tree import Tree

PIECE_WORDS = 120  # time is cubic, so a longer sentence is parsed in pieces
GROUP_WORDS = 4_000  # looked up in the lexicon together
MAX_EDGES = 2_000_000
BREAKS = (frozenset(".!?;。！？；"), frozenset(",:，：、"))
FREE = -1


class Beam(NamedTuple):
    """The least that is kept of each."""

    tag: float  # P(tag | word), over that of the word's best tag
    chart_node: float  # the posteriors of a node and of an edge under the unsplit grammar
    chart_edge: float
    forest_node: float  # and under the first refinement
    forest_edge: float


# Where a beam leaves no tree, a pruned tag is the usual cause, so the second keeps every tag.
USUAL_BEAMS = *Beam(3e-3, 1e-4, 5e-5, 5e-4, 2e-3), *Beam(0, 1e-5, 5e-6, 2e-5, 1e-4)
CAREFUL = Beam(1e-3, 0, 3e-5, 0, 3e-4)  # of a model that names none
WIDE = Beam(0, 0, 1e-8, 0, 0)


class Piece(NamedTuple):
    """Words to parse, each with the number of its given tag or FREE."""

    words: list[str]
    tags: list[int]


class Derivation(NamedTuple):
    """A forest, and the edges of its best tree from `best_edges`: none if it has no tree."""

    forest: Forest
    chosen: I32


class Emissions(NamedTuple):
    """Word i may have the tag symbols `tags[starts[i]:starts[i + 1]]`, with these scores."""

    starts: I32
    tags: I32
    coarse: F32
    refined: list[F32]


@dataclass
class PhraseParser:
    """The unsplit grammar prunes the chart, and the first refinement prunes further. The product
    of the other refinements' posteriors picks the tree, or the first's if it is alone.

    `beam` has the fields of one `Beam` after another, each for where the last left no tree.
    """

    grammar: Grammar
    refinements: list[Refinement]
    lexicon: PhraseLexicon
    beam: list[float] = field(default_factory=lambda: list(CAREFUL))

    def __post_init__(self) -> None:
        grammar, widths = self.grammar, self.lexicon.widths
        self._weights = list(map(grammar.weights, self.refinements))
        require(len(widths) <= MAX_GRAMMARS + 1, "it has too many grammars")
        require(0 < len(self.refinements) == len(widths), "a grammar has no lexicon")
        require(self.lexicon.tag_count == len(grammar.tags), "the lexicon has other tags")
        for refinement, width in zip(self.refinements, widths):
            require(
                width % LANES == 0 and refinement.sizes.max() <= width <= 2**MAX_CYCLES,
                "bad subtags",
            )
        self._tag_numbers = {tag: number for number, tag in enumerate(grammar.tags)}
        size = len(WIDE)
        require(len(self.beam) in (size, 2 * size), "its beam is malformed")
        self._beams = [Beam(*self.beam[i : i + size]) for i in range(0, len(self.beam), size)]
        fits = all(beam.chart_edge >= WIDE.chart_edge for beam in self._beams)
        require(fits and min(self.beam) >= 0 and max(self.beam) < 1, "its beam is out of range")
        self._rules = Rules(
            grammar.rules, grammar.probabilities, len(grammar.labels), grammar.first_tag
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return PhraseParser, (self.grammar, self.refinements, self.lexicon, self.beam)

    def knows(self, form: str) -> bool:
        return form in self.lexicon.words.index

    def summary(self) -> dict[str, Any]:
        """What training settled on."""
        return {
            "grammars": max(1, len(self.refinements) - 1),
            "subsymbols": int(self.refinements[-1].sizes.sum()),
            "unknown_words": self.lexicon.unknown_model,
            "graph_weight": self.lexicon.graph_weight,
        }

    def parse(
        self, sentences: Sequence[Sentence], retag: bool, warn: Callable[[str], None] = errors.warn
    ) -> list[Tree]:
        """A tree over exactly the words of each sentence, with its own tags unless `retag`."""
        given = [[BLANK] * len(s) if retag else _given_tags(s) for s in sentences]
        if not self._tag_numbers.keys() >= {tag for tags in given for tag in tags} - {BLANK}:
            warn(
                "the input has tags that the grammar lacks. They are kept, but do not guide the "
                "parse. Use --retag to predict the grammar's own tags."
            )
        pieces = list(map(self._pieces, sentences, given))
        derivations = self.derive([piece for parts in pieces for piece in parts])
        trees = []
        for sentence, tags, parts in zip(sentences, given, pieces):
            subtrees, joined = [], len(parts) > 1
            for piece in parts:
                found = self._subtrees(piece, next(derivations)) or self._parse_widely(piece)
                if not found:
                    warn(f"{locate(sentence)}: the grammar has no tree for it, so it is left flat.")
                    found, joined = self._tagged(piece), True
                subtrees += found
            trees.append(_with_tags(self.grammar.root(subtrees, joined), tags))
        return trees

    def _pieces(self, sentence: Sentence, tags: list[str]) -> list[Piece]:
        numbers = [self._tag_numbers.get(tag, FREE) for tag in tags]
        return [
            Piece(sentence.forms[i:j], numbers[i:j]) for i, j in pairwise(_cuts(sentence.forms))
        ]

    def derive(self, pieces: list[Piece]) -> Iterator[Derivation]:
        group, words = [], 0
        for number, piece in enumerate(pieces, 1):
            group.append(piece)
            words += len(piece.words)
            if words >= GROUP_WORDS or number == len(pieces):
                for emissions in self._emissions(group, self._beams[0]):
                    yield self._decode(emissions, self._beams[0])
                group, words = [], 0

    def _parse_widely(self, piece: Piece) -> list[Tree]:
        """Try with less pruning, with hardly any, and then without the given tags."""
        free = Piece(piece.words, [FREE] * len(piece.words))
        attempts = [(piece, beam) for beam in (*self._beams[1:], WIDE)]
        for attempt, beam in attempts + [(free, WIDE)] * (piece != free):
            derivation = self._decode(next(self._emissions([attempt], beam)), beam)
            if found := self._subtrees(piece, derivation):
                return found
        return []

    def _subtrees(self, piece: Piece, derivation: Derivation) -> list[Tree]:
        """What stands under the root, or nothing if the beam left no tree."""
        return self.grammar.subtrees(*derivation, piece.words) if len(derivation.chosen) else []

    def _tagged(self, piece: Piece) -> list[Tree]:
        lookup = Lookup(self.lexicon, piece.words, [False] * len(piece.words))
        tags = lookup.tag_probabilities().argmax(axis=1)
        return [Tree(self.grammar.tags[tag], [word]) for tag, word in zip(tags, piece.words)]

    def _emissions(self, pieces: list[Piece], beam: Beam) -> Iterator[Emissions]:
        """Scores are worked out once for each distinct word."""
        types: dict[tuple[str, int, bool], int] = {}
        tokens = [
            [
                types.setdefault((word, tag, _is_initial(piece.words, i)), len(types))
                for i, (word, tag) in enumerate(
                    zip(treebank_forms(piece.words, self.knows), piece.tags)
                )
            ]
            for piece in pieces
        ]
        words, given, initial = map(list, zip(*types))
        lookup = Lookup(self.lexicon, words, initial)
        likely = lookup.tag_probabilities() + np.float32(1e-9)
        fixed = np.array(given)[:, None]
        likely *= (fixed == FREE) | (fixed == np.arange(self.lexicon.tag_count))
        rows, tags = np.nonzero(likely > beam.tag * likely.max(axis=1, keepdims=True))
        coarse = likely[rows, tags] / normalised(self.lexicon.all_words.totals[None])[0, tags]
        refined = [
            lookup.subtag_emissions(rows, tags, refinement) * coarse[:, None]
            for refinement in range(len(self.refinements))
        ]
        symbols = (tags + self.grammar.first_tag).astype(np.int32)
        bounds = np.searchsorted(rows, np.arange(len(words) + 1)).astype(np.int32)
        for numbers in map(np.array, tokens):
            lengths = bounds[numbers + 1] - bounds[numbers]
            at = ranges(bounds[numbers], lengths)
            starts = np.append(0, lengths.cumsum()).astype(np.int32)
            yield Emissions(starts, symbols[at], coarse[at], [scores[at] for scores in refined])

    def _decode(self, emissions: Emissions, beam: Beam) -> Derivation:
        chart = Chart(self._rules, emissions.starts, emissions.tags, emissions.coarse)
        threshold, capacity = beam.chart_edge, min(MAX_EDGES, 10_000 * (len(emissions.starts) - 1))
        while (found := chart.forest(threshold, capacity, beam.chart_node)) is None:
            threshold *= 10
        forest, scores = Forest(*found), np.zeros(len(found[1]))
        for level, (weights, refined) in enumerate(zip(self._weights, emissions.refined)):
            least = 0 if level else beam.forest_node
            posteriors = InsideOutside(forest, weights, refined, least=least).posteriors
            if level or len(self._weights) == 1:
                scores += np.log(posteriors + 1e-30, dtype=np.float64)
            if level == 0:
                kept = posteriors > beam.forest_edge
                forest, scores = Forest(forest.symbols, forest.edges[kept]), scores[kept]
        return Derivation(forest, best_edges(forest, scores))


def _given_tags(sentence: Sentence) -> list[str]:
    return [upos if xpos == BLANK else xpos for xpos, upos in zip(sentence.xpos, sentence.upos)]


def _with_tags(tree: Tree, tags: list[str]) -> Tree:
    if tags.count(BLANK) < len(tags):
        for node, tag in zip((node for node in tree.nodes() if node.word is not None), tags):
            node.label = node.label if tag == BLANK else tag
    return tree


def _is_initial(words: list[str], position: int) -> bool:
    return position == 0 or words[position - 1] in ("``", '"', "“")


def _cuts(words: list[str]) -> list[int]:
    """Where the pieces start and end: after the strongest punctuation within reach."""
    cuts = [0]
    while len(words) - cuts[-1] > PIECE_WORDS:
        ends = range(cuts[-1] + PIECE_WORDS, cuts[-1], -1)
        cuts.append(next((i for marks in BREAKS for i in ends if words[i - 1] in marks), ends[0]))
    return [*cuts, len(words)]
