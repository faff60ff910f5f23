"""Trains the network: a softmax over each word's heads, one over its labels, one for each tag."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.tables import quantise
from tridep.kernels.neural.reading import TAG_START
from tridep.neural.network import BiLstm
from tridep.neural.train.corpus import NO_FEATURE, Corpus, Features, of_a_kind
from tridep.neural.train.grafting import grafted
from tridep.neural.train.hints import hint_sizes, hints
from tridep.neural.train.learner import Learner, Step, Weights
from tridep.neural.train.plan import Plan
from tridep.neural.train.sources import Source
from tridep.progress import Progress

# For ever: a step's corpus and offsets, the rows of its trees, and those of its words.
Stream = Iterator[tuple[Corpus, I32, np.ndarray, np.ndarray]]


@dataclass
class Classes:
    """What the network tells apart. Combination c has the classes `tags[c]`, one of each group."""

    labels: int
    tag_groups: I32
    tags: I32
    earlier_tags: I32 | None = None  # the class that each was in the network to go on from, or -1


@dataclass
class Course:
    """What a network learns from."""

    treebank: Corpus
    taught: Corpus | None
    features: Features
    classes: Classes
    source: Source | None = None

    def plan(self, effort: float = 1.0) -> Plan:
        taught = len(self.taught.labels) if self.taught else 0
        return Plan.of(len(self.treebank.labels), taught, self.source, effort)


def train_network(
    course: Course, plan: Plan, run: Run, start: BiLstm | None = None, slot: int = 0
) -> tuple[BiLstm, F32 | None]:
    """The network, and its projection of the source. Each `slot` has its own seed."""
    name = f"network {slot + 1}" if slot else "network"
    random, classes = run.random(name), course.classes
    weights = _first_weights(course, plan, start, random)
    if course.source:
        width = weights.embeddings.shape[1]
        weights = weights._replace(projection=course.source.first_projection(width, slot, random))
    steps, groups, columns = (
        _steps(course, plan, random),
        classes.tag_groups,
        weights.output.shape[1],
    )
    if plan.has_hints and classes.labels:
        groups = np.append(
            groups, columns - TAG_START + np.cumsum([0, *hint_sizes(classes.labels)])
        )
        added = row_width(groups[-1]) + TAG_START - columns
        weights = weights._replace(output=np.pad(weights.output, ((0, 0), (0, added))))
        steps = (_with_hints(step, groups, classes.labels) for step in steps)
    label_groups = np.array([0, classes.labels], np.int32)
    learner = Learner(weights, groups.astype(np.int32), label_groups, random)
    for number, step in enumerate(steps):
        stop_if_cancelled()
        learner.learn(step, plan.share(number), plan)
        if number % 10 == 9 or number + 1 == plan.steps:
            run.report(Progress(name, number + 1, plan.steps))
    weights, features = learner.weights(), course.features
    weights = weights._replace(output=weights.output[:, :columns])
    table, scale = quantise(weights.embeddings, np.int8, 63)
    network = BiLstm(features.templates, features.keys, table, scale, None, *weights.layers())
    return network, weights.projection


def _steps(course: Course, plan: Plan, random: np.random.Generator) -> Iterator[Step]:
    features, classes, source = course.features, course.classes, course.source
    losses = np.ones(NO_FEATURE + 1, np.float32)
    losses[: len(features.counts)] = plan.feature_dropout(features.counts)
    tags = np.vstack([classes.tags, np.full(classes.tags.shape[1], -1)], dtype=np.int32)
    streams = [_varied(course.treebank, plan, random)]
    streams += [_plain(course.taught, plan, random)] if course.taught else []
    owed = 0.0
    for _ in range(plan.steps):
        owed += plan.own_share
        corpus, offsets, rows, words = next(streams[0 if owed >= 1 else -1])
        owed -= owed >= 1
        own = corpus.features[words]
        yield Step(
            offsets,
            np.where(random.random(own.shape, np.float32) < losses[own], np.int32(-1), own),
            source.inputs(corpus.outside[words]) if source else None,
            corpus.heads[rows].astype(np.int32),
            corpus.chances[rows],
            corpus.labels[rows],
            tags[corpus.combinations[rows] if tags.size else np.zeros_like(rows)],
            0.0 if corpus is course.taught else plan.nudge,
        )


def _with_hints(step: Step, groups: np.ndarray, labels: int) -> Step:
    """One of the `groups` is the padding after the tags, which has no right class."""
    found = hints(step.offsets, step.heads[:, 0], step.labels, labels)
    found = np.where(found < 0, -1, found + groups[-1 - found.shape[1] : -1])
    padding = np.full(len(found), -1)
    return step._replace(tags=np.column_stack([step.tags, padding, found]).astype(np.int32))


def _plain(corpus: Corpus, plan: Plan, random: np.random.Generator) -> Stream:
    while True:
        for offsets, rows in corpus.epoch(plan.words, random):
            yield corpus, offsets, rows, rows


def _varied(treebank: Corpus, plan: Plan, random: np.random.Generator) -> Stream:
    """A word may give way to another of its kind. The tree stays (Gulordava et al. 2018)."""
    while True:
        corpus = grafted(treebank, plan.grafts, random) if plan.grafts else treebank
        another = of_a_kind(corpus.kinds())
        for offsets, rows in corpus.epoch(plan.words, random):
            is_swapped = random.random(len(rows)) < plan.swaps
            yield corpus, offsets, rows, np.where(is_swapped, another(rows, random), rows)


def _first_weights(
    course: Course, plan: Plan, start: BiLstm | None, random: np.random.Generator
) -> Weights:
    features, classes = course.features, course.classes
    width = start.embeddings.shape[1] if start else plan.width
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
    return weights
