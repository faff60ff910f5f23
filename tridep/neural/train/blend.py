"""`--preset accurate`: the default method and a network, trained apart and used together."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tridep.core.train.run import Run, run_all
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.train.examples import TrainingData
from tridep.neural.blend import Blend, BlendedParser
from tridep.neural.train.float_network import train_network

ARC_WEIGHT = 0.4  # a logit of the network, in units of the SVM's margin
LABEL_WEIGHT = 1.5
NETWORK_WORDS = 400_000  # to read in all, within these bounds on the epochs:
LEAST_EPOCHS, MOST_EPOCHS = 10, 25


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
