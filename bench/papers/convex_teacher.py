"""What larger parts, a teacher's trees and the teacher's pull on the QP add to convex training.

    tridep train $TRIDEP_DATA/en_ewt/train-1k.conllu --preset best --model teacher.tridep
    python -m bench.papers.convex_teacher teacher.tridep [--words 100000]

The treebank is that one, and the text is raw/en.txt. Scores are UAS on the test file, with the
model's own tags. α is chosen on dev, for the supervised runs.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import fire
import numpy as np

import tridep
from bench.papers.data import gain, one_thread, percent, read, tallies
from tridep.core.train.task import SilverPart, Task
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.labeller import Labeller
from tridep.dependency.train.analyzer import train_tagging
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.dependency.train.pruner import train_pruner
from tridep.distill.sampling import sample_parts, sentences_of
from tridep.distill.teacher import label
from tridep.methods.convex.train.hinge import PartHinge
from tridep.methods.convex.train.method import SILVER_LAMBDAS, Fit, Options, Problem, silver_problem

RUN = one_thread()


def prepare(silver: Sequence[SilverPart]) -> list[tuple[TrainingData, Examples]]:
    """The data and the tagged test file, without the silver and with them."""
    train, dev, test = (read("en_ewt", part) for part in ("train-1k", "dev", "test"))
    task, is_dev = Task(train, dev + test, silver=silver), np.arange(len(dev + test)) < len(dev)
    plain = train_tagging(task, RUN)
    both = plain.data, plain.teach(task, RUN).data
    return [(replace(data, dev=data.dev.take(is_dev)), data.dev.take(~is_dev)) for data in both]


def score(problem: Problem, fit: Fit, test: Examples) -> np.ndarray:
    parser = GraphParser(problem.pruner, fit.parts, Labeller(None))
    return tallies(test, parser.parse(test.batch).heads)


def row(title: str, counts: np.ndarray, *earlier: np.ndarray) -> np.ndarray:
    gains = " | ".join(gain(other, counts) for other in earlier)
    print(f"| {title} | {percent(counts):.2f} | {gains} |", flush=True)
    return counts


def ablate(plain: tuple[TrainingData, Examples], taught: tuple[TrainingData, Examples]) -> None:
    data, test = plain
    pruner, supervised = train_pruner(data.train, RUN), []
    for features in ("full", "parts"):
        problem = Problem(data.train, data.dev, pruner, Options(features=features), RUN)
        fit = max(problem.fit_alphas(), key=lambda fit: fit.right.sum())
        title = f"Supervised, {features}, α = {fit.alpha:g}"
        supervised = [row(title, score(problem, fit, test), *supervised)]
    data, test = taught
    pruner, lambda_ = train_pruner(data.mixed(), RUN), SILVER_LAMBDAS[-1]
    problem, pull = silver_problem(data, pruner, Options(), RUN)
    trees = row("The teacher's trees", score(problem, problem.fit(fit.alpha), test), *supervised)
    both = problem.fit(fit.alpha, lambda_, pull)
    row("Its trees and the QP", score(problem, both, test), *supervised, trees)
    treebank = Examples.join([data.train] * data.repeats())
    problem.solver = replace(problem.solver, hinge=PartHinge(treebank, pruner))
    neither = score(problem, problem.fit(fit.alpha), test)
    row("Neither, but the taught tagger and pruner", neither, *supervised)
    alone = problem.fit(fit.alpha, lambda_, pull)
    row("The QP alone", score(problem, alone, test), *supervised, trees, neither)


def main(teacher: str, words: int = 100_000) -> None:
    analyzer = tridep.load(teacher)._pipeline.analyzer
    with Path(os.environ["TRIDEP_DATA"], "raw", "en.txt").open(encoding="utf-8") as lines:
        parts = sample_parts(filter(None, map(str.split, lines)), words)
    ablate(*prepare([label(analyzer, sentences_of(part)) for part in parts]))


if __name__ == "__main__":
    fire.Fire(main)
