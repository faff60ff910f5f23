"""Trains a trunk and its heads by AdamW, on the sum of the heads' losses."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.tables import pull_back
from tridep.kernels.neural.products import LEVELS
from tridep.nn.ensemble import Ensemble
from tridep.nn.network import Network
from tridep.nn.train.config import Config, Schedule
from tridep.nn.train.corpus import Corpus
from tridep.nn.train.features import Features
from tridep.nn.train.head import HeadTrainer, Targets
from tridep.nn.train.optimizer import Parameter
from tridep.nn.train.sources import VectorSource
from tridep.nn.train.trunk import Inputs, TrunkTrainer
from tridep.progress import Progress

REPORTED_STEPS = 10
FEATURE_DROPOUT = 0.45  # of the usual rate
Random = np.random.Generator


@dataclass
class TrainingSet:
    """What a network learns from.

    Each of the `heads` is made for states of a given width. The `augments` vary the treebank anew
    for each epoch.
    """

    gold: Corpus
    silver: Corpus | None
    features: Features
    source: VectorSource | None
    heads: list[Callable[[int, Config, Random], HeadTrainer]] = field(default_factory=list)
    augments: list[Callable[[Corpus, Config, Random], Corpus]] = field(default_factory=list)

    def schedule(self, config: Config) -> Schedule:
        return Schedule.of(config, self.gold.words, self.silver.words if self.silver else 0)


class Trained(NamedTuple):
    network: Network
    projection: F32 | None  # of the source


class Step(NamedTuple):
    inputs: Inputs
    targets: Targets
    is_gold: bool


def train_network(
    data: TrainingSet, schedule: Schedule, run: Run, slot: int = 0, start: Network | None = None
) -> Trained:
    """Each `slot` of an ensemble has its own seed."""
    name, config = f"network {slot + 1}" if slot else "network", schedule.config
    random, rows = run.random(name), len(data.features.keys)
    if start:
        trunk = TrunkTrainer.of(start, rows, random)
    else:
        trunk = TrunkTrainer.fresh(rows, config.width, config.size, random)
    if data.source:
        width = trunk.embeddings.shape[1]
        trunk.projection = Parameter(data.source.first_projection(width, slot, random))
    heads, losses = [make(2 * trunk.size, config, random) for make in data.heads], []
    layers = [layer for head in heads for layer in head.layers()]
    parameters = trunk.parameters() + [p for layer in layers for p in layer.parameters()]
    arrays = [trunk.embeddings, *(parameter.values for parameter in parameters)]
    firsts = [array.copy() for array in arrays] if start and run.pace < 1 else []
    for number, step in enumerate(_steps(data, schedule, random)):
        stop_if_cancelled()
        loss, of_words = _descend(trunk, heads, step, config, schedule.share(number))
        if step.is_gold and config.perturbation:
            shift = _adversarial(of_words, step.inputs, config.perturbation)
            _descend(trunk, heads, step, config, schedule.share(number), shift)
        losses.append(loss / len(of_words))
        if len(losses) % REPORTED_STEPS == 0 or len(losses) == schedule.total:
            run.report(_progress(name, losses, schedule.total))
    for array, first in zip(arrays, firsts):
        pull_back(array, first, run.pace)
    for layer in (*trunk.inputs, *layers) if firsts else ():
        layer.levels = LEVELS  # coarser ones would round small changes away
    network = trunk.quantised(data.features, [head.quantised() for head in heads])
    return Trained(network, trunk.projection.values if trunk.projection else None)


def ensemble_of(trained: list[Trained], source: VectorSource | None) -> Ensemble:
    projections = [each.projection for each in trained if each.projection is not None]
    pretrained = source.finish(np.hstack(projections)) if source else None
    return Ensemble([each.network for each in trained], pretrained)


def backpropagate(
    trunk: TrunkTrainer,
    heads: list[HeadTrainer],
    step: Step,
    config: Config,
    shift: F32 | float = 0,
) -> tuple[float, F32]:
    """The loss, and the gradient of the words' vectors. Each parameter keeps its own."""
    states, back = trunk.forward(step.inputs, config, shift)
    total, of_states = 0.0, np.zeros_like(states)
    for head in heads:
        outputs, projection_back = head.projection.forward(states)
        loss, gradient = head.loss(outputs, step.inputs.offsets, step.targets)
        of_states += projection_back(gradient)
        total += loss
    return total, back(of_states)


def _descend(
    trunk: TrunkTrainer,
    heads: list[HeadTrainer],
    step: Step,
    config: Config,
    share: float,
    shift: F32 | float = 0,
) -> tuple[float, F32]:
    """One step, at this `share` of the full rates."""
    loss, of_words = backpropagate(trunk, heads, step, config, shift)
    rate = config.embedding_rates[trunk.projection is not None]
    trunk.step_embeddings(step.inputs.features, of_words, share * rate)
    layers = [layer for head in heads for layer in head.layers()]
    for parameter in trunk.parameters() + [p for layer in layers for p in layer.parameters()]:
        parameter.step(share * config.rate, config.decay)
    return loss, of_words


def _progress(name: str, losses: list[float], total: int) -> Progress:
    first, last = (
        float(np.mean(part)) for part in (losses[:REPORTED_STEPS], losses[-REPORTED_STEPS:])
    )
    note = f"The loss of {name} went from {first:.2f} to {last:.2f} a word."
    progress = Progress(name, len(losses), total, note if len(losses) == total else "")
    progress.loss = last
    return progress


def _adversarial(gradient: F32, inputs: Inputs, size: float) -> F32:
    """The change of each sentence's vectors that most raises the loss (Miyato et al. 2017)."""
    lengths, squares = np.diff(inputs.offsets), np.square(gradient).mean(axis=1)
    spreads = np.sqrt(np.add.reduceat(squares, inputs.offsets[:-1]) / lengths) + 1e-8
    return gradient * np.repeat(size / spreads, lengths).astype(np.float32)[:, None]


def _steps(data: TrainingSet, schedule: Schedule, random: Random) -> Iterator[Step]:
    rates = data.features.drop_rates(
        FEATURE_DROPOUT * schedule.config.dropout, schedule.familiarity
    )

    def endless(is_gold: bool) -> Iterator[Step]:
        while True:
            corpus = data.gold if is_gold else data.silver
            assert corpus
            for augment in data.augments if is_gold else ():
                corpus = augment(corpus, schedule.config, random)
            for offsets, rows in corpus.epoch(schedule.words, random):
                columns = {name: column[rows] for name, column in corpus.columns.items()}
                own = columns["features"]
                own = np.where(random.random(own.shape, np.float32) < rates[own], np.int32(-1), own)
                vectors = data.source.inputs(columns["pretrained"]) if data.source else None
                yield Step(Inputs(offsets, own, vectors), columns, is_gold)

    gold, silver, owed = endless(True), endless(False), 0.0
    for number in range(schedule.total):
        owed += schedule.gold_share if number < schedule.steps else 1
        yield next(gold if owed >= 1 else silver)
        owed -= owed >= 1
