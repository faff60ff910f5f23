"""Learns from an encoder where words end, if the linear segmenter often errs."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, F64, I32, Mask
from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.nn.encoder.encoder import Encoder
from tridep.progress import Progress
from tridep.sentence import Sentence
from tridep.tokenizer.probe import AFTER, AROUND, BEFORE, Neighbours, Probe
from tridep.tokenizer.segmenter import Segmenter
from tridep.tokenizer.train.spacing import Token, paragraphs, written
from tridep.tokenizer.train.tokenizer import sample, train_segmenter

PASSAGE = 200  # tokens
HELD_OUT = 0.1  # of the passages: the last ones, so that few of their documents were seen
MOST_LEARNED, MOST_HELD_OUT = 200, 30  # passages for the encoder
LEAST_ERRORS = 0.015  # wrong gaps for each token, from which the encoder is worth its time
MOST_LEFT = 0.9  # of those errors, for the probe to be kept
PENALTY, ITERATIONS = 100.0, 40
TRUSTS = (2.0, 1.0, 4.0)  # in the probe, beside the linear segmenter


class Gaps(NamedTuple):
    """Those that a segmenter's gate leaves open, with its logits and the truth."""

    texts: list[str]
    places: I32
    logits: F32
    ends: Mask

    @classmethod
    def of(cls, segmenter: Segmenter, passages: list[list[Token]]) -> "Gaps":
        texts, cutter = list(map(written, passages)), segmenter.cutter()
        cutter.load(texts)
        cutter.decide()
        places, margins = cutter.open_gaps()
        lasts = set()
        for number, tokens in enumerate(passages):
            stops = np.cumsum([len(token.form) + token.spaced for token in tokens]).tolist()
            lasts |= {(number, stop - token.spaced - 1) for stop, token in zip(stops, tokens)}
        ends = np.array([(number, left) in lasts for number, left, _ in places.tolist()], bool)
        return cls(texts, places, margins * np.float32(segmenter.classifier.scale), ends)

    def errors(self, added: F32 | float = 0) -> int:
        return int(np.count_nonzero((self.logits + added >= 0) != self.ends))


def train_probe(sentences: Sequence[Sentence], encoder: Encoder, run: Run) -> Probe | None:
    passages = [
        tokens[first : first + PASSAGE]
        for tokens in paragraphs(sample(sentences))[0]
        for first in range(0, len(tokens), PASSAGE)
    ]
    cut = len(passages) - int(HELD_OUT * len(passages))
    if cut == len(passages):
        return None
    seen, unseen = passages[:cut], _spread(passages[cut:], MOST_HELD_OUT)
    segmenter = train_segmenter(seen, run)
    trial = Gaps.of(segmenter, unseen)
    if trial.errors() < LEAST_ERRORS * sum(map(len, unseen)):
        return None
    lessons = Gaps.of(segmenter, _spread(seen, MOST_LEARNED))
    if not len(lessons.ends):
        return None
    probe = _fitted(_read(lessons, encoder, run), lessons.ends)
    logits = probe.logits(_read(trial, encoder, run))
    trust = min(TRUSTS, key=lambda trust: trial.errors(trust * logits))
    if trial.errors(trust * logits) > MOST_LEFT * trial.errors():
        return None
    return Probe(trust * probe.weights, trust * probe.biases)


def _spread(passages: list[list[Token]], most: int) -> list[list[Token]]:
    """An even sample, of as many tokens as `most` full passages have."""
    share = most * PASSAGE / sum(map(len, passages))
    return [passage for number, passage in enumerate(passages) if number * share % 1 < share]


def _read(gaps: Gaps, encoder: Encoder, run: Run) -> Neighbours:
    """Only the mean of the encoder's layers is kept, which is the first part of a state."""

    def read(places: I32) -> Neighbours:
        stop_if_cancelled()
        found = Neighbours.of(encoder, gaps.texts, places)
        run.report(Progress("encoder for the tokenizer", places[-1, 0] + 1, gaps.places[-1, 0] + 1))
        return found._replace(states=found.states[:, : encoder.layer_width].copy())

    groups = np.cumsum(list(map(len, gaps.texts)))[gaps.places[:, 0]] // (20 * PASSAGE)
    tasks = [partial(read, p) for p in np.split(gaps.places, np.flatnonzero(np.diff(groups)) + 1)]
    states, lefts, rights = zip(*run_all(tasks, run.threads))
    firsts = np.repeat(np.cumsum([0, *map(len, states[:-1])]), list(map(len, lefts)))
    return Neighbours(np.vstack(states), np.hstack(lefts) + firsts, np.hstack(rights) + firsts)


def _fitted(gaps: Neighbours, ends: Mask) -> Probe:
    """Minimises the log loss + PENALTY / 2 × |weights|², on states of spread 1."""
    from scipy.optimize import minimize
    from scipy.special import expit
    from threadpoolctl import threadpool_limits

    states, is_inside = gaps.states, gaps.left == gaps.right
    mean, spread = states.mean(axis=0), states.std(axis=0) + np.float32(1e-3)
    states -= mean
    states /= spread
    lever = len(mean) ** 0.5  # the biases' input, so large that the penalty spares them

    def loss(flat: F64) -> tuple[float, F64]:
        stop_if_cancelled()
        weights = flat.reshape(-1, 3).astype(np.float32)
        logits = gaps.logits(states @ weights[:-1] + lever * weights[-1]).astype(float)
        errors, of_scores = expit(logits) - ends, np.zeros((len(states), 3), np.float32)
        np.add.at(of_scores, (gaps.left, np.where(is_inside, AROUND, BEFORE)), errors)
        np.add.at(of_scores[:, AFTER], gaps.right, errors * ~is_inside)
        gradient = np.vstack([states.T @ of_scores, lever * of_scores.sum(axis=0)]).ravel()
        total = (np.logaddexp(0, logits) - ends * logits).sum() + PENALTY / 2 * flat @ flat
        return total, gradient + PENALTY * flat

    with threadpool_limits(1):
        start, limit = np.zeros(3 * len(mean) + 3), {"maxiter": ITERATIONS}
        found = minimize(loss, start, jac=True, method="L-BFGS-B", options=limit).x.reshape(-1, 3)
        weights = found[:-1] / spread[:, None]
        biases = lever * found[-1] - mean @ weights
    return Probe(weights.astype(np.float32), biases.astype(np.float32))
