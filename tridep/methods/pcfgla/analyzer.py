"""Tags and phrase-structure trees for a batch of sentences."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from tridep.core.analyzer import SLOW_BATCH_WORDS, Analyzer, Request
from tridep.core.threads import Steps
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.methods.pcfgla.parser import PhraseParser
from tridep.sentence import Sentence
from tridep.tree import joined


@dataclass
class PhraseAnalyzer(Analyzer):
    parser: PhraseParser
    batch_words = SLOW_BATCH_WORDS
    gives_phrases = True

    def summary(self) -> dict[str, Any]:
        return {"grammar": self.parser.summary()}

    def offers(self, flag: str) -> bool:
        return flag == "--phrases"

    def knows(self, form: str) -> bool:
        return self.parser.knows(form)

    def analyze(self, sentences: SentenceBatch, request: Request) -> Steps[SentenceBatch]:
        trees = yield partial(self.parser.parse, sentences.sentences(), request.retag)
        sentences.clear_trees()
        sentences.upos = sentences.xpos = [tag for tree in trees for tag in tree.tags()]
        sentences.lemmas, sentences.feats = None if request.retag else sentences.lemmas, None
        for heading, tree in zip(sentences.headings, trees):
            heading.tree = tree
        return sentences

    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        whole.tree = joined([piece.tree for piece in pieces if piece.tree])
