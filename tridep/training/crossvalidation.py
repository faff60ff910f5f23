"""Scores for a small treebank: each part is parsed by a model that learned from the others."""

from dataclasses import dataclass
from statistics import fmean, stdev
from typing import Any

import numpy as np

from tridep.core.train.task import folds
from tridep.errors import InputError, UsageError
from tridep.metrics import PhraseScores, Scores, evaluate
from tridep.metrics.scores import titles
from tridep.pipeline.model import load
from tridep.progress import Progress, Report
from tridep.sentence import Sentence
from tridep.training.api import train

MOST_HALVINGS = 4
FEWEST_TREES = 5  # at the start of a curve
_SEGMENTATION = ("words", "tokens", "sentences")  # the folds are parsed from their gold words


@dataclass(frozen=True)
class Trial:
    """The score of each fold, by models that learned from about so many `trees`."""

    trees: int
    folds: list[Scores] | list[PhraseScores]

    def titles(self) -> dict[str, str]:
        """Of the scores that mean something in every fold."""
        first, *others = map(titles, self.folds)
        return {
            name: title
            for name, title in first.items()
            if name not in _SEGMENTATION and all(name in other for other in others)
        }

    def values(self, name: str) -> list[float]:
        return [value for fold in self.folds if (value := getattr(fold, name)) is not None]

    def mean(self, name: str) -> float | None:
        return fmean(values) if (values := self.values(name)) else None

    def spread(self, name: str) -> float | None:
        """The standard deviation between folds."""
        return stdev(values) if len(values := self.values(name)) > 1 else None

    def as_dict(self) -> dict[str, Any]:
        each = [fold.as_dict() for fold in self.folds]
        return {name: self.mean(name) for name in each[0]} | {
            "trees": self.trees,
            "spread": {name: self.spread(name) for name in each[0]},
            "folds": each,
        }

    def __str__(self) -> str:
        lines = [f"{'':32}{'Mean':>8}{'Spread':>8}{'Lowest':>8}{'Highest':>9}"]
        for name, title in self.titles().items():
            values = self.values(name)
            figures = f"{fmean(values):8.2f}{stdev(values):8.2f}{min(values):8.2f}"
            lines.append(f"{title:32}{figures}{max(values):9.2f}")
        return "\n".join(lines)


def crossvalidate(
    sentences: list[Sentence], count: int, curve: bool, report: Report, **flags: Any
) -> list[Trial]:
    """One trial, or for a `curve` first those with a half of the trees, a quarter, and so on.

    `flags` are those of `train`.
    """
    if count < 2:
        raise UsageError(f"--folds needs a whole number from 2, not {count}.")
    if len(sentences) < count:
        raise InputError(
            f"{count} folds need as many sentences, and the treebank has {len(sentences)}. "
            "Give more, or fewer --folds."
        )
    if flags.get("resume") is not None:
        flags["resume"] = load(flags["resume"])
    fold_of = folds(len(sentences), count)
    size = len(sentences) * (count - 1) // count
    halvings = [n for n in range(MOST_HALVINGS * curve, 0, -1) if size >> n >= FEWEST_TREES]
    # Each fold's smaller samples lie within its larger ones, as in a treebank that grows.
    order = np.random.default_rng(flags.get("seed", 0)).permutation(len(sentences))
    trials = []
    for halving in (*halvings, 0):
        scores, trees = [], size >> halving
        for fold in range(count):
            stage = f"{trees:,} trees, fold {fold + 1} of {count}"
            others = order[fold_of[order] != fold][: trees if halving else None]
            learned = [sentences[i] for i in sorted(others)]
            held_out = [sentences[i] for i in np.flatnonzero(fold_of == fold)]
            scores.append(_score(learned, held_out, _within(stage, report), flags))
        trials.append(Trial(trees, scores))
    return trials


def _score(
    learned: list[Sentence], held_out: list[Sentence], report: Report, flags: dict[str, Any]
) -> Any:
    model = train(learned, progress=report, **flags)
    parsed = model.parse(held_out, retag=not model.info["gold_tags"], threads=flags.get("threads"))
    return evaluate(held_out, parsed, model=model)


def _within(stage: str, report: Report) -> Report:
    """One note for a whole training, in place of its own."""
    report(Progress(stage, 0, 1, f"Training on {stage}."))
    return lambda step: report(Progress(f"{stage}: {step.stage}", step.done, step.total))
