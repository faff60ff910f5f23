"""One pass of the networks serves the tagger and the parser."""

from dataclasses import dataclass, field
from typing import Any

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier, row_width
from tridep.core.templates import compile_keys, shortest_first
from tridep.dependency.analyzer import DependencyAnalyzer, ThreadStages
from tridep.errors import require
from tridep.heads.tags import TagHead
from tridep.kernels.forms import Forms
from tridep.kernels.keys import KeyMaker
from tridep.kernels.neural.trunk import Trunk
from tridep.kernels.text.tagging import MOST_PASSES, Tagging
from tridep.methods.neural.parser import NetworkParser
from tridep.methods.span.parser import SpanParser
from tridep.nn.ensemble import BATCH_WORDS

LONE_SCALE, LONE_DOUBT = 1 / 64, 3.5  # logits in a whole score, and before a rival tag counts


@dataclass
class NeuralAnalyzer(DependencyAnalyzer):
    """The networks' mean logit counts `tag_weight` beside one of each pass of the linear tagger.

    That may have no passes. A network with no head for tags reads the finished ones.
    """

    parser: NetworkParser
    tag_weight: float
    phrases: SpanParser | None = None
    _makers: list[KeyMaker] = field(init=False)
    batch_words = BATCH_WORDS

    def __post_init__(self) -> None:
        super().__post_init__()
        heads = [head for each in self.parser.ensemble.networks if (head := each.head(TagHead))]
        width, passes = row_width(self.tagger.tagset.groups[-1]), self.tagger.passes
        fits = all(head.projection.width == width for head in heads) and 0 < self.tag_weight < 1e3
        fits &= 0 < len(passes) + len(heads) <= MOST_PASSES
        require(fits, "the network does not fit the tags")
        if self.phrases:
            self.phrases.check(self.parser.ensemble)
        self._makers = [compile_keys(shortest_first(linear.templates)) for linear in passes]

    def summary(self) -> dict[str, Any]:
        linear = {"linear_parser": self.parser.labeller is not None}
        return {"method": "neural"} | self.parser.ensemble.summary() | linear

    def encoder(self) -> Any:
        return self.parser.ensemble.encoder()

    def spell(self, forms: Forms, offsets: I32) -> Batch:
        return self.parser.ensemble.attach(forms, super().spell(forms, offsets))

    def _stages(self) -> ThreadStages:
        ensemble = self.parser.ensemble
        trunks = ensemble.trunks()
        heads = ensemble.heads(TagHead, trunks)
        early = [trunk for _, trunk in heads]
        tagging = self.lexicon.stage(), *early, self._tagging(heads)
        editing = (self.lemmatizer.stage(),) if self.lemmatizer else ()
        late = [trunk for trunk in trunks if trunk not in early]
        return ThreadStages(tagging, editing, (*late, *self.parser.stages_after(trunks)))

    def _tagging(self, heads: list[tuple[TagHead, Trunk]]) -> Tagging:
        """Each network is a further pass of the tagger."""
        tagger = self.tagger
        if not heads:
            return tagger.stage()
        scale = tagger.passes[0].scale if tagger.passes else LONE_SCALE
        classes, factor = tagger.tagset.groups[-1], self.tag_weight / scale / len(heads)
        judges = [*map(Classifier.judge, tagger.passes, self._makers)]
        judges += [head.scores(trunk, classes, factor) for head, trunk in heads]
        first, last = (tagger.doubts[0], tagger.doubts[-1]) if tagger.passes else (LONE_DOUBT, 0)
        doubts = tagger.doubts + [last + first * self.tag_weight] * len(heads)
        return Tagging(tagger.tagset.table, judges, [doubt / scale for doubt in doubts])
