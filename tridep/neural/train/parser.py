"""Trains a network that reads a tagger's tags, and blends a network with a linear parser."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tridep.core.templates import listed
from tridep.core.train.run import Run, run_all
from tridep.dependency.graph_parser import OVERHANG, GraphParser, PartWeights
from tridep.dependency.train.examples import TrainingData
from tridep.neural.network import BiLstm
from tridep.neural.parser import NetworkParser
from tridep.neural.train.corpus import Corpus, Features
from tridep.neural.train.network import Classes, Course, train_network
from tridep.neural.train.sources import WordSource
from tridep.nn.train.tables import cluster_table

SPELLING = listed("""
    w.lower, w.shape, w.p1, w.p2, w.p3, w.p4, w.s1, w.s2, w.s3, w.s4, w.s5, w.first, w.last
    w.ambiguity, w.usual, w.cluster, w.subcluster
""")
TAGS = listed("w.upos, w.tag, w.feats, w.rival, w.case, w.agreement, w.person, w.verb")
MOST_HEADS, MARGIN = 6, 5.0
ARC_WEIGHT = 0.27  # a logit of the network, in units of the SVM's margin
LABEL_WEIGHT = 1.4
LONE_HEADS, LONE_MARGIN = 3, 3.0  # with no linear parser to rescore them
SECOND_EFFORT, SECOND_SIZE = 0.7, 64
SECOND_TRUST = 2.0  # of two networks, or of one with word vectors, over that of a plain one
CROSSING_COST = 0.5  # logits, for a network alone; more leaves too few arcs that cross


def train_network_parser(data: TrainingData, run: Run, effort: float = 1.0) -> NetworkParser:
    """The network alone. Its time is in proportion to the `effort`."""
    return blended(_train_first(data, run, effort), None, len(data.labels))


def with_network(
    train_linear: Callable[[], GraphParser], data: TrainingData, run: Run, effort: float = 1.0
) -> NetworkParser:
    """The two are trained apart, and make different mistakes, so their sum beats either."""
    tasks: list[Any] = [partial(_train_first, data, run, effort), train_linear]
    network, linear = run_all(tasks, run.threads)
    return trusted(blended(network, linear, len(data.labels)), SECOND_TRUST if data.clusters else 1)


def trusted(parser: NetworkParser, trust: float) -> NetworkParser:
    return replace(parser, arc_weight=ARC_WEIGHT * trust, label_weight=LABEL_WEIGHT * trust)


def blended(
    network: BiLstm, linear: GraphParser | None, labels: int, peers: Sequence[BiLstm] = ()
) -> NetworkParser:
    weighed = partial(NetworkParser, network, labels, peers=list(peers))
    if linear is None:
        templates = {"arc": ["d.punct"], "crossing": ["d.punct"]}  # every tree has as many arcs
        costs = PartWeights(templates, np.full(64 + OVERHANG, -1, np.int16), CROSSING_COST)
        return weighed(LONE_HEADS, LONE_MARGIN, costs, 1.0, None, 1.0)
    return weighed(MOST_HEADS, MARGIN, linear.parts, ARC_WEIGHT, linear.labeller, LABEL_WEIGHT)


def without_tags(labels: int) -> Classes:
    return Classes(labels - 1, np.zeros(1, np.int32), np.empty((0, 0), np.int32))


def train_second(data: TrainingData, run: Run, start: BiLstm | None) -> BiLstm:
    """A small network that reads the tags, and so errs unlike one that finds them."""
    course = _course(data, run, None, start)
    plan = course.plan(SECOND_EFFORT).narrowed(SECOND_SIZE)
    return train_network(course, plan.resumed() if start else plan, run, start, 1)[0]


def _train_first(data: TrainingData, run: Run, effort: float) -> BiLstm:
    """It reads the tags, and the vectors of any raw text."""
    source = WordSource(cluster_table(data.clusters)) if data.clusters else None
    course = _course(data, run, source, None)
    network, projection = train_network(course, course.plan(effort), run)
    if source and projection is not None:
        return replace(network, outside=source.finish(projection))
    return network


def _course(
    data: TrainingData, run: Run, source: WordSource | None, start: BiLstm | None
) -> Course:
    parts = [(data.train, None), *([(data.taught, data.taught_chances)] if data.taught else [])]
    batches = [examples.batch for examples, _ in parts]
    templates = start.templates if start else run.preset.usable(SPELLING + TAGS)
    features = Features(templates, batches, start.keys if start else np.empty(0, np.uint32))
    corpora = []
    for examples, chances in parts:
        tags = np.unique(examples.batch["tag"], return_inverse=True)[1].astype(np.int32)
        outside = source.words.rows(examples.batch) if source else tags
        corpora.append(Corpus.of(examples, features, outside, tags, chances))
    taught = corpora[1] if data.taught else None
    return Course(corpora[0], taught, features, without_tags(len(data.labels)), source)
