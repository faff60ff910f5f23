"""Stochastic steps on equation 10, as section 6 of the paper takes them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tridep.arrays import F32
from tridep.core.templates import PartTemplates
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.tables import new_table
from tridep.dependency.graph_parser import OVERHANG
from tridep.dependency.train.updates import Subgradient
from tridep.methods.convex.train.hinge import Hinge
from tridep.methods.convex.train.objective import Model, RawLoss, squares
from tridep.progress import Progress


@dataclass(frozen=True)
class Solver:
    """Minimises α/2 ‖θ‖² + Σ hinge + λ Σ raw loss.

    The labelled steps alone shrink θ, set the length of all steps and count for the mean. So the
    run with raw text has the schedule of the one without, and becomes it as λ goes to 0.
    """

    templates: PartTemplates
    hinge: Hinge
    run: Run
    passes: int
    first_step: float
    average: bool = True  # over the second half of the passes
    turns: int = 1  # in each pass, between labelled and raw sentences

    def model(self, weights: F32 | None = None) -> Model:
        if weights is None:
            weights = new_table(16 * len(self.hinge.examples.heads), OVERHANG, 20)
        return Model(self.templates, weights)

    def solve(
        self,
        alpha: float,
        lambda_: float = 0,
        new_loss: Callable[[], RawLoss] | None = None,
        start: F32 | None = None,
    ) -> F32:
        model, sentences = self.model(start), len(self.hinge.examples)
        weights, rival = model.weights, self.hinge.search(model)
        raw = new_loss() if new_loss and lambda_ else None
        rule = Subgradient(min(self.first_step, sentences / alpha), alpha, sentences)
        random, raw_random = self.run.random("convex"), self.run.random("convex raw")
        early, early_sum = self.passes // 2, np.zeros_like(weights.values)
        for pass_ in range(1, self.passes + 1):
            orders = (
                random.permutation(sentences),
                raw_random.permutation(len(raw.batch) if raw else 0),
            )
            loss = 0.0
            for labelled, unlabelled in zip(*(np.array_split(o, self.turns) for o in orders)):
                for sentence in labelled.tolist():
                    stop_if_cancelled()
                    loss += rule.step(weights, *rival(sentence))
                length = lambda_ * rule.rate / (1 + rule.rate * rule.decay * rule.steps)
                for sentence in unlabelled.tolist():
                    stop_if_cancelled()
                    assert raw
                    loss += lambda_ * raw.step(model, sentence, length)
            if pass_ == early:
                early_sum = early * weights.mean()
            value = loss + alpha / 2 * squares(weights.current())
            note = f"α = {alpha:g}, λ = {lambda_:g}, pass {pass_}: objective {value:.2f}."
            self.run.report(Progress("parser", pass_, self.passes, note))
        if not self.average:
            return weights.current()
        return (self.passes * weights.mean() - early_sum) / (self.passes - early)
