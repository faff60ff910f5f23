"""Stacking (Martins et al. 2008): a graph parser learns when to trust another parser."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all
from tridep.core.train.task import folds
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.parser import Parser
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.pruner import chunks
from tridep.errors import UsageError
from tridep.methods.stack import guides
from tridep.methods.stack.parser import StackedParser
from tridep.methods.svm.train import method as svm
from tridep.methods.transition.train import method as transition
from tridep.neural.train.blend import with_network
from tridep.progress import Progress, silent

LEFT_OUT = {  # the kinds of part that a parser of each order does without
    1: ("sibling", "grandparent", "grandsibling"),
    2: ("grandparent", "grandsibling"),
    3: (),
}


@dataclass(frozen=True)
class Options:
    guide: Literal["transition", "graph"] = field(
        default="transition", metadata={"help": "the parser below"}
    )
    order: int = field(
        default=3, metadata={"help": "1 scores arcs, 2 siblings too, 3 grandparents too"}
    )
    features: Literal["A", "B", "C", "D", "E"] = field(
        default="E", metadata={"help": "what the parser sees of the guide's tree"}
    )
    folds: int = field(default=4, metadata={"help": "folds for the guide's predictions"})

    def __post_init__(self) -> None:
        if self.order not in LEFT_OUT or self.folds < 2:
            raise UsageError("--order takes 1, 2 or 3, and --folds at least 2.")


def train(data: TrainingData, options: Options, run: Run) -> StackedParser:
    guide, seen = train_guide(data, options, run)
    fit = partial(train_graph, seen, options.order, options.features, run)
    return StackedParser(guide, with_network(fit, data, run) if run.preset.has_network else fit())


def train_graph(data: TrainingData, order: int, features: str | None, run: Run) -> GraphParser:
    """A graph parser of this order. With `features`, it learns from the guide atoms too."""
    preset = run.preset
    parts = {kind: texts for kind, texts in preset.parser.items() if kind not in LEFT_OUT[order]}
    if features:
        parts["arc"] = parts["arc"] + guides.arc_templates(features)
        pruner = preset.pruner | {"arc": preset.pruner["arc"] + guides.PRUNER}
        preset = replace(preset, pruner=pruner, labeller=preset.labeller + guides.LABELLER)
    return svm.train(data, svm.Options(), replace(run, preset=replace(preset, parser=parts)))


def train_guide(data: TrainingData, options: Options, run: Run) -> tuple[Parser, TrainingData]:
    """The guide, and the data with each sentence marked by a guide that never saw it."""
    quiet = replace(run, report=silent)

    def fit(examples: Examples) -> Parser:
        if options.guide == "graph":
            return train_graph(replace(data, train=examples), options.order, None, quiet)
        whole = transition.whole_trees(examples, quiet).heads
        return transition.train_moves(
            examples, whole, len(data.labels), transition.Options(), quiet
        )

    run.report(Progress("guide", 0, 1))
    marked = cross_validate(data.train, fit, options.folds, run.threads)
    guide = fit(data.train)
    run.report(Progress("guide", 1, 1))
    return guide, replace(data, train=marked)


def cross_validate(
    examples: Examples, fit: Callable[[Examples], Parser], count: int, threads: int
) -> Examples:
    if len(examples) == 1:
        return examples  # no other sentence could teach a guide
    fold_of = folds(len(examples), count)

    def mark(fold: int) -> list[Examples]:
        guide = fit(examples.take(fold_of != fold))
        parts = map(examples.take, chunks(examples.batch, np.flatnonzero(fold_of == fold)))
        return [replace(p, batch=guides.guided(p.batch, *guide.parse(p.batch))) for p in parts]

    marked = run_all([partial(mark, fold) for fold in np.unique(fold_of)], threads)
    return Examples.join([part for parts in marked for part in parts])


METHOD = Method("stack", Options, partial(train_analyzer, train))
