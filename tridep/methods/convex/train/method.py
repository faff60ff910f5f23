"""Convex semi-supervised training (Wang, Schuurmans and Lin 2008)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from tridep.arrays import Mask
from tridep.core.batch import Batch
from tridep.core.templates import PartTemplates, listed
from tridep.core.train.options import Method
from tridep.core.train.run import Run
from tridep.core.train.tables import quantise
from tridep.core.train.task import HeadProbabilities
from tridep.dependency.graph_parser import GraphParser, PartWeights, Pruner
from tridep.dependency.labeller import Labeller
from tridep.dependency.train.analyzer import train_analyzer
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.labeller import train_labeller
from tridep.dependency.train.pruner import complete, train_pruner
from tridep.errors import UsageError
from tridep.methods.convex.train.hinge import DECODERS, ArcHinge, Hinge, PartHinge
from tridep.methods.convex.train.objective import LeastSquares, RawLoss, TeacherPull
from tridep.methods.convex.train.qp import require_osqp
from tridep.methods.convex.train.solver import Solver
from tridep.metrics import paired_p_value
from tridep.progress import Progress

PAIRS = {"arc": listed("h.word d.word*, h.upos d.upos*")}
KINDS = {"full": ("arc", "between"), "parts": ("arc", "between", "sibling", "grandparent")}
ALPHAS = {"pairs": (0.3, 1.0, 3.0), "full": (10.0, 30.0, 100.0), "parts": (10.0, 30.0, 100.0)}
STEPS = {"pairs": 0.1, "full": 0.02, "parts": 0.02}
LAMBDAS, SILVER_LAMBDAS = (0.0, 0.003, 0.03), (0.0, 1.0)
PASSES, SILVER_PASSES = 30, 4
MOST_SILVER = 300_000  # words
DOUBT = 0.05  # the raw text is used if it wins on dev with a p-value below this


@dataclass(frozen=True)
class Options:
    iterations: int | None = field(
        default=None,
        metadata={"help": f"passes (default: {PASSES}, or {SILVER_PASSES} with a teacher)"},
    )
    alpha: float | None = field(
        default=None, metadata={"help": "the regulariser α (default: chosen on dev)"}
    )
    lambda_: float | None = field(
        default=None, metadata={"help": "the weight λ of the raw text (default: chosen on dev)"}
    )
    raw_sentences: int | None = field(
        default=None, metadata={"help": "how many to use (default: as many as are labelled)"}
    )
    features: Literal["parts", "full", "pairs"] | None = field(
        default=None,
        metadata={"help": "what a tree is scored by (default: parts, or full for cky)"},
    )
    decoder: Literal["eisner", "cky"] = field(
        default="eisner", metadata={"help": "the decoder in training"}
    )
    step: float | None = field(
        default=None, metadata={"help": "the first step's length (default: by the features)"}
    )
    average: bool = field(default=True, metadata={"help": "keep a mean of θ, not its last value"})
    pull: float = field(default=1.0, metadata={"help": "how hard a teacher pulls Y"})

    def __post_init__(self) -> None:
        sizes = (self.iterations, self.alpha, self.raw_sentences, self.step)
        if any(size is not None and size <= 0 for size in sizes) or (self.lambda_ or 0) < 0:
            raise UsageError(
                "--iterations, --alpha, --raw-sentences and --step must be above 0, "
                "and --lambda must not be below."
            )
        if self.pull < 0.01:
            raise UsageError("--pull must be at least 0.01.")
        if (self.features, self.decoder) == ("parts", "cky"):
            raise UsageError("--decoder cky scores arcs alone. Use --features full or pairs.")

    @property
    def feature_set(self) -> str:
        return self.features or ("full" if self.decoder == "cky" else "parts")


class Fit(NamedTuple):
    alpha: float
    lambda_: float
    parts: PartWeights
    right: np.ndarray  # heads, in each dev sentence


def train(data: TrainingData, options: Options, run: Run) -> GraphParser:
    """Choose α on the treebank alone, which is cheap, and then λ."""
    require_osqp()
    pruner = train_pruner(data.mixed(), run)
    problem = Problem(data.train, data.dev, pruner, options, run)
    plain = None if options.alpha else max(problem.fit_alphas(), key=lambda fit: fit.right.sum())
    alpha = plain.alpha if plain else options.alpha
    assert alpha
    given = None if options.lambda_ is None else [options.lambda_]
    if data.silver:
        problem, loss = silver_problem(data, pruner, options, run)
        fits = problem.fit_lambdas(alpha, given or SILVER_LAMBDAS, loss)
        fit = max(fits, key=lambda fit: fit.right.sum())
    else:
        loss = partial(LeastSquares, _sample(data, options, run))
        fits = [plain] if plain and not given else []
        fits += problem.fit_lambdas(alpha, given or LAMBDAS[len(fits) :], loss)
        fit = fits[clear_winner([fit.right for fit in fits])]
    uas = 100 * fit.right.sum() / max(1, np.count_nonzero(data.dev.heads >= 0))
    note = f"Keeping α = {fit.alpha:g} and λ = {fit.lambda_:g}, with {uas:.2f} UAS on dev."
    run.report(Progress("parser", 1, 1, note))
    labeller = train_labeller(complete(data.mixed(), pruner), len(data.labels), run)
    return GraphParser(pruner, fit.parts, labeller)


class Problem:
    """Equation 10 for these labelled sentences. With λ = 0 it is the supervised SVM."""

    def __init__(
        self, labelled: Examples, dev: Examples, pruner: Pruner, options: Options, run: Run
    ) -> None:
        self.dev, self.pruner, self.features = dev, pruner, options.feature_set
        self.templates = PAIRS
        if self.features in KINDS:
            self.templates = {
                k: t for k, t in run.preset.parser.items() if k in KINDS[self.features]
            }
        hinge: Hinge = (
            PartHinge(labelled, pruner)
            if self.features == "parts"
            else ArcHinge(labelled, DECODERS[options.decoder])
        )
        passes, step = options.iterations or PASSES, options.step or STEPS[self.features]
        self.solver = Solver(
            PartTemplates(self.templates), hinge, run, passes, step, options.average
        )

    def fit(
        self, alpha: float, lambda_: float = 0, loss: Callable[[], RawLoss] | None = None
    ) -> Fit:
        weights = self.solver.solve(alpha, lambda_, loss)
        parts = PartWeights(self.templates, *quantise(weights, np.int16, 255))
        heads = GraphParser(self.pruner, parts, Labeller(None)).parse(self.dev.batch).heads
        return Fit(
            alpha,
            lambda_,
            parts,
            np.add.reduceat(heads == self.dev.heads, self.dev.batch.offsets[:-1]),
        )

    def fit_alphas(self) -> list[Fit]:
        return self.solver.run.map(self.fit, ALPHAS[self.features])

    def fit_lambdas(
        self, alpha: float, lambdas: Sequence[float], loss: Callable[[], RawLoss]
    ) -> list[Fit]:
        return self.solver.run.map(partial(self.fit, alpha, loss=loss), lambdas)


def clear_winner(rights: Sequence[np.ndarray]) -> int:
    """0, unless another system has more right heads than the first, and not by chance."""
    best = int(np.argmax([right.sum() for right in rights]))
    return best if best and paired_p_value(rights[0], rights[best]) < DOUBT else 0


def silver_problem(
    data: TrainingData, pruner: Pruner, options: Options, run: Run
) -> tuple[Problem, Callable[[], RawLoss]]:
    """The teacher's trees go under the hinge, and its probabilities into each sentence's QP."""
    assert data.silver
    used: Mask = data.silver.batch.offsets[:-1] < MOST_SILVER
    if options.raw_sentences:
        used = np.arange(len(data.silver)) < options.raw_sentences
    silver = data.silver.take(used)
    sure = HeadProbabilities(silver.heads[:, None], np.ones((len(silver.heads), 1), np.float32))
    options = replace(options, iterations=options.iterations or SILVER_PASSES)
    problem = Problem(replace(data, silver=silver).mixed(), data.dev, pruner, options, run)
    problem.solver = replace(problem.solver, turns=len(silver) // 10 + 1)
    return problem, partial(
        TeacherPull, silver.batch, data.silver_probabilities or sure, options.pull
    )


def _sample(data: TrainingData, options: Options, run: Run) -> Batch:
    if data.raw is None:
        raise UsageError("the method convex learns from raw text. Give some with --raw FILE.")
    raw = Batch.join(list(data.raw(options.raw_sentences or len(data.train))))
    note = f"Using a sample of {len(raw):,} raw sentences; --raw-sentences sets the number."
    run.report(Progress("parser", 0, 1, note))
    return raw


METHOD = Method("convex", Options, partial(train_analyzer, train), needs_raw=True, clusters=False)
