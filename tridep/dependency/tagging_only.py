"""The analyzer of a treebank without heads: it gives tags and lemmas, and no tree."""

from dataclasses import dataclass

from tridep.core.analyzer import Request
from tridep.core.batch import Batch
from tridep.core.threads import Steps
from tridep.dependency.analyzer import Afterwards, DependencyAnalyzer
from tridep.dependency.parser import ROOT_LABEL, Parser, Trees, found_trees
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Sentence


@dataclass
class NoParser(Parser):
    def parse(self, batch: Batch) -> Trees:
        trees = found_trees(batch)
        trees.heads[:], trees.labels[:] = 0, ROOT_LABEL
        return trees

    @property
    def label_count(self) -> int:
        return 1


@dataclass
class TaggingAnalyzer(DependencyAnalyzer):
    def analyze(
        self, sentences: SentenceBatch, request: Request, then: Afterwards | None = None
    ) -> Steps[SentenceBatch]:
        tagged = yield from super().analyze(sentences, request, then)
        tagged.heads = None
        return tagged

    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        """There are no trees to join."""
