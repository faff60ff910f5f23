"""The networks' hyperparameters, and the schedule that they give for a training set."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tridep.errors import UsageError
from tridep.kernels.neural.products import PANEL

MOST_SIZE, MOST_EFFORT = 1024, 100
SMALL_TREEBANK = 20_000  # words
GROWTH = 0.7  # the words to read grow as this power of the words at hand
LEAST_EPOCHS, MOST_EPOCHS = 2, 80
ROTE_EPOCHS = 36  # from so many on, a network could learn its data by heart
LEAST_STEPS, USUAL_STEPS, USUAL_STEP = 300, 6000, 500
WARM_UP, COOL_DOWN = 0.03, 0.7  # shares of the steps
RESUMED_RATE, BRIEF_EPOCHS = 0.3, 3
FAMILIARITY = 10  # uses that a network's features are taken to have had before it is adapted
LAST_EPOCHS, LAST_RATE = 1.5, 0.12  # of a student's last pass, on the treebank alone


@dataclass(frozen=True)
class Config:
    networks: int  # whose scores are averaged
    size: int  # of an LSTM's state
    read: int  # words, for a small treebank
    most_read: int
    rate: float
    embedding_rates: tuple[float, float]  # alone; beside pretrained vectors, to lean on those
    dropout: float
    pretrained_dropout: float
    swaps: float  # the share of words that give way to another with their tags and label
    substitutions: float  # the share of sentences in which a subtree does
    perturbation: float  # the size of adversarial changes to the treebank's inputs
    weight: float  # beside the linear parser, which a network with none does without
    tag_weight: float
    tag_losses: tuple[float, float]  # the weights of each decision's, and of the combination's
    width: int = 128  # of a word's input
    decay: float = 0.5
    effort: float = 1.0  # times the usual steps


NAMES = "accurate", "student", "encoder"
TABLE: dict[str, tuple[Any, Any, Any]] = {
    "networks": (1, 1, 3),
    "size": (112, 128, 128),
    "read": (800_000, 420_000, 480_000),
    "most_read": (4_000_000, 40_000_000, 2_500_000),
    "rate": (0.005, 0.004, 0.005),
    "embedding_rates": ((0.1, 0.03), (0.045, 0.045), (0.025, 0.025)),
    "dropout": (0.16, 0.18, 0.23),
    "pretrained_dropout": (0.37, 0.18, 0.23),
    "swaps": (0.2, 0.25, 0),
    "substitutions": (1, 1, 0),
    "perturbation": (0.15, 0.15, 0),
    "weight": (1.3, 0, 4.0),
    "tag_weight": (5.0, 1.0, 10.0),
    "tag_losses": ((0.3, 1.5), (1, 0), (1, 0)),
}
CONFIGS = {name: Config(**{k: row[i] for k, row in TABLE.items()}) for i, name in enumerate(NAMES)}


@dataclass(frozen=True)
class NetworkOptions:
    size: int | None = field(
        default=None, metadata={"help": "the width of an LSTM's state (default: by the preset)"}
    )
    effort: float = field(
        default=1.0, metadata={"help": "how long a network trains, as a multiple of the usual"}
    )

    def __post_init__(self) -> None:
        if self.size is not None and self.size not in range(PANEL, MOST_SIZE + 1, PANEL):
            raise UsageError(f"--size takes a multiple of {PANEL}, up to {MOST_SIZE}.")
        if not 0 < self.effort <= MOST_EFFORT:
            raise UsageError(f"--effort takes a number above 0, up to {MOST_EFFORT}.")

    def config(self, runs_encoder: bool, has_silver: bool) -> Config:
        config = CONFIGS["encoder" if runs_encoder else "student" if has_silver else "accurate"]
        return replace(config, size=self.size or config.size, effort=self.effort)


@dataclass(frozen=True)
class Schedule:
    """`gold_share` of the steps come from the treebank, and so do all the `last_steps`."""

    config: Config
    steps: int
    words: int  # in a step
    gold_share: float = 1.0
    last_steps: int = 0
    familiarity: float = 0

    @classmethod
    def of(cls, config: Config, gold: int, silver: int = 0) -> "Schedule":
        """For so many words of the treebank and of a teacher."""
        total = gold + silver
        read = min(config.read * (total / SMALL_TREEBANK) ** GROWTH, config.most_read)
        read = np.clip(read, LEAST_EPOCHS * total, MOST_EPOCHS * total)
        words = int(min(max(USUAL_STEP, read / USUAL_STEPS), max(50, read / LEAST_STEPS)))
        steps = max(10, int(config.effort * read / words))
        config = _eased(config, float(min(1, read / total / ROTE_EPOCHS)), steps)
        if not silver:
            return cls(config, steps, words)
        share = float(np.clip(2 * gold / total, 0.08, 0.4))
        return cls(config, steps, words, share, round(LAST_EPOCHS * gold / words))

    def resumed(self, words: int, pace: float = 1.0) -> "Schedule":
        """Fewer and shorter steps on so many `words`, for a network that has learned before.

        At half the `pace` or less it reads them only briefly, and needs no noise against rote.
        """
        config, boldness = self.config, max(0.0, 2 * pace - 1)
        alone, beside = (rate * (2 - boldness) for rate in config.embedding_rates)
        config = replace(
            config,
            rate=RESUMED_RATE * config.rate,
            embedding_rates=(RESUMED_RATE * alone, RESUMED_RATE * beside),
            dropout=config.dropout * (0.75 + 0.25 * boldness),
            pretrained_dropout=config.pretrained_dropout * (0.75 + 0.25 * boldness),
            swaps=config.swaps * boldness,
            substitutions=config.substitutions * boldness,
            perturbation=config.perturbation * boldness,
            decay=config.decay * boldness,
        )
        brief, full = BRIEF_EPOCHS * words / self.words, max(min(self.steps, 100), self.steps // 5)
        steps = max(10, round(brief + boldness * (full - brief)))
        return replace(self, config=config, steps=steps, familiarity=FAMILIARITY * (1 - boldness))

    @property
    def total(self) -> int:
        return self.steps + self.last_steps

    def share(self, step: int) -> float:
        """Of the full rate. Raw text is seldom like the treebank, hence the last pass."""
        if step >= self.steps:
            return LAST_RATE * _rise_and_fall((step - self.steps + 0.5) / self.last_steps)
        return _rise_and_fall((step + 0.5) / self.steps)


def _rise_and_fall(done: float) -> float:
    return min(1, done / WARM_UP, (1 - done) / COOL_DOWN)


def _eased(config: Config, risk: float, steps: int) -> Config:
    """Data that is read only a few times runs less `risk` of being learned by heart."""
    alone, beside = config.embedding_rates
    return replace(
        config,
        embedding_rates=(alone / risk**0.5, beside / risk**0.5),
        dropout=config.dropout * (0.6 + 0.4 * risk),
        pretrained_dropout=config.pretrained_dropout * (0.6 + 0.4 * risk),
        swaps=config.swaps * risk,
        substitutions=config.substitutions * risk,
        decay=min(config.decay, 1000 / steps),
    )
