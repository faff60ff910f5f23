"""One pass of the networks serves the tagger and the parser."""

from dataclasses import dataclass, field
from typing import Any, Self

from tridep.arrays import F32, I32
from tridep.core.analyzer import Request
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier, row_width
from tridep.core.templates import compile_keys, shortest_first
from tridep.core.threads import Steps
from tridep.dependency.analyzer import Afterwards, DependencyAnalyzer, ThreadStages
from tridep.errors import require
from tridep.heads.tags import TagHead
from tridep.kernels.forms import Forms
from tridep.kernels.keys import KeyMaker
from tridep.kernels.neural.trunk import Trunk
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.kernels.text.tagging import MOST_PASSES, Tagging
from tridep.methods.neural.parser import NetworkParser
from tridep.methods.span.parser import SpanParser
from tridep.nn.ensemble import BATCH_WORDS
from tridep.sentence import BLANK, Sentence
from tridep.tree import joined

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
        parts = {"linear_parser": self.parser.labeller is not None}
        parts |= {"phrases": True} if self.phrases else {}
        return {"method": "neural"} | self.parser.ensemble.summary() | parts

    def encoder(self) -> Any:
        return self.parser.ensemble.encoder()

    def spell(self, forms: Forms, offsets: I32) -> Batch:
        return self.parser.ensemble.attach(forms, super().spell(forms, offsets))

    def offers(self, flag: str) -> bool:
        return self.phrases is not None if flag == "--phrases" else super().offers(flag)

    def calibrate_like(self, other: Self) -> None:
        super().calibrate_like(other)
        if self.phrases and other.phrases:
            self.phrases.calibration = other.phrases.calibration

    def analyze(
        self, sentences: SentenceBatch, request: Request, then: Afterwards | None = None
    ) -> Steps[SentenceBatch]:
        if not (request.phrases and (phrases := self.phrases)):
            return (yield from super().analyze(sentences, request, then))
        forms, decoded = sentences.column("forms"), []
        given = None if request.retag else sentences.column("xpos")

        def bracket(batch: Batch, stages: ThreadStages) -> None:
            if request.keep_heads:  # then the networks that read tags have run in other stages
                batch.run(*(trunk for trunk in stages.trunks if trunk in stages.parsing))
            decoded.append(self.decode_phrases(batch, stages, request.confidence))
            if then:
                then(batch, stages)

        parsed = yield from super().analyze(sentences, request, bracket)
        known = set(phrases.tags)
        given = given and [tag if tag in known else BLANK for tag in given]
        trees = iter(phrases.trees(decoded[0], forms, given, request.confidence)[0])
        for heading in parsed.headings:
            if heading.rank in (None, 1):
                tree = next(trees)
            heading.tree = tree
        return parsed

    def decode_phrases(
        self, batch: Batch, stages: ThreadStages, with_logits: bool
    ) -> tuple[I32, I32, F32]:
        assert self.phrases
        return self.phrases.decode(self.parser.ensemble, stages.trunks, batch.offsets, with_logits)

    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        super().join(whole, pieces)
        if trees := [piece.tree for piece in pieces if piece.tree]:
            whole.tree = joined(trees)

    def _stages(self) -> ThreadStages:
        ensemble = self.parser.ensemble
        trunks = ensemble.trunks()
        heads = ensemble.heads(TagHead, trunks)
        early = [trunk for _, trunk in heads]
        tagging = self.lexicon.stage(), *early, self._tagging(heads)
        editing = (self.lemmatizer.stage(),) if self.lemmatizer else ()
        late = [trunk for trunk in trunks if trunk not in early]
        return ThreadStages(
            tagging, editing, (*late, *self.parser.stages_after(trunks)), trunks=tuple(trunks)
        )

    def _tagging(self, heads: list[tuple[TagHead, Trunk]]) -> Tagging:
        """Each network is a further pass of the tagger."""
        tagger = self.tagger
        if not heads:
            return tagger.stage()
        scale = tagger.passes[0].scale if tagger.passes else LONE_SCALE
        classes, factor = tagger.tagset.groups[-1], self.tag_weight / scale / len(heads)
        scorers = [*map(Classifier.scorer, tagger.passes, self._makers)]
        scorers += [head.scores(trunk, classes, factor) for head, trunk in heads]
        first, last = (tagger.doubts[0], tagger.doubts[-1]) if tagger.passes else (LONE_DOUBT, 0)
        doubts = tagger.doubts + [last + first * self.tag_weight] * len(heads)
        return Tagging(tagger.tagset.table, scorers, [doubt / scale for doubt in doubts])
