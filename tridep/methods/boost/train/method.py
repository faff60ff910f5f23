"""Structured boosting (Wang, Lin and Schuurmans 2007)."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from typing import Literal

import numpy as np

from tridep.arrays import I32
from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all
from tridep.dependency.graph_parser import MOST_HEADS, Pruner
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.labeller import train_labeller
from tridep.dependency.train.pruner import complete, prune_all, train_pruner
from tridep.errors import UsageError
from tridep.methods.boost.arcs import Arcs
from tridep.methods.boost.parser import LinkFeatures, LinkModel, LinkParser, pieces
from tridep.methods.boost.train.regression import Pairs, Regression
from tridep.methods.boost.train.rules import RULES
from tridep.methods.boost.train.templates import DYNAMIC, PREPOSITIONS, STATIC
from tridep.progress import Progress

LONGEST_STEP = 10


@dataclass(frozen=True)
class Options:
    rounds: int = field(default=4, metadata={"help": "rounds of boosting"})
    rule: Literal["additive", "m1", "m2", "logistic"] = field(
        default="additive", metadata={"help": "how misparsed pairs gain weight"}
    )
    step: float = field(
        default=1.0, metadata={"help": "the weight added, or the factor on a round's vote"}
    )
    lambda_: float = field(default=1.0, metadata={"help": "Goodman's regulariser λ"})
    features: Literal["dynamic", "static"] = field(
        default="dynamic", metadata={"help": "with or without the dynamic features"}
    )
    heads: int = field(default=7, metadata={"help": "the most heads that a word keeps"})

    def __post_init__(self) -> None:
        if self.rounds < 1 or self.lambda_ <= 0:
            raise UsageError("--rounds and --lambda must be above 0.")
        if not 0 < self.step <= LONGEST_STEP:
            raise UsageError(f"--step must be above 0 and at most {LONGEST_STEP}.")
        if not 2 <= self.heads <= MOST_HEADS:
            raise UsageError(f"--heads must be from 2 to {MOST_HEADS}.")


def train(data: TrainingData, options: Options, run: Run) -> LinkParser:
    learner = LinkLearner(data.train, train_pruner(data.train, run), options, run)
    *_, links = boost(learner, options, run)
    return LinkParser(learner.pruner, links, train_labeller(learner.whole, len(data.labels), run))


def boost(learner: "LinkLearner", options: Options, run: Run) -> Iterator[LinkModel]:
    """The ensemble after each round. Its members are linear, so their mean is one model."""
    pairs, regression = learner.pairs, learner.regression
    rule, members = RULES[options.rule](pairs.classes, options.step), []
    for round_ in range(1, options.rounds + 1):
        members.append(regression.fit(rule.weights, options.lambda_, run.threads))
        parsed = pairs.classes_in(learner.parse(regression.model(members[-1]), run.threads))
        rule.update(parsed)
        wrong = np.count_nonzero(parsed != pairs.classes)
        note = f"Round {round_}: {wrong:,} of {len(pairs):,} word pairs are misparsed."
        run.report(Progress("parser", round_, options.rounds, note))
        total = reduce(np.add, map(np.multiply, rule.votes, members))
        yield regression.model(total / sum(rule.votes))


class LinkLearner:
    """What stays the same from round to round: the kept arcs, their pairs and their features."""

    def __init__(self, examples: Examples, pruner: Pruner, options: Options, run: Run) -> None:
        self.pruner = replace(pruner, most=options.heads, margin=float(options.heads))
        self.whole = whole = complete(examples, pruner)
        candidates = prune_all(self.pruner, whole.batch, extra=whole.heads)
        self.pairs = Pairs(Arcs(whole.batch, candidates.starts, candidates.heads), examples.heads)
        templates = STATIC | DYNAMIC if options.features == "dynamic" else STATIC
        self.regression = Regression(self.pairs, LinkFeatures(templates, PREPOSITIONS), whole.heads)
        parts = map(whole.take, pieces(whole.batch))
        self._pieces = [(p.batch, prune_all(self.pruner, p.batch, extra=p.heads)) for p in parts]

    def parse(self, model: LinkModel, threads: int) -> I32:
        tasks = [partial(model.decode, *piece) for piece in self._pieces]
        return np.concatenate(run_all(tasks, threads))


METHOD = Method("boost", Options, partial(train_analyzer, train))
