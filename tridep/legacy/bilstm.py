"""The networks of formats 2 and 3, as they were stored, become trunks with heads."""

from dataclasses import dataclass
from itertools import pairwise

from tridep.arrays import I8, U32
from tridep.dependency.graph_parser import PartWeights
from tridep.dependency.labeller import Labeller
from tridep.heads.arcs import ArcHead
from tridep.heads.labels import LabelHead
from tridep.heads.tags import TagHead
from tridep.methods.neural.parser import NetworkParser
from tridep.nn.embeddings import Embeddings
from tridep.nn.ensemble import Ensemble
from tridep.nn.layer import Layer
from tridep.nn.network import FULL_GATES, Head, Network
from tridep.nn.pretrained import Pretrained

OFFSETS = 0, 192, 352, None  # in the one output layer: of arcs, labels and any tags


@dataclass
class BiLstm:
    """The network of formats 2 and 3."""

    templates: list[str]
    keys: U32
    embeddings: I8
    scale: float
    outside: Pretrained | None
    lstms: list[Layer]
    output: Layer
    labels: Layer

    def network(self) -> Network:
        whole = self.output
        arcs, labels, *tags = (
            Layer(whole.weights[:, a:b].copy(), whole.scales[a:b], whole.biases[a:b])
            for a, b in pairwise(OFFSETS)
            if a is not None and a < whole.width
        )
        heads: list[Head] = [ArcHead(arcs), LabelHead(labels, self.labels), *map(TagHead, tags)]
        embeddings = Embeddings(self.templates, self.keys, self.embeddings, self.scale)
        return Network(embeddings, self.lstms, FULL_GATES, heads)


def network_parser(
    network: BiLstm,
    label_total: int,
    most: int,
    margin: float,
    parts: PartWeights,
    arc_weight: float,
    labeller: Labeller | None,
    label_weight: float,
    calibration: list[float] | None = None,
    second: BiLstm | None = None,
    peers: list[BiLstm] | None = None,
) -> NetworkParser:
    stored = [network, *(peers or ()), *([second] if second else ())]
    ensemble = Ensemble([each.network() for each in stored], network.outside)
    blend = parts, arc_weight, labeller, label_weight
    return NetworkParser(ensemble, label_total, most, margin, *blend, calibration)
