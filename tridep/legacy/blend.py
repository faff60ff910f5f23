"""`--preset accurate` in model format 1: the graph parser's scores, plus those of a network."""

from dataclasses import dataclass, field, fields

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.parser import ROOT_LABEL, Candidates, Parser, Trees
from tridep.errors import require
from tridep.kernels.dependency.graph import Decoder
from tridep.kernels.stages import Stage
from tridep.legacy.float_network import FloatNetwork
from tridep.methods.tritrain.parser import Triad


@dataclass
class Blend:
    """A network, and how much its logits count beside the scores of a linear parser."""

    network: FloatNetwork
    arcs: float
    labels: float

    def __post_init__(self) -> None:
        require(0 <= self.arcs < 1e3 and 0 <= self.labels < 1e3, "a blend is out of range")

    def check(self, parser: GraphParser) -> None:
        fits = parser.label_count - 1 <= self.network.labels.width
        require(fits, "the network does not fit the labels")

    def decoder(
        self, parser: GraphParser, batch: Batch, vectors: F32, candidates: Candidates
    ) -> Decoder:
        logits = self.network.arc_logits(vectors, batch, candidates)
        scores = parser.prior * candidates.scores + self.arcs * logits
        scored = candidates._replace(scores=scores)
        return Decoder(parser.parts.scorer(), 1.0).open(batch.atoms, batch.offsets, scored)

    def label(self, parser: GraphParser, batch: Batch, vectors: F32, heads: I32) -> I32:
        if parser.label_count == 1:
            return np.full_like(heads, ROOT_LABEL)
        logits = self.network.label_logits(vectors, batch, heads)[:, : parser.label_count - 1]
        best = (self.labels * logits + parser.labeller.logits(batch, heads)).argmax(axis=1)
        return np.where(heads == 0, ROOT_LABEL, best + 1).astype(np.int32)

    def parse(self, parser: GraphParser, batch: Batch, vectors: F32) -> Trees:
        """`vectors` are what the network read in the batch."""
        heads = self.decoder(parser, batch, vectors, parser.pruner.prune(batch)).parse()
        return Trees(heads, self.label(parser, batch, vectors, heads))


@dataclass
class BlendedParser(GraphParser):
    blend: Blend = field(kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        self.blend.check(self)

    def stages(self) -> tuple[Stage, ...]:
        return ()

    def decoder(self, batch: Batch, candidates: Candidates) -> Decoder:
        return self.blend.decoder(self, batch, self.blend.network.read(batch), candidates)

    def label(self, batch: Batch, heads: I32) -> I32:
        return self.blend.label(self, batch, self.blend.network.read(batch), heads)

    def offers(self, flag: str) -> bool:
        return flag != "--resume"

    def parse_around(self, batch: Batch, given: I32) -> Trees:
        heads = self.decoder(batch, self.pruner.prune(batch, given)).parse()
        return Trees(heads, self.label(batch, heads))

    def parse(self, batch: Batch) -> Trees:
        return self.blend.parse(self, batch, self.blend.network.read(batch))


def triad(guide: Parser, parsers: list[Parser], blend: Blend | None, tags: KeyMap) -> Triad:
    """In format 1, the three parsers might share a blend."""
    if blend:
        require(all(type(parser) is GraphParser for parser in parsers), "the triad is malformed")
        names = [each.name for each in fields(GraphParser) if each.init]
        parsers = [BlendedParser(**{n: getattr(p, n) for n in names}, blend=blend) for p in parsers]
    return Triad(guide, parsers, tags)
