"""`--preset accurate`: the default method and a network, trained apart and used together."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tridep.pipeline.blended_parser import Blend, BlendedParser
from tridep.pipeline.graph_parser import GraphParser
from tridep.trainers import svm
from tridep.trainers.examples import Run, TrainingData
from tridep.trainers.network import train_network
from tridep.trainers.workers import run_all

ARC_WEIGHT = 0.4  # a logit of the network, in units of the SVM's margin
LABEL_WEIGHT = 1.5
NETWORK_WORDS = 400_000  # to read in all, within these bounds on the epochs:
LEAST_EPOCHS, MOST_EPOCHS = 10, 25


def train(data: TrainingData, options: svm.Options, run: Run) -> BlendedParser:
    return with_network(partial(svm.train, data, options, run), data, run)


def with_network(
    train_linear: Callable[[], GraphParser], data: TrainingData, run: Run
) -> BlendedParser:
    tasks: list[Any] = [partial(train_blend, data, run), train_linear]
    blend, linear = run_all(tasks, run.threads)
    return BlendedParser(linear.pruner, linear.parts, linear.labeller, linear.prior, blend=blend)


def train_blend(data: TrainingData, run: Run) -> Blend:
    epochs = min(MOST_EPOCHS, max(LEAST_EPOCHS, NETWORK_WORDS // len(data.train.heads)))
    network = train_network(data.train, len(data.labels), epochs, run)
    return Blend(network, ARC_WEIGHT, LABEL_WEIGHT)
