"""The tables of Wang, Schuurmans and Lin (2008), on the test files, with gold tags.

    python -m bench.papers.convex [en_ptb] [zh_gsd] [--seeds 3]

The first 70% of the training sentences up to a length are labelled, and the rest are raw. The
features are word pairs and tag pairs, and no arc is pruned. Each learner's settings are chosen
on dev, with the first seed. Figures are means over the seeds.
"""

from collections.abc import Callable, Sequence
from functools import partial

import fire
import numpy as np

from bench.papers.data import TREEBANKS, Treebank, load, one_thread, percent, tallies
from tridep.arrays import F32
from tridep.dependency.train.examples import Examples
from tridep.dependency.train.updates import PassiveAggressive
from tridep.methods.convex.train.method import ConvexProblem, Options
from tridep.metrics.significance import paired_p_value

ALL = 1000
LIMITS = {"en_ptb": (10, 15, 20), "zh_gsd": (10, 15, 20, 40, ALL)}
LABELLED_SHARE = 0.7
OPTIONS = Options(features="pairs", average=False)
ALPHAS, LAMBDAS, LONGEST_STEPS = (0.3, 1.0, 3.0), (0.003, 0.03), (0.03, 0.1, 0.3)


def up_to(limit: int, examples: Examples) -> Examples:
    return examples.take(examples.batch.lengths <= limit)


def passive_aggressive(problem: ConvexProblem, longest_step: float) -> F32:
    """The default method's learner, on the same features."""
    model, random = problem.model(), problem.run.random("convex")
    for _ in range(problem.options.iterations):
        problem.labelled_pass(model, PassiveAggressive(longest_step), random)
    return model.weights.mean()


def tuned(
    problems: list[ConvexProblem],
    dev: Examples,
    learn: Callable[[ConvexProblem, float], F32],
    settings: Sequence[float],
) -> tuple[float, list[F32]]:
    """The best setting, and each seed's weights with it."""
    fits = {setting: learn(problems[0], setting) for setting in settings}
    best = max(fits, key=lambda setting: problems[0].accuracy(fits[setting], dev))
    return best, [fits[best], *(learn(problem, best) for problem in problems[1:])]


def rows(treebank: Treebank, limit: int, test_limits: list[int], seeds: int) -> None:
    train, dev = up_to(limit, treebank.data.train), up_to(limit, treebank.data.dev)
    is_labelled = np.arange(len(train)) < LABELLED_SHARE * len(train)
    labelled, raw = train.take(is_labelled), train.batch.take(~is_labelled)
    problems = [ConvexProblem(labelled, raw, OPTIONS, one_thread(seed)) for seed in range(seeds)]
    tune = partial(tuned, problems, dev)
    alpha, plain = tune(lambda problem, alpha: problem.solve(alpha, 0), ALPHAS)
    lambda_, semi = tune(lambda problem, lambda_: problem.solve(alpha, lambda_), LAMBDAS)
    _, best = tune(passive_aggressive, LONGEST_STEPS)
    for test_limit in test_limits:
        test = up_to(test_limit, treebank.test)
        supervised, ours, averaged = (
            sum(tallies(test, problems[0].parse(weights, test.batch)) for weights in fits)
            for fits in (plain, semi, best)
        )
        print(
            f"| {limit} | {len(labelled)} / {len(raw)} | {alpha:g}, {lambda_:g} "
            f"| {test_limit} ({len(test)}) | {percent(supervised):.2f} | {percent(ours):.2f} "
            f"| {percent(ours) - percent(supervised):+.2f} "
            f"| {paired_p_value(supervised, ours):.2f} "
            f"| {percent(averaged):.2f} | {percent(ours) - percent(averaged):+.2f} |",
            flush=True,
        )


def main(*names: str, seeds: int = 3) -> None:
    for name in names or TREEBANKS:
        print(
            f"\n{name}\n\n| Training length | Labelled / raw | α, λ | Test length (sentences) "
            "| Supervised | Semi-supervised | Gain | p | Averaged PA | Gain |"
        )
        treebank = load(name)
        for count, limit in enumerate(LIMITS[name], 1):
            rows(treebank, limit, list(LIMITS[name][:count]), seeds)


if __name__ == "__main__":
    fire.Fire(main)
