"""The structured SVM: online steps on the hinge loss, with cost-augmented decoding."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal

import numpy as np

from tridep.arrays import F32
from tridep.core.templates import PartTemplates
from tridep.core.train.options import Method
from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.dependency.graph_parser import GraphParser, PartWeights, Pruner
from tridep.dependency.parser import UNKNOWN, Candidates
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.labeller import train_labeller
from tridep.dependency.train.pruner import (
    complete,
    drop_words,
    finished,
    first_weights,
    prune_all,
    train_pruner,
)
from tridep.dependency.train.updates import PassiveAggressive, Subgradient, Weights
from tridep.errors import UsageError
from tridep.kernels.dependency.graph import Decoder
from tridep.methods.svm.train import templates as lean
from tridep.progress import Progress

WORD_DROPOUT = 0.15
WIDER = 2  # training keeps more heads, since the pruner has seen these sentences
PRIOR = 0.07  # the weight of the pruner's scores
LEAST_MARGIN = 3.8  # of the default's pruner, in logits
SMALL_TREEBANK = 20_000  # words


@dataclass(frozen=True)
class Options:
    epochs: int = field(default=7, metadata={"help": "passes over the treebank"})
    update: Literal["passive-aggressive", "subgradient"] = field(
        default="passive-aggressive", metadata={"help": "the update rule"}
    )
    step: float = field(
        default=0.01, metadata={"help": "the longest step: C, or the first subgradient step"}
    )
    alpha: float = field(default=1.0, metadata={"help": "the subgradient rule's regulariser α"})

    def __post_init__(self) -> None:
        if self.epochs < 1 or self.step <= 0 or self.alpha < 0:
            raise UsageError("--epochs and --step must be above 0, and --alpha must not be below.")


def train(data: TrainingData, options: Options, run: Run) -> GraphParser:
    """Train the pruner, the parser and the labeller, with the templates of `run.preset`."""
    start = data.start if isinstance(data.start, GraphParser) else None
    examples = data.mixed()
    if data.silver:
        options = replace(options, epochs=max(1, options.epochs * 5 // 7))
    pruner = train_pruner(examples, run, start.pruner if start else None)
    whole = complete(examples, pruner)
    tasks = [
        partial(train_parts, examples, whole, pruner, options, run, start),
        partial(
            train_labeller, whole, len(data.labels), run, start=start.labeller if start else None
        ),
    ]
    parts, labeller = run_all(tasks, run.threads)  # type: ignore[arg-type,var-annotated]
    return GraphParser(pruner, parts, labeller, PRIOR)


def train_lean(data: TrainingData, options: Options, run: Run) -> GraphParser:
    """`train` with half the templates, for a parser that keeps about three heads a word.

    A pruner grows surer with more data, so it takes a wider margin to keep as many.
    """
    parts = {kind: run.preset.usable(texts) for kind, texts in lean.PARSER.items()}
    preset = replace(run.preset, pruner=lean.PRUNER, parser=parts)
    parser = train(data, options, replace(run, preset=preset))
    if not data.start:
        words = len(data.train.heads) + (len(data.silver.heads) if data.silver else 0)
        margin = LEAST_MARGIN + round(math.log(max(1, words / SMALL_TREEBANK)), 1)
        parser.pruner.margin = min(margin, preset.margin)
    return parser


def train_parts(
    examples: Examples,
    whole: Examples,
    pruner: Pruner,
    options: Options,
    run: Run,
    start: GraphParser | None,
) -> PartWeights:
    """`whole` has a tree for each of the `examples` that agrees with its known heads."""
    templates = start.parts.templates if start else run.preset.parser
    weights = Weights(first_weights(start.parts if start else None, 16 * len(examples.heads), 20))
    scorer = PartTemplates(templates).scorer(weights.values)
    alpha = 0 if start else options.alpha  # it would pull towards zero, away from what is known
    rule = (
        Subgradient(options.step, alpha, len(examples))
        if options.update == "subgradient"
        else PassiveAggressive(options.step)
    )
    margin = max(pruner.margin, run.preset.margin) + WIDER / 2
    wider = replace(pruner, most=pruner.most + WIDER, margin=margin)
    candidates = prune_all(wider, examples.batch, extra=whole.heads)
    costs = hamming_costs(examples, candidates)
    forbidden = np.where(costs > 0, np.float32(-np.inf), np.float32(0))
    random = run.random("svm")
    for epoch in range(options.epochs):
        batch = drop_words(examples.batch, WORD_DROPOUT, random)
        decoder = Decoder(scorer).open(batch.atoms, batch.offsets, candidates)
        for sentence in random.permutation(len(batch)).tolist():
            stop_if_cancelled()
            words = batch.span(sentence)
            arcs = slice(candidates.starts[words.start], candidates.starts[words.stop])
            gold, known = whole.heads[words], examples.heads[words] != UNKNOWN
            scorer.scale = weights.scale
            decoder.load(sentence)
            if not known.all():
                gold, _ = decoder.best(forbidden[arcs], gold)
            predicted, _ = decoder.best(costs[arcs])
            cost = int(np.count_nonzero((predicted != gold) & known))
            rule.step(weights, *decoder.difference(gold, predicted), cost)
        del batch, decoder  # before the next copy is made
        run.report(Progress("parser", epoch + 1, options.epochs))
    return finished(templates, weights.mean(), 255, start.parts if start else None, run)


def hamming_costs(examples: Examples, candidates: Candidates) -> F32:
    """1 for each kept arc that is known to be wrong."""
    right = np.repeat(examples.heads, np.diff(candidates.starts))
    return ((right != UNKNOWN) & (candidates.heads != right)).astype(np.float32)


METHOD = Method("svm", Options, partial(train_analyzer, train_lean), refits=True, resumes=True)
