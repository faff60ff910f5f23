"""Stacking (Martins et al. 2008): a graph parser learns when to trust another parser."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from tridep.core.batch import Batch
from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all
from tridep.core.train.task import HeadProbabilities, folds
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.parser import Parser
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.pruner import chunks
from tridep.errors import UsageError
from tridep.methods.neural.train.parser import train_network_parser, with_network
from tridep.methods.stack import guides
from tridep.methods.stack.parser import StackedParser
from tridep.methods.svm.train import method as svm
from tridep.methods.transition.train import method as transition
from tridep.progress import Progress, silent

LEFT_OUT = {  # the kinds of part that a parser of each order does without
    1: ("sibling", "grandparent", "grandsibling"),
    2: ("grandparent", "grandsibling"),
    3: (),
}
MOST_SILVER = 300_000  # words for the guide, and as many others for the parser above it
FOLDS_EFFORT = 1.2  # of the networks of all the folds together


@dataclass(frozen=True)
class Options:
    guide: Literal["network", "transition", "graph"] | None = field(
        default=None, metadata={"help": "the parser below (default: by the preset)"}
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
    return StackedParser(guide, with_network(fit, seen, run) if run.preset.is_thorough else fit())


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
    """The guide, and the data with each sentence marked by a guide that never saw it.

    The guide learns from some of the silver sentences, and marks others, which alone are returned.
    """
    quiet = replace(run, report=silent)
    # A thorough preset joins a network with the parser above.
    usual = "transition" if run.preset.is_thorough or run.preset.is_frugal else "network"
    kind = options.guide or usual

    def fit(data: TrainingData, effort: float) -> Parser:
        if kind == "network":
            return train_network_parser(data, quiet, effort)
        if kind == "graph":
            return train_graph(data, options.order, None, quiet)
        return train_transitions(data, quiet)

    def fit_fold(examples: Examples) -> Parser:
        return fit(replace(gold, train=examples), FOLDS_EFFORT / options.folds)

    run.report(Progress("guide", 0, 2))
    gold = with_silver(data, 0, 0)
    marked = cross_validate(data.train, fit_fold, options.folds, run.threads)
    run.report(Progress("guide", 1, 2))
    share = min(MOST_SILVER, len(data.silver.heads) // 2 if data.silver else 0)
    guide, rest = fit(with_silver(data, 0, share), 1.0), with_silver(data, share, 2 * share)
    run.report(Progress("guide", 2, 2))
    silver = mark(rest.silver, guide) if rest.silver else None
    return guide, replace(rest, train=marked, silver=silver)


def train_transitions(data: TrainingData, run: Run) -> Parser:
    """Without the labeller of `--method transition`, as MaltParser has none."""
    examples, options = data.mixed(), transition.Options()
    if data.silver:
        options = replace(options, epochs=options.epochs // 2)
    whole = transition.whole_trees(examples, run).heads
    return transition.train_moves(examples, whole, len(data.labels), options, run)


def with_silver(data: TrainingData, start: int, stop: int) -> TrainingData:
    """With only those silver sentences whose first word is in this range."""
    firsts = data.silver.batch.offsets[:-1] if data.silver else np.empty(0)
    sentences = np.flatnonzero((start <= firsts) & (firsts < stop))
    if not (data.silver and len(sentences)):
        return replace(data, silver=None, silver_probabilities=None)
    rows, probabilities = data.silver.batch.rows(sentences), data.silver_probabilities
    probabilities = (
        HeadProbabilities(probabilities.heads[rows], probabilities.probabilities[rows])
        if probabilities
        else None
    )
    return replace(data, silver=data.silver.take(sentences), silver_probabilities=probabilities)


def mark(examples: Examples, guide: Parser) -> Examples:
    parts = map(examples.batch.take, chunks(examples.batch, np.arange(len(examples))))
    return replace(examples, batch=Batch.join([guides.guided(p, *guide.parse(p)) for p in parts]))


def cross_validate(
    examples: Examples, fit: Callable[[Examples], Parser], count: int, threads: int
) -> Examples:
    if len(examples) == 1:
        return examples  # no other sentence could teach a guide
    fold_of = folds(len(examples), count)

    def mark_fold(fold: int) -> Examples:
        return mark(examples.take(fold_of == fold), fit(examples.take(fold_of != fold)))

    return Examples.join(
        run_all([partial(mark_fold, fold) for fold in np.unique(fold_of)], threads)
    )


METHOD = Method("stack", Options, partial(train_analyzer, train))
