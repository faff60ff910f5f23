"""Trains the labeller."""

import numpy as np

from tridep.core.templates import compile_keys
from tridep.core.train.run import Run
from tridep.core.train.softmax import Problem, Schedule, Start
from tridep.dependency.labeller import Labeller, label_keys
from tridep.dependency.parser import ROOT_LABEL
from tridep.dependency.train.examples import Examples
from tridep.dependency.train.pruner import chunks
from tridep.kernels.dependency.labelling import ROLES

SCHEDULE = Schedule(epochs=6, rate=0.1, dropout=0.3, most_bits=21, margin=3.0)


def train_labeller(
    examples: Examples, label_count: int, run: Run, start: Labeller | None = None
) -> Labeller:
    """Learn from whole trees: `complete` fills in unknown heads. Unknown labels are passed over."""
    if label_count == 1:
        return Labeller(None)
    classes = np.arange(label_count - 1)
    resumed, templates = None, run.preset.labeller
    if start and start.classifier:
        old = np.where(classes < len(start.classifier), classes, -1)
        resumed = Start(start.classifier, old, run.pace)
        templates = start.classifier.templates
    maker = compile_keys(templates, ROLES)
    keys = np.empty((len(examples.heads), len(templates)), np.uint32)
    for sentences in chunks(examples.batch, np.arange(len(examples))):
        part = examples.take(sentences)
        keys[examples.batch.rows(sentences)] = label_keys(maker, part.batch, part.heads)
    groups = np.array([0, len(classes)], np.int32)
    problem = Problem(templates, keys, examples.labels[:, None] - 1, groups, resumed)
    rows = np.flatnonzero(examples.labels > ROOT_LABEL)
    return Labeller(problem.fit(rows, SCHEDULE, run.random("labeller")))
