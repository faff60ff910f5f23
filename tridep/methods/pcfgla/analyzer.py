"""Tags and phrase-structure trees for a batch of sentences."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from tridep.core.analyzer import SLOW_BATCH_WORDS, Analyzer, Request
from tridep.core.threads import Steps
from tridep.kernels.columns import carried_over
from tridep.methods.pcfgla.parser import PhraseParser
from tridep.sentence import Sentence
from tridep.tree import Tree


@dataclass
class PhraseAnalyzer(Analyzer):
    parser: PhraseParser
    batch_words = SLOW_BATCH_WORDS
    gives_phrases = True

    def summary(self) -> dict[str, Any]:
        return {"grammar": self.parser.summary()}

    def knows(self, form: str) -> bool:
        return self.parser.knows(form)

    def analyze(self, sentences: Sequence[Sentence], request: Request) -> Steps[list[Sentence]]:
        trees = yield partial(self.parser.parse, sentences, request.retag)
        results = []
        for sentence, tree in zip(sentences, trees):
            tags, lemmas = tree.tags(), [] if request.retag else sentence.lemmas[:]
            results.append(carried_over(sentence, lemmas=lemmas, upos=tags, xpos=tags[:]))
            results[-1].tree = tree
        return results

    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        trees = [piece.tree for piece in pieces if piece.tree]
        whole.tree = Tree(trees[0].label, [child for tree in trees for child in tree.children])
