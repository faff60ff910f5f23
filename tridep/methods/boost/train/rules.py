"""How a round of boosting reweights the word pairs, and what its model counts for.

A rule sees the class that the parser gave each pair, not the one that the classifier likes best.
"""

from abc import ABC, abstractmethod

import numpy as np

from tridep.arrays import F64, I64, Mask
from tridep.methods.boost.train.pairs import NO_LINK

CLASSES = 3
LEAST_ERROR = 1e-4  # so that a perfect round has a finite vote


class Rule(ABC):
    """`weights` are the examples' weights, and `votes` the ensemble's, one for each round."""

    keeps_last = False  # the ensemble is just the last model

    def __init__(self, classes: I64, step: float) -> None:
        self.right, self.step = _marked(classes), step
        self.weights = np.ones(len(classes))
        self.votes: list[float] = []

    @abstractmethod
    def update(self, parsed: I64) -> None: ...

    def _vote(self, error: float) -> float:
        """log((1 - ε) / ε), times `step`. A round no better than chance has next to none."""
        error = min(max(error, LEAST_ERROR), 0.5 - LEAST_ERROR)
        self.votes.append(self.step * float(np.log((1 - error) / error)))
        return self.votes[-1]

    def _wrong(self, parsed: I64) -> Mask:
        return ~self.right[np.arange(len(parsed)), parsed]

    def _weigh(self, weights: F64) -> None:
        """The mean stays 1, so that the penalty means the same in every round."""
        self.weights = weights / weights.mean()


class Additive(Rule):
    """The paper's own: add a constant to each misparsed pair, and keep only the last model."""

    keeps_last = True

    def update(self, parsed: I64) -> None:
        self.weights = self.weights + self.step * self._wrong(parsed)
        self.votes = [0.0] * len(self.votes) + [1.0]


class Mistakes(Additive):
    """Our extension: only a missed link gains weight, since a wrong one becomes an example."""

    def __init__(self, classes: I64, step: float) -> None:
        super().__init__(classes, step)
        self.is_link = classes != NO_LINK

    def _wrong(self, parsed: I64) -> Mask:
        return super()._wrong(parsed) & self.is_link


class AdaBoostM1(Rule):
    """Freund and Schapire (1997)."""

    def update(self, parsed: I64) -> None:
        wrong = self._wrong(parsed)
        vote = self._vote(self.weights[wrong].sum() / self.weights.sum())
        self._weigh(self.weights * np.exp(vote * wrong))


class AdaBoostM2(Rule):
    """Freund and Schapire (1997): a weight for each pair and wrong class, and the pseudo-loss."""

    def __init__(self, classes: I64, step: float) -> None:
        super().__init__(classes, step)
        self.rivals = (~self.right).astype(float)

    def update(self, parsed: I64) -> None:
        losses = (self._wrong(parsed)[:, None] + _marked(parsed).astype(float)) / 2
        vote = self._vote((self.rivals * losses).sum() / self.rivals.sum())
        self.rivals *= np.exp(vote * losses)
        self.rivals /= self.rivals.sum()
        self._weigh(self.rivals.sum(axis=1))


class Logistic(Rule):
    """Collins, Schapire and Singer (2002): a wrong class weighs its chance under the votes."""

    def __init__(self, classes: I64, step: float) -> None:
        super().__init__(classes, step)
        self.tally = np.zeros(self.right.shape)

    def update(self, parsed: I64) -> None:
        rivals, chosen = self._rivals(), _marked(parsed)
        gained, lost = rivals[~self._wrong(parsed)].sum(), rivals[chosen].sum()
        self.tally += self._vote(lost / (gained + lost)) / 2 * chosen
        self._weigh(self._rivals().sum(axis=1))

    def _rivals(self) -> F64:
        odds = np.exp((self.tally - self.tally.max(axis=1, keepdims=True)).clip(-200))
        return ~self.right * odds / odds.sum(axis=1, keepdims=True)


def _marked(classes: I64) -> Mask:
    return np.eye(CLASSES, dtype=bool)[classes]


RULES: dict[str, type[Rule]] = {
    "mistakes": Mistakes,
    "additive": Additive,
    "m1": AdaBoostM1,
    "m2": AdaBoostM2,
    "logistic": Logistic,
}
