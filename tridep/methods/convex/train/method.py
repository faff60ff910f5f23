"""Convex semi-supervised training (Wang, Schuurmans and Lin 2008)."""

from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tridep.arrays import F32
from tridep.core.batch import Batch
from tridep.core.templates import PartTemplates, listed
from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.core.train.tables import new_table, quantise
from tridep.dependency.graph_parser import OVERHANG, GraphParser, PartWeights
from tridep.dependency.parser import UNKNOWN, Trees
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.labeller import train_labeller
from tridep.dependency.train.pruner import complete, train_pruner
from tridep.dependency.train.updates import PassiveAggressive, Subgradient
from tridep.errors import UsageError
from tridep.methods.convex.train.objective import DECODERS, ArcModel
from tridep.methods.convex.train.qp import Projector, chain
from tridep.progress import Progress, silent

ARC_KINDS = ("arc", "between")
PAIRS = {"arc": listed("h.word d.word*, h.upos d.upos*")}
ALPHAS = (1.0, 5.0, 25.0)
LAMBDAS = (0.003, 0.03)
STEPS = {"full": 0.02, "pairs": 0.1}


@dataclass(frozen=True)
class Options:
    iterations: int = field(default=8, metadata={"help": "passes over both kinds of sentence"})
    alpha: float | None = field(
        default=None, metadata={"help": "the regulariser α (default: chosen on dev)"}
    )
    lambda_: float | None = field(
        default=None, metadata={"help": "the weight λ of the raw text (default: chosen on dev)"}
    )
    raw_sentences: int | None = field(
        default=None, metadata={"help": "how many to sample (default: as many as are labelled)"}
    )
    features: Literal["full", "pairs"] = field(
        default="full", metadata={"help": "all arc features, or word pairs and tag pairs"}
    )
    decoder: Literal["eisner", "cky"] = field(
        default="eisner", metadata={"help": "the decoder in training"}
    )
    step: float | None = field(
        default=None, metadata={"help": "the first step's length (default: by the features)"}
    )
    average: bool = field(default=True, metadata={"help": "keep the mean of θ, not its last value"})

    def __post_init__(self) -> None:
        sizes = (self.iterations, self.alpha, self.raw_sentences, self.step)
        if any(size is not None and size <= 0 for size in sizes) or (self.lambda_ or 0) < 0:
            raise UsageError(
                "--iterations, --alpha, --raw-sentences and --step must be above 0, "
                "and --lambda must not be below."
            )


class Fit(NamedTuple):
    alpha: float
    lambda_: float
    weights: F32
    uas: float  # on dev


def train(data: TrainingData, options: Options, run: Run) -> GraphParser:
    """Choose α without the raw text, which is cheap, and then λ."""
    if data.raw is None:
        raise UsageError("the method convex learns from raw text. Give some with --raw FILE.")
    raw = Batch.join(list(data.raw(options.raw_sentences or len(data.train))))
    note = f"Using a sample of {len(raw):,} raw sentences; --raw-sentences sets the number."
    run.report(Progress("parser", 0, options.iterations, note))
    problem = ConvexProblem(data.train, raw, options, run)

    def attempt(alpha: float, lambda_: float) -> Fit:
        weights = problem.solve(alpha, lambda_)
        return Fit(alpha, lambda_, weights, problem.accuracy(weights, data.dev))

    def best(settings: list[tuple[float, float]]) -> Fit:
        fits = run_all([partial(attempt, *setting) for setting in settings], run.threads)
        return max(fits, key=lambda fit: fit.uas)

    alpha = options.alpha or best([(alpha, 0) for alpha in ALPHAS]).alpha
    lambdas = LAMBDAS if options.lambda_ is None else [options.lambda_]
    fit = best([(alpha, lambda_) for lambda_ in lambdas])
    note = f"Keeping α = {fit.alpha:g} and λ = {fit.lambda_:g}, with {fit.uas:.2f} UAS on dev."
    run.report(Progress("parser", options.iterations, options.iterations, note))
    pruner = train_pruner(data.train, run)
    labeller = train_labeller(complete(data.train, pruner), len(data.labels), run)
    parts = PartWeights(problem.templates, *quantise(fit.weights, np.int16, 255))
    return GraphParser(pruner, parts, labeller)


class ConvexProblem:
    """Equation 10 of the paper, over all word pairs. With λ = 0 it is the supervised SVM."""

    def __init__(self, labelled: Examples, raw: Batch, options: Options, run: Run) -> None:
        self.labelled, self.raw, self.options, self.run = labelled, raw, options, run
        full = {kind: texts for kind, texts in run.preset.parser.items() if kind in ARC_KINDS}
        self.templates = full if options.features == "full" else PAIRS
        self._compiled = PartTemplates(self.templates)

    def model(self, weights: F32 | None = None) -> ArcModel:
        if weights is None:
            weights = new_table(16 * len(self.labelled.heads), OVERHANG, 20)
        return ArcModel(self._compiled, weights, DECODERS[self.options.decoder])

    def solve(self, alpha: float, lambda_: float, start: F32 | None = None) -> F32:
        """Section 6 of the paper. Each kind of sentence carries half of the regulariser."""
        options, model, projector = self.options, self.model(start), Projector()
        targets = [chain(words) for words in self.raw.lengths] if lambda_ else []
        share = alpha / 2 if targets else alpha
        rate = min(options.step or STEPS[options.features], len(self.labelled) / share)
        rule = Subgradient(rate, share, len(self.labelled))
        random, raw_random = self.run.random("convex"), self.run.random("convex raw")
        for iteration in range(1, options.iterations + 1):
            self.labelled_pass(model, rule, random)
            length = rule.rate / (1 + rule.rate * rule.decay * rule.steps)
            for sentence in raw_random.permutation(len(targets)).tolist():
                model.weights.shrink(1 / (1 + length * share / len(targets)))
                scores = self._raw_step(model, sentence, targets[sentence], length * lambda_)
                targets[sentence] = projector.nearest(scores)
            if self.run.report is not silent:  # the objective takes a pass of its own
                value = self.objective(model, targets, alpha, lambda_)
                note = f"α = {alpha:g}, λ = {lambda_:g}, pass {iteration}: objective {value:.2f}."
                self.run.report(Progress("parser", iteration, options.iterations, note))
        return model.weights.mean() if options.average else model.weights.current()

    def objective(self, model: ArcModel, targets: list[F32], alpha: float, lambda_: float) -> float:
        value = alpha / 2 * _squares(model.weights.current())
        for sentence in range(len(self.labelled)):
            stop_if_cancelled()
            value += model.hinge(self.labelled, sentence)[0]
        for sentence, target in enumerate(targets):
            stop_if_cancelled()
            value += lambda_ / 2 * _squares(model.raw_scores(self.raw, sentence) - target)
        return value

    def parse(self, weights: F32, batch: Batch) -> np.ndarray:
        model = self.model(weights)
        trees = []
        for sentence in range(len(batch)):
            stop_if_cancelled()
            trees.append(model.decode(model.scores(batch, sentence))[0])
        return np.concatenate(trees)

    def accuracy(self, weights: F32, examples: Examples) -> float:
        return examples.attachment(Trees(self.parse(weights, examples.batch), examples.labels))[0]

    def labelled_pass(
        self, model: ArcModel, rule: Subgradient | PassiveAggressive, random: np.random.Generator
    ) -> None:
        batch = self.labelled.batch
        for sentence in random.permutation(len(batch)).tolist():
            stop_if_cancelled()
            _, gold, predicted = model.hinge(self.labelled, sentence)
            known = self.labelled.heads[batch.span(sentence)] != UNKNOWN
            cost = int(np.count_nonzero((gold != predicted) & known))
            rule.step(model.weights, *model.difference(batch, sentence, gold, predicted), cost)

    def _raw_step(self, model: ArcModel, sentence: int, target: F32, length: float) -> F32:
        """Step on θ, and give the new scores. A step past the sentence's minimum is cut back."""
        stop_if_cancelled()
        length = min(length, 1)  # a longer one is sure to be cut back
        before = model.raw_scores(self.raw, sentence)
        gradient = model.squares_gradient(self.raw, sentence, before - target)
        model.weights.add(*gradient, -length)
        change = model.raw_scores(self.raw, sentence) - before
        needed = float((change * (target - before)).sum()) / max(_squares(change), 1e-12)
        share = min(max(needed, 0), 1)
        if share < 1:
            model.weights.add(*gradient, (1 - share) * length)
        model.weights.end_step()
        return before + np.float32(share) * change


def _squares(values: F32) -> float:
    return float(np.square(values).sum(dtype=np.float64))


METHOD = Method("convex", Options, partial(train_analyzer, train), needs_raw=True, clusters=False)
