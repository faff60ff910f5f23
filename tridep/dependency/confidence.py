"""The probability that a word's head is right.

The sentence is parsed again many times with jittered scores (Mejer and Crammer 2012). A logistic
regression, fitted on the dev sentences, weighs how often the head survives with other evidence.
"""

import numpy as np

from tridep.arrays import F64, I32
from tridep.core.batch import Batch
from tridep.dependency.parser import UNKNOWN, Candidates, Parser
from tridep.errors import require
from tridep.kernels.dependency.graph import Decoder

EVIDENCE = 8  # kinds of it
SAMPLES = 16
NOISES = (1.5, 4.0)  # in units of the margin that training asks for


def jitter_evidence(decoder: Decoder, candidates: Candidates, batch: Batch, heads: I32) -> F64:
    """`EVIDENCE` columns for each word. The candidates' scores are logits."""
    votes = np.empty((len(heads), len(NOISES)))
    for sentence in range(len(batch)):
        decoder.load(sentence)
        words = batch.span(sentence)
        for column, noise in enumerate(NOISES):
            votes[words, column] = decoder.votes(heads[words], SAMPLES, noise)
    odds = np.exp(candidates.scores.astype(np.float64))
    is_chosen = candidates.heads == np.repeat(heads, np.diff(candidates.starts))
    chance = odds[is_chosen] / np.add.reduceat(odds, candidates.starts[:-1])
    return evidence_of(batch, heads, (votes + 0.5) / (SAMPLES + 1), chance)


def evidence_of(batch: Batch, heads: I32, survivals: F64, chance: F64) -> F64:
    """`survivals` has a column for weak and for strong jitter. `chance` is the parser's own."""
    shares = np.column_stack([survivals, chance.clip(0.002, 0.998)])
    is_doubtful = batch["rival"] > 0
    head_rows = np.repeat(batch.offsets[:-1], batch.lengths) + np.maximum(heads - 1, 0)
    doubts = np.add.reduceat(1 - shares[:, 1], batch.offsets[:-1]) / batch.lengths
    return np.column_stack(
        [
            np.ones(len(heads)),
            np.log(shares / (1 - shares)),
            is_doubtful,
            is_doubtful[head_rows] & (heads > 0),
            batch["ambiguity"] == 0,
            np.repeat(doubts, batch.lengths),
        ]
    )


def require_calibration(calibration: list[float] | None) -> None:
    weights = [0.0] * EVIDENCE if calibration is None else calibration
    fits = len(weights) == EVIDENCE and max(map(abs, weights)) < 1e6
    require(fits, "the calibration is malformed")


def confidences(parser: Parser, batch: Batch, heads: I32, given: I32 | None) -> F64:
    """A head that was `given` is certain."""
    logits = (parser.evidence(batch, heads, given) * np.array(parser.calibration)).sum(axis=1)
    chances = 1 / (1 + np.exp(-logits.clip(-30, 30)))
    return chances if given is None else np.where(given == UNKNOWN, chances, 1.0)
