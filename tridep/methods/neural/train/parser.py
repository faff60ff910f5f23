"""Joins networks with a linear parser, and trains a network that reads a tagger's tags."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tridep.core.train.run import Run, run_all
from tridep.core.train.task import HeadProbabilities
from tridep.dependency.graph_parser import OVERHANG, GraphParser, PartWeights
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.methods.neural.parser import NetworkParser
from tridep.methods.neural.train.training_set import for_trees, templates_for, tree_targets
from tridep.nn.ensemble import Ensemble
from tridep.nn.train.config import CONFIGS
from tridep.nn.train.ensemble import Part, training_set
from tridep.nn.train.loop import ensemble_of, train_network
from tridep.nn.train.sources import WordSource
from tridep.nn.train.tables import cluster_table

MOST_HEADS, MARGIN = 6, 5.0
ARC_WEIGHT = 0.27  # a logit of the network, in units of the SVM's margin
LABEL_WEIGHT = 1.4
LONE_HEADS, LONE_MARGIN = 3, 3.0  # with no linear parser to rescore them
WITH_VECTORS = 2.0  # the weight of a network that has word vectors, over a plain one's
CROSSING_COST = 0.5  # logits, for a network alone; more leaves too few arcs that cross


def train_network_parser(data: TrainingData, run: Run, effort: float = 1.0) -> NetworkParser:
    """The network alone. Its time is in proportion to the `effort`."""
    return joined(_train(data, run, effort), None, len(data.labels))


def with_network(
    train_linear: Callable[[], GraphParser], data: TrainingData, run: Run, effort: float = 1.0
) -> NetworkParser:
    """The two are trained apart, and make different mistakes, so their sum beats either."""
    tasks: list[Any] = [partial(_train, data, run, effort), train_linear]
    ensemble, linear = run_all(tasks, run.threads)
    return joined(ensemble, linear, len(data.labels), WITH_VECTORS if data.clusters else 1)


def joined(
    ensemble: Ensemble, linear: GraphParser | None, labels: int, weight: float = 1.0
) -> NetworkParser:
    if linear is None:
        templates = {"arc": ["d.punct"], "crossing": ["d.punct"]}  # every tree has as many arcs
        costs = PartWeights(templates, np.full(64 + OVERHANG, -1, np.int16), CROSSING_COST)
        return NetworkParser(ensemble, labels, LONE_HEADS, LONE_MARGIN, costs, 1.0, None, 1.0)
    parser = NetworkParser(
        ensemble, labels, MOST_HEADS, MARGIN, linear.parts, 1, linear.labeller, 1
    )
    return weighted(parser, weight)


def weighted(parser: NetworkParser, weight: float) -> NetworkParser:
    """With this interpolation weight for the networks, where 1 suits a plain one."""
    return replace(parser, arc_weight=ARC_WEIGHT * weight, label_weight=LABEL_WEIGHT * weight)


def _train(data: TrainingData, run: Run, effort: float) -> Ensemble:
    """It reads the tags, and the vectors of any raw text."""
    source = WordSource(cluster_table(data.clusters)) if data.clusters else None

    def part(examples: Examples, soft: HeadProbabilities | None = None) -> Part:
        tags = np.unique(examples.batch["tag"], return_inverse=True)[1].astype(np.int32)
        rows = source.words.rows(examples.batch) if source else tags
        return Part(examples.batch, tree_targets(examples, tags, soft), lambda _: rows)

    silver = [part(data.silver, data.silver_probabilities)] if data.silver else []
    templates = templates_for(data.train.batch, True, run)
    config = replace(CONFIGS["student" if silver else "accurate"], effort=effort)
    own = training_set(
        templates, [part(data.train)], silver.__iter__ if silver else None, source, None
    )
    own = for_trees(own, len(data.labels), None)
    return ensemble_of([train_network(own, own.schedule(config), run)], source)
