"""Tags and phrase-structure trees for a batch of sentences."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from tridep.core.analyzer import SLOW_BATCH_WORDS, PhrasesOnly, Request
from tridep.core.threads import Steps
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.methods.pcfgla.parser import PhraseParser


@dataclass
class PhraseAnalyzer(PhrasesOnly):
    parser: PhraseParser
    batch_words = SLOW_BATCH_WORDS

    def summary(self) -> dict[str, Any]:
        return {"grammar": self.parser.summary()}

    def offers(self, flag: str) -> bool:
        return flag == "--phrases"

    def knows(self, form: str) -> bool:
        return self.parser.knows(form)

    def analyze(self, sentences: SentenceBatch, request: Request) -> Steps[SentenceBatch]:
        trees = yield partial(self.parser.parse, sentences.sentences(), request.retag)
        self.fill(sentences, trees, [tag for tree in trees for tag in tree.tags()], request.retag)
        return sentences
