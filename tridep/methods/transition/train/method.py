"""Trains the transition parser, which also learns from the states that its mistakes lead to."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from tridep.arrays import I32
from tridep.core.classifier import Classifier, row_width
from tridep.core.train.options import Method
from tridep.core.train.run import Preset, Run, run_all
from tridep.core.train.tables import new_table, pull_back, quantise
from tridep.dependency.parser import UNKNOWN
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.labeller import train_labeller
from tridep.dependency.train.pruner import chunks, complete, drop_words, train_pruner
from tridep.errors import UsageError
from tridep.kernels.dependency.transition import MOVE_CLASSES, Chooser, learn
from tridep.methods.transition.parser import Reading, TransitionParser, compile_state_keys
from tridep.methods.transition.train import templates as transitions
from tridep.progress import Progress

RATE = 0.05
LABEL_RATE = 0.2
DAMPING = 1.0
RESUMED_DAMPING = 4.0  # shorter steps, so that less is forgotten
DROPOUT = 0.4
WORD_DROPOUT = 0.15
EXPLORATION = 0.9
MOST_BITS = 21


@dataclass(frozen=True)
class Options:
    epochs: int = field(default=8, metadata={"help": "passes over the treebank"})
    backward: bool = field(default=False, metadata={"help": "read from the last word to the first"})

    def __post_init__(self) -> None:
        if self.epochs < 1:
            raise UsageError("--epochs must be above 0.")


def train(data: TrainingData, options: Options, run: Run) -> TransitionParser:
    start = data.start if isinstance(data.start, TransitionParser) else None
    examples, label_count = data.mixed(), len(data.labels)
    whole = whole_trees(examples, run)
    tasks: list[Any] = [
        partial(train_moves, examples, whole.heads, label_count, options, run, start),
        partial(train_labeller, whole, label_count, run, start.labeller if start else None),
    ]
    parser, labeller = run_all(tasks, run.threads)
    return replace(parser, labeller=labeller)


def whole_trees(examples: Examples, run: Run) -> Examples:
    """The examples with any unknown heads guessed."""
    if (examples.heads != UNKNOWN).all():
        return examples
    return complete(examples, train_pruner(examples, run))


def train_moves(
    examples: Examples,
    whole: I32,
    label_count: int,
    options: Options,
    run: Run,
    start: TransitionParser | None = None,
) -> TransitionParser:
    """A parser with no labeller. `whole` has trees that agree with the known heads."""
    backward = start.backward if start else options.backward
    moves, namer = _learners(len(whole), label_count, run.preset, start)
    random = run.random(f"transition {backward}")
    for epoch in range(options.epochs):
        exploration = EXPLORATION if epoch or start else 0
        for sentences in chunks(examples.batch, random.permutation(len(examples))):
            part, trees = examples.take(sentences), whole[examples.batch.rows(sentences)]
            reading = Reading(part.batch, backward)
            gold = [reading.heads(trees), reading.heads(part.heads), part.labels[reading.rows]]
            atoms = reading.atoms(drop_words(part.batch, WORD_DROPOUT, random))
            choosers = moves.chooser(random), namer.chooser(random) if namer else None
            learn(*choosers, atoms, part.batch.offsets, np.array(gold, np.int32), exploration)
        run.report(Progress("transition parser", epoch + 1, options.epochs))
    return TransitionParser(moves.finish(run), namer.finish(run) if namer else None, backward)


def _learners(
    words: int, label_count: int, preset: Preset, start: TransitionParser | None
) -> "tuple[_GrowingClassifier, _GrowingClassifier | None]":
    templates = preset.usable(transitions.FAST_MOVES if preset.is_frugal else transitions.MOVES)
    moves = _GrowingClassifier(templates, MOVE_CLASSES, RATE, words, start.moves if start else None)
    if label_count == 1:
        return moves, None
    templates = preset.usable(transitions.FAST_LABELS if preset.is_frugal else transitions.LABELS)
    old = start.labels if start else None
    return moves, _GrowingClassifier(templates, label_count - 1, LABEL_RATE, words // 4, old)


class _GrowingClassifier:
    """A classifier while it learns. One that goes on from `start` keeps its templates."""

    def __init__(
        self, templates: list[str], classes: int, rate: float, words: int, start: Classifier | None
    ) -> None:
        self.templates = start.templates if start else templates
        self.classes, self.rate = classes, rate
        self.keys = compile_state_keys(self.templates)
        if start:
            wider = np.pad(start.weights, (0, row_width(classes) - row_width(len(start))))
            self.weights = wider * np.float32(start.scale)
        else:
            self.weights = new_table(32 * words, row_width(classes), MOST_BITS)
        self.first = self.weights.copy() if start else None
        self.squares = np.full_like(self.weights, RESUMED_DAMPING if start else DAMPING)

    def chooser(self, random: np.random.Generator) -> Chooser:
        seed = int(random.integers(1 << 32))
        return Chooser(
            self.keys, self.classes, self.weights, self.squares, self.rate, DROPOUT, seed
        )

    def finish(self, run: Run) -> Classifier:
        if self.first is not None:
            pull_back(self.weights, self.first, run.pace)
        weights, scale = quantise(self.weights, np.int8, 63)
        return Classifier(self.templates, weights, np.arange(self.classes, dtype=np.int32), scale)


METHOD = Method("transition", Options, partial(train_analyzer, train), refits=True, resumes=True)
