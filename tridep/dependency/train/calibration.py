"""Fits the confidence of a parser on sentences that it has not seen."""

import numpy as np

from tridep.arrays import F64
from tridep.dependency.confidence import EVIDENCE
from tridep.dependency.parser import UNKNOWN, Parser
from tridep.dependency.train.examples import Examples
from tridep.dependency.train.pruner import chunks

MOST_SENTENCES = 1000
RIDGE = 2.0
NEWTON_STEPS = 20
USUAL = np.zeros(EVIDENCE)  # a tiny dev set stays near these weights
USUAL[1:4] = 0.3


def calibrate(parser: Parser, dev: Examples) -> list[float]:
    """The weights of a logistic regression from `evidence` to whether the head is right."""
    inputs, targets = [], []
    sample = np.linspace(0, len(dev) - 1, min(len(dev), MOST_SENTENCES)).astype(int)
    for sentences in chunks(dev.batch, sample):
        part = dev.take(sentences)
        heads = parser.parse(part.batch).heads
        known = part.heads != UNKNOWN
        inputs.append(parser.evidence(part.batch, heads)[known])
        targets.append((heads == part.heads)[known])
    return fit_logistic(np.concatenate(inputs), np.concatenate(targets), USUAL)


def fit_logistic(x: F64, y: np.ndarray, usual: F64) -> list[float]:
    """With a ridge around the `usual` weights."""
    weights = np.zeros(len(usual))
    for _ in range(NEWTON_STEPS):
        chances = 1 / (1 + np.exp(-(x @ weights).clip(-30, 30)))
        gradient = x.T @ (chances - y) + RIDGE * (weights - usual)
        curvature = (x.T * chances * (1 - chances)) @ x + RIDGE * np.eye(len(usual))
        weights -= np.linalg.solve(curvature, gradient)
    return weights.round(4).tolist()
