"""The analyzer of `accurate` and `best`: one pass of a network serves the tagger and the parser."""

from dataclasses import dataclass, field
from typing import Any

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier, row_width
from tridep.core.templates import compile_keys
from tridep.dependency.analyzer import DependencyAnalyzer, ThreadStages
from tridep.errors import require
from tridep.kernels.forms import Forms
from tridep.kernels.keys import KeyMaker
from tridep.kernels.neural.reading import TagJudge
from tridep.kernels.text.tagging import MOST_PASSES, Tagging
from tridep.neural.parser import NetworkParser
from tridep.nn.encoder.vectors import EncoderVectors


@dataclass
class NeuralAnalyzer(DependencyAnalyzer):
    """A logit of the network counts `tag_weight` beside one of each pass of the linear tagger.

    A network that was trained on gold tags has no tags of its own, and reads the tagger's.
    """

    parser: NetworkParser
    tag_weight: float
    _makers: list[KeyMaker] = field(init=False)
    batch_words = 2000  # their vectors then stay in the cache

    def __post_init__(self) -> None:
        super().__post_init__()
        network = self.parser.network
        fits = network.tag_columns in (0, row_width(len(self.tagger.passes[0])))
        fits &= (
            0 < self.tag_weight < 1e3
            and len(self.tagger.passes) + len(self.parser.alike) <= MOST_PASSES
        )
        require(fits, "the network does not fit the tags")
        self._makers = [compile_keys(linear.templates) for linear in self.tagger.passes]

    def summary(self) -> dict[str, Any]:
        outside = self.parser.network.outside
        return outside.summary() if outside else {}

    def encoder(self) -> EncoderVectors | None:
        outside = self.parser.network.outside
        return outside if isinstance(outside, EncoderVectors) else None

    def spell(self, forms: Forms, offsets: I32) -> Batch:
        batch, outside = super().spell(forms, offsets), self.parser.network.outside
        return outside.attach(forms.strings(), batch) if outside else batch

    def _stages(self) -> ThreadStages:
        if not self.parser.network.tag_columns:
            return super()._stages()
        readings, tagger, count = self.parser.readings(), self.tagger, len(self.parser.alike)
        classes, scale = len(tagger.passes[0]), tagger.passes[0].scale
        judges = [*map(Classifier.judge, tagger.passes, self._makers)]
        judges += [TagJudge(r, classes, self.tag_weight / scale / count) for r in readings[:count]]
        doubts = tagger.doubts + [tagger.doubts[-1] + tagger.doubts[0] * self.tag_weight] * count
        blend = Tagging(tagger.tagset.table, judges, [doubt / scale for doubt in doubts])
        tagging = self.lexicon.stage(), *readings[:count], blend
        editing = (self.lemmatizer.stage(),) if self.lemmatizer else ()
        parsing = *readings[count:], *self.parser.stages_after(readings)
        return ThreadStages(tagging, editing, parsing)
