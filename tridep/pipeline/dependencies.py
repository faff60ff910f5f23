"""Tags, lemmas and dependency trees for a batch of sentences."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from tridep.arrays import I32
from tridep.errors import require
from tridep.features.batch import Batch
from tridep.pipeline.alternatives import k_best_trees
from tridep.pipeline.analyzer import Analyzer, Request, carried_over
from tridep.pipeline.checks import require_cells
from tridep.pipeline.confidence import confidences
from tridep.pipeline.given import given_heads, keep_labels
from tridep.pipeline.graph_parser import GraphParser
from tridep.pipeline.lemmatizer import Lemmatizer
from tridep.pipeline.lexicon import Lexicon
from tridep.pipeline.parser import ROOT_LABEL, Parser
from tridep.pipeline.tagger import Tagger, fill
from tridep.pipeline.tagset import Tags
from tridep.sentence import BLANK, Sentence


def column(sentences: Sequence[Sentence], name: str) -> list[str]:
    """One column for all the words of `sentences`."""
    values: list[str] = []
    for sentence in sentences:
        values += getattr(sentence, name)
    return values


def tags_of(sentences: Sequence[Sentence]) -> Tags:
    return Tags(*(column(sentences, name) for name in Tags._fields))


def _has_values(values: list[str]) -> bool:
    return values.count(BLANK) < len(values)


@dataclass
class DependencyAnalyzer(Analyzer):
    """`labels` begins with the root's. It is just `_` for a treebank without labels."""

    lexicon: Lexicon
    tagger: Tagger
    lemmatizer: Lemmatizer | None
    parser: Parser
    labels: list[str]
    _labels: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        require_cells(self.labels, "a label")
        fits = self.parser.label_count == len(self.labels) == len(set(self.labels))
        require(fits, "the parser does not fit its labels")
        self._labels = np.array(self.labels, object)

    def offers(self, flag: str) -> bool:
        return isinstance(self.parser, GraphParser) and (
            flag != "--confidence" or self.parser.calibration is not None
        )

    def knows(self, form: str) -> bool:
        return bool(self.lexicon.encode([form], [1])["ambiguity"][0])

    def tag(self, sentences: Sequence[Sentence], retag: bool) -> tuple[list[str], Batch, Tags]:
        forms = column(sentences, "forms")
        batch = self.lexicon.encode(forms, [len(sentence.forms) for sentence in sentences])
        given = None if retag else tags_of(sentences)
        is_tagged = given is not None and any(map(_has_values, given))
        return forms, batch, self.tagger.tag(batch, given if is_tagged else None)

    def analyze(self, sentences: Sequence[Sentence], request: Request) -> list[Sentence]:
        forms, batch, (upos, xpos, feats) = self.tag(sentences, request.retag)
        lemmas = (
            self.lemmatizer.lemmatize(forms, batch) if self.lemmatizer else [BLANK] * len(forms)
        )
        if not request.retag and _has_values(given_lemmas := column(sentences, "lemmas")):
            lemmas = fill(given_lemmas, lemmas)
        given = given_heads(sentences) if request.keep_heads else None
        if isinstance(self.parser, GraphParser):
            trees = self.parser.parse(batch, given)
        else:
            trees = self.parser.parse(batch)
        heads, deprels = trees.heads.tolist(), self._labels[trees.labels].tolist()
        results = [
            carried_over(
                sentence,
                lemmas=lemmas[a:b],
                upos=upos[a:b],
                xpos=xpos[a:b],
                feats=feats[a:b],
                heads=heads[a:b],
                deprels=deprels[a:b],
            )
            for sentence, (a, b) in zip(sentences, pairwise(batch.offsets.tolist()))
        ]
        if not request.extras():
            return results
        extended = []
        for i, (sentence, result) in enumerate(zip(sentences, results)):
            own = None if given is None else given[batch.span(i)]
            extended += self._extras(sentence, result, batch.take(np.array([i])), own, request)
        return extended

    def _extras(
        self,
        sentence: Sentence,
        result: Sentence,
        batch: Batch,
        given: I32 | None,
        request: Request,
    ) -> list[Sentence]:
        assert isinstance(self.parser, GraphParser)
        heads = np.array(result.heads, np.int32)
        results = [result]
        if request.k_best:
            trees = k_best_trees(self.parser, batch, given, heads, request.k_best)
            results = [
                self._alternative(result, batch, other, score, rank)
                for rank, (other, score) in enumerate(trees, 1)
            ]
        for tree in results:
            if request.keep_heads:
                keep_labels(sentence, tree, self.labels[ROOT_LABEL])
            if request.confidence:
                chances = confidences(self.parser, batch, np.array(tree.heads, np.int32), given)
                tree.confidences = chances.round(3).tolist()
                tree.misc = list(map(_with_confidence, tree.misc, tree.confidences))
        return results

    def _alternative(
        self, result: Sentence, batch: Batch, heads: np.ndarray, score: float, rank: int
    ) -> Sentence:
        assert isinstance(self.parser, GraphParser)
        lists = {name: getattr(result, name)[:] for name in ("lemmas", *Tags._fields)}
        deprels = self._labels[self.parser.label(batch, heads)].tolist()
        other = carried_over(result, heads=heads.tolist(), deprels=deprels, **lists)
        return replace(other, score=round(score, 4), rank=rank)

    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        """The root of each later piece attaches to the first piece's."""
        others = [label for label in ("parataxis", "dep") if label in self.labels[1:]]
        label = (*others, *self.labels[1:], BLANK)[0]
        root = pieces[0].heads.index(0) + 1
        whole.heads, whole.deprels = pieces[0].heads[:], pieces[0].deprels[:]
        for piece in pieces[1:]:
            shift = len(whole.heads)
            whole.heads += [head + shift if head else root for head in piece.heads]
            whole.deprels += [d if head else label for head, d in zip(piece.heads, piece.deprels)]


def _with_confidence(misc: str, confidence: float) -> str:
    kept = [
        item for item in misc.split("|") if item != BLANK and not item.startswith("Confidence=")
    ]
    return "|".join([*kept, f"Confidence={confidence:.3f}"])
