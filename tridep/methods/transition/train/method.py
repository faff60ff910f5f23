"""Trains the transition parser, which also learns from the states that its mistakes lead to."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from tridep.arrays import I32, U32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier, row_width
from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all
from tridep.core.train.tables import new_table, quantise
from tridep.dependency.parser import UNKNOWN
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.labeller import train_labeller
from tridep.dependency.train.pruner import chunks, complete, drop_words, train_pruner
from tridep.errors import UsageError
from tridep.kernels.atoms import COLUMNS
from tridep.kernels.dependency.arc_hybrid import STATE_ATOMS
from tridep.kernels.dependency.transition import MOVE_CLASSES, Chooser, learn
from tridep.methods.transition.parser import TransitionParser, compile_state_keys
from tridep.methods.transition.train import templates as transitions
from tridep.progress import Progress

RATE = 0.05
LABEL_RATE = 0.2
DAMPING = 1.0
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


class Reading:
    """The order in which a parser reads the words of a batch. Each mapping is its own inverse."""

    def __init__(self, batch: Batch, backward: bool) -> None:
        self.rows: slice | np.ndarray = slice(None)
        self._ends = None
        if backward:
            last_and_first = np.repeat(batch.offsets[:-1] + batch.offsets[1:] - 1, batch.lengths)
            self.rows = last_and_first - np.arange(len(batch.atoms))
            self._ends = np.repeat(batch.lengths + 1, batch.lengths)

    def atoms(self, batch: Batch) -> U32:
        """A copy, with room for the parser's state."""
        atoms = np.empty((len(batch.atoms), len(COLUMNS) + len(STATE_ATOMS)), np.uint32)
        atoms[:, : len(COLUMNS)] = batch.atoms[self.rows]
        return atoms

    def heads(self, heads: I32) -> I32:
        if self._ends is None:
            return heads
        return np.where(heads > 0, self._ends - heads, heads)[self.rows]


def train(data: TrainingData, options: Options, run: Run) -> TransitionParser:
    whole = whole_trees(data.train, run)
    tasks: list[Any] = [
        partial(train_moves, data.train, whole.heads, len(data.labels), options, run),
        partial(train_labeller, whole, len(data.labels), run),
    ]
    parser, labeller = run_all(tasks, run.threads)
    return replace(parser, labeller=labeller)


def whole_trees(examples: Examples, run: Run) -> Examples:
    """The examples with any unknown heads guessed."""
    if (examples.heads != UNKNOWN).all():
        return examples
    return complete(examples, train_pruner(examples, run))


def train_moves(
    examples: Examples, whole: I32, label_count: int, options: Options, run: Run
) -> TransitionParser:
    """A parser with no labeller. `whole` has trees that agree with the known heads."""
    reading = Reading(examples.batch, options.backward)
    heads, labels = reading.heads(examples.heads), examples.labels[reading.rows]
    gold = np.array([reading.heads(whole), heads, labels], np.int32)
    random = run.random(f"transition {options.backward}")
    is_fast = run.preset.is_frugal
    moves = _GrowingClassifier(run.preset.usable(transitions.MOVES), MOVE_CLASSES, RATE, len(heads))
    namer = None
    if label_count > 1:
        templates = run.preset.usable(transitions.FAST_LABELS if is_fast else transitions.LABELS)
        namer = _GrowingClassifier(templates, label_count - 1, LABEL_RATE, len(heads) // 4)
    for epoch in range(options.epochs):
        atoms = reading.atoms(drop_words(examples.batch, WORD_DROPOUT, random))
        choosers = moves.chooser(random), namer.chooser(random) if namer else None
        for order in chunks(examples.batch, random.permutation(len(examples))):
            learn(*choosers, atoms, examples.batch.offsets, gold, order, EXPLORATION * (epoch > 0))
        run.report(Progress("transition parser", epoch + 1, options.epochs))
    return TransitionParser(moves.finish(), namer.finish() if namer else None, options.backward)


class _GrowingClassifier:
    """A classifier while it learns."""

    def __init__(self, templates: list[str], classes: int, rate: float, examples: int) -> None:
        self.templates, self.classes, self.rate = templates, classes, rate
        self.keys = compile_state_keys(templates)
        self.weights = new_table(32 * examples, row_width(classes), MOST_BITS)
        self.squares = np.full_like(self.weights, DAMPING)

    def chooser(self, random: np.random.Generator) -> Chooser:
        seed = int(random.integers(1 << 32))
        return Chooser(
            self.keys, self.classes, self.weights, self.squares, self.rate, DROPOUT, seed
        )

    def finish(self) -> Classifier:
        weights, scale = quantise(self.weights, np.int8, 63)
        return Classifier(self.templates, weights, np.arange(self.classes, dtype=np.int32), scale)


METHOD = Method("transition", Options, partial(train_analyzer, train), refits=True)
