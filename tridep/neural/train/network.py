"""Trains the network: a softmax over each word's heads, one over its labels, one for each tag."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tridep.arrays import I32
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.tables import quantise
from tridep.kernels.neural.reading import TAG_START
from tridep.neural.blas import one_blas_thread
from tridep.neural.network import BiLstm
from tridep.neural.train.corpus import NO_FEATURE, Corpus, Features
from tridep.neural.train.learner import Learner, Step, Weights
from tridep.neural.train.plan import Plan
from tridep.neural.train.sources import Source
from tridep.progress import Progress


@dataclass
class Classes:
    """What the network tells apart. Combination c has the classes `tags[c]`, one of each group."""

    labels: int
    tag_groups: I32
    tags: I32
    earlier_tags: I32 | None = None  # the class that each was in the network to go on from, or -1


def train_network(
    treebank: Corpus,
    taught: Corpus | None,
    features: Features,
    classes: Classes,
    source: Source | None,
    run: Run,
    effort: float = 1.0,
    start: BiLstm | None = None,
    size: int = 0,
) -> BiLstm:
    """A `size` makes the network smaller than it would be."""
    random = run.random("network")
    plan = Plan.of(len(treebank.labels), len(taught.labels) if taught else 0, source, effort)
    plan = plan.narrowed(size) if size else plan
    plan = plan.resumed() if start else plan
    weights = _first_weights(plan, features, classes, source, start, random)
    learner = Learner(weights, classes.tag_groups, np.array([0, classes.labels], np.int32), random)
    steps = _steps(plan, treebank, taught, features, classes, source, random)
    with one_blas_thread():
        for number, step in enumerate(steps):
            stop_if_cancelled()
            learner.learn(step, plan.share(number), plan)
            if number % 10 == 9 or number + 1 == plan.steps:
                run.report(Progress("network", number + 1, plan.steps))
        weights = learner.weights()
        outside = source.finish(weights.projection) if source else None
    table, scale = quantise(weights.embeddings, np.int8, 63)
    return BiLstm(features.templates, features.keys, table, scale, outside, *weights.layers())


def _steps(
    plan: Plan,
    treebank: Corpus,
    taught: Corpus | None,
    features: Features,
    classes: Classes,
    source: Source | None,
    random: np.random.Generator,
) -> Iterator[Step]:
    losses = np.ones(NO_FEATURE + 1, np.float32)
    losses[: len(features.counts)] = plan.feature_dropout(features.counts)
    tags = np.vstack([classes.tags, np.full(classes.tags.shape[1], -1)], dtype=np.int32)
    streams = [
        (corpus, corpus.steps(plan.words, random)) for corpus in (treebank, taught) if corpus
    ]
    stand_ins, owed = treebank.stand_ins(), 0.0
    for _ in range(plan.steps):
        owed += plan.own_share
        corpus, stream = streams[0 if owed >= 1 else -1]
        owed -= owed >= 1
        offsets, rows = next(stream)
        words = stand_ins(rows, plan.swaps, random) if corpus is treebank else rows
        own = corpus.features[words]
        yield Step(
            offsets,
            np.where(random.random(own.shape, np.float32) < losses[own], np.int32(-1), own),
            source.inputs(corpus.outside[words]) if source else None,
            corpus.heads[rows].astype(np.int32),
            corpus.chances[rows],
            corpus.labels[rows],
            tags[corpus.combinations[rows] if tags.size else np.zeros_like(rows)],
        )


def _first_weights(
    plan: Plan,
    features: Features,
    classes: Classes,
    source: Source | None,
    start: BiLstm | None,
    random: np.random.Generator,
) -> Weights:
    width = start.embeddings.shape[1] if start else source.width if source else plan.width
    size = len(start.output.weights) // 2 if start else plan.size
    tags = int(classes.tag_groups[-1])
    weights = Weights.fresh(len(features.keys), width, size, tags, max(1, classes.labels), random)
    if start:
        old = Weights.of(start)
        weights.embeddings[: len(old.embeddings)] = old.embeddings
        weights.labels[:, : old.labels.shape[1]] = old.labels
        weights.output[:, :TAG_START] = old.output[:, :TAG_START]
        if classes.earlier_tags is not None:
            kept = np.flatnonzero(classes.earlier_tags >= 0)
            weights.output[:, TAG_START + kept] = old.output[
                :, TAG_START + classes.earlier_tags[kept]
            ]
        weights = weights._replace(lstms=old.lstms)
    return weights._replace(projection=source.first_projection(random) if source else None)
