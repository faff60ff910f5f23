"""The experiment of Wang, Schuurmans and Lin (2008), and its controls, with gold tags.

    python -m bench.papers.convex [en_ptb] [zh_gsd] [--longest 20] [--iterations 30]

Of the training sentences up to that length, the first 70% are labelled and the rest are raw. The
features are word pairs and tag pairs, and no arc is pruned. All runs have one schedule, and the α
that is best on dev without raw text. Scores are UAS on the test sentences up to the same length.
"""

from dataclasses import replace
from functools import partial

import fire
import numpy as np

from bench.papers.data import TREEBANKS, gain, load, one_thread, percent, tallies
from tridep.arrays import F32
from tridep.core.templates import PartTemplates
from tridep.dependency.train.examples import Examples
from tridep.kernels.decoders.eisner import eisner
from tridep.methods.convex.train.hinge import ArcHinge
from tridep.methods.convex.train.method import ALPHAS, LAMBDAS, PAIRS, PASSES, STEPS, clear_winner
from tridep.methods.convex.train.objective import LeastSquares, Model, as_matrix
from tridep.methods.convex.train.solver import Solver

LABELLED_SHARE = 0.7


class GoldSquares(LeastSquares):
    """Y is fixed to the raw sentences' true trees: the most that the QP could find."""

    def __init__(self, raw: Examples) -> None:
        self.batch = raw.batch
        trees = np.split(raw.heads[:, None], raw.batch.offsets[1:-1])
        self.targets = [as_matrix(tree, np.ones(tree.shape)) for tree in trees]

    def step(self, model: Model, sentence: int, length: float) -> float:
        return self.step_on_weights(model, sentence, length)[0]


def table(name: str, longest: int, passes: int) -> None:
    data, test = load(name)
    train, dev, test = (e.take(e.batch.lengths <= longest) for e in (data.train, data.dev, test))
    is_labelled = np.arange(len(train)) < LABELLED_SHARE * len(train)
    hinge, raw = ArcHinge(train.take(is_labelled), eisner), train.take(~is_labelled)
    solver = Solver(PartTemplates(PAIRS), hinge, one_thread(), passes, STEPS["pairs"])

    def score(examples: Examples, weights: F32) -> np.ndarray:
        return tallies(examples, hinge.parse(solver.model(weights), examples.batch))

    fits = {alpha: solver.solve(alpha) for alpha in ALPHAS["pairs"]}
    alpha = max(fits, key=lambda alpha: percent(score(dev, fits[alpha])))
    plain = score(test, fits[alpha])
    print(f"\n{name}: {is_labelled.sum()} labelled, {len(raw)} raw, {len(test)} test; α = {alpha}")
    print(f"| Supervised | {percent(plain):.2f} |")

    def row(title: str, weights: F32) -> F32:
        print(f"| {title} | {gain(plain, score(test, weights))} |", flush=True)
        return weights

    semi = [fits[alpha]]
    for lambda_ in LAMBDAS[1:]:
        solve = partial(solver.solve, alpha, lambda_)
        semi.append(row(f"λ = {lambda_}", solve(partial(LeastSquares, raw.batch))))
        row(f"λ = {lambda_}, Y fixed to gold trees", solve(partial(GoldSquares, raw)))
    chosen = clear_winner([score(dev, weights)[:, 0] for weights in semi])
    row(f"λ = {LAMBDAS[chosen]}, chosen on dev", semi[chosen])
    row("Gold trees under the hinge", replace(solver, hinge=ArcHinge(train, eisner)).solve(alpha))


def main(*names: str, longest: int = 20, iterations: int = PASSES) -> None:
    for name in names or TREEBANKS:
        table(name, longest, iterations)


if __name__ == "__main__":
    fire.Fire(main)
