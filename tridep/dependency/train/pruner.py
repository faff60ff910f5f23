"""Trains the pruner: a softmax over each word's heads, by AdaGrad."""

from collections.abc import Iterator

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch
from tridep.core.templates import PartTemplates
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.softmax import DAMPING, RESUMED_DAMPING
from tridep.core.train.tables import new_table, pull_back, quantise
from tridep.dependency.graph_parser import OVERHANG, PartWeights, Pruner
from tridep.dependency.parser import UNKNOWN, Candidates
from tridep.dependency.train.examples import Examples
from tridep.kernels.dependency.pruning import learn_heads

EPOCHS = 3
RATE = 0.07
WORD_DROPOUT = 0.1
CHUNK_COST = 4_000_000  # word pairs in one kernel call, so that Ctrl-C is soon heard


def train_pruner(examples: Examples, run: Run, start: Pruner | None = None) -> Pruner:
    templates = start.parts.templates if start else run.preset.pruner
    weights = first_weights(start.parts if start else None, 8 * len(examples.heads), 19)
    squares = np.full_like(weights, RESUMED_DAMPING if start else DAMPING)
    scorer = PartTemplates(templates).scorer(weights)
    random = run.random("pruner")
    for _ in range(EPOCHS):
        batch = drop_words(examples.batch, WORD_DROPOUT, random)
        for order in chunks(batch, random.permutation(len(batch))):
            learn_heads(
                scorer, weights, squares, batch.atoms, batch.offsets, examples.heads, order, RATE
            )
        del batch  # before the next copy is made
    parts = finished(templates, weights, 127, start.parts if start else None, run)
    if start:
        return Pruner(parts, start.most, start.margin)
    return Pruner(parts, run.preset.heads, run.preset.margin)


def first_weights(start: PartWeights | None, wanted: int, most_bits: int) -> F32:
    if start is None:
        return new_table(wanted, OVERHANG, most_bits)
    return start.weights * np.float32(start.scale)


def finished(
    templates: dict[str, list[str]], weights: F32, levels: int, start: PartWeights | None, run: Run
) -> PartWeights:
    if start:
        pull_back(weights, start.weights * np.float32(start.scale), run.pace)
    return PartWeights(templates, *quantise(weights, np.int16, levels))


def drop_words(batch: Batch, share: float, random: np.random.Generator) -> Batch:
    """A copy in which some words are unknown, so that the other features learn to stand in."""
    dropped = batch.copy()
    dropped["word"][random.random(len(batch.atoms)) < share] = 0
    return dropped


def chunks(batch: Batch, sentences: np.ndarray) -> Iterator[I32]:
    costs = np.cumsum(batch.lengths[sentences].astype(np.int64) ** 2) // CHUNK_COST
    for chunk in np.split(sentences.astype(np.int32), np.flatnonzero(np.diff(costs)) + 1):
        stop_if_cancelled()
        yield chunk


def prune_all(
    pruner: Pruner, batch: Batch, given: I32 | None = None, extra: I32 | None = None
) -> Candidates:
    """`Pruner.prune` for a whole treebank."""
    parts = []
    for sentences in chunks(batch, np.arange(len(batch))):
        rows = batch.rows(sentences)
        constraints = (None if heads is None else heads[rows] for heads in (given, extra))
        parts.append(pruner.prune(batch.take(sentences), *constraints))
    counts = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
    _, *columns = zip(*parts)
    return Candidates(np.cumsum(counts, dtype=np.int32), *map(np.concatenate, columns))


def complete(examples: Examples, pruner: Pruner) -> Examples:
    """The examples with their unknown heads filled in by the pruner, and no label on those."""
    unknown = examples.heads == UNKNOWN
    if not unknown.any():
        return examples
    heads = prune_all(pruner, examples.batch, given=examples.heads).backbone
    return Examples(examples.batch, heads, np.where(unknown, UNKNOWN, examples.labels))
