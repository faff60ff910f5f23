"""Unlike parsers label raw text, so that the fast parser learns from the arcs that they share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from tridep.arrays import I32
from tridep.kernels.spanning import chu_liu_edmonds
from tridep.pipeline.dependencies import DependencyAnalyzer
from tridep.pipeline.parser import UNKNOWN, Parser, Trees
from tridep.progress import Progress
from tridep.sentence import BLANK, Sentence
from tridep.trainers import transition
from tridep.trainers.examples import Run, TrainingData
from tridep.trainers.workers import checkpoint, run_all

BATCH_SENTENCES = 300


def train_teachers(data: TrainingData, run: Run) -> list[Parser]:
    """Transition parsers that read forwards and backwards. They err unlike a graph parser."""
    alone = replace(run, threads=1)
    options = [transition.Options(backward=backward) for backward in (False, True)]
    return run_all([partial(transition.train, data, o, alone) for o in options], run.threads)


def label_raw(
    raw: list[list[str]], analyzer: DependencyAnalyzer, teachers: Sequence[Parser], run: Run
) -> list[Sentence]:
    """The sentences with the heads and labels that most parsers give, and blanks elsewhere."""

    def label(first: int) -> list[Sentence]:
        checkpoint()
        sentences = [Sentence(forms) for forms in raw[first : first + BATCH_SENTENCES]]
        _, batch, _ = analyzer.tag(sentences, retag=True)
        parses = [parser.parse(batch) for parser in (analyzer.parser, *teachers)]
        heads, labels = (np.array(column) for column in zip(*parses))
        names = [*analyzer.labels, BLANK]  # UNKNOWN picks the last
        for i, sentence in enumerate(sentences):
            agreed = majority(heads[:, batch.span(i)], labels[:, batch.span(i)])
            sentence.heads = [None if head == UNKNOWN else head for head in agreed.heads.tolist()]
            sentence.deprels = [names[label] for label in agreed.labels.tolist()]
        run.report(Progress("parsing raw text", first + len(sentences), len(raw)))
        return sentences

    tasks = [partial(label, first) for first in range(0, len(raw), BATCH_SENTENCES)]
    return [sentence for part in run_all(tasks, run.threads) for sentence in part]


def majority(heads: I32, labels: I32) -> Trees:
    """What most of the rows give, each a parse of one sentence. The heads are part of a tree."""
    parsers, size = heads.shape
    votes = np.zeros((size + 1, size + 1), np.float32)
    for row in heads:
        votes[np.arange(1, size + 1), row] += 1
    tree, _ = chu_liu_edmonds(votes)
    backers = heads == tree
    label_votes = ((labels[:, None] == labels) & backers).sum(axis=1)
    label = labels[label_votes.argmax(axis=0), np.arange(size)]
    return Trees(
        np.where(2 * backers.sum(axis=0) > parsers, tree, UNKNOWN),
        np.where(2 * label_votes.max(axis=0) > parsers, label, UNKNOWN),
    )
