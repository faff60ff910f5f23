"""Learns where sentences end: a classifier of all tokens, and one that reviews the likely ends."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.train.run import Run
from tridep.core.train.softmax import Problem, Schedule
from tridep.core.train.task import folds
from tridep.kernels.text.sentences import LEAST_MARGIN, TOKEN_ATOMS, Reviewing, Stretches
from tridep.tokenizer.tokenizer import ENDS, GOES_ON, ONE_WORD, compile_token_keys
from tridep.tokenizer.train.spacing import Token
from tridep.tokenizer.train.templates import JOINTS, TOKENS
from tridep.tokenizer.train.traits import WordCounts

FIRST_SCHEDULE = Schedule(epochs=4, rate=0.08, dropout=0.15, most_bits=20)
REVIEW_SCHEDULE = Schedule(epochs=10, rate=0.03, dropout=0.3, most_bits=19)
FOLDS = 5
LEAST_REVIEWED = 300  # sentences, for a review to be learned


def spell_tokens(text: list[list[Token]]) -> Batch:
    batch = Batch.spell([token.form for tokens in text for token in tokens], map(len, text))
    batch["spaced"][:] = [token.spaced for tokens in text for token in tokens]
    batch["spaced"][batch.offsets[1:] - 1] = True
    return batch


def train_splitter(
    tokens: list[Token], batch: Batch, counts: WordCounts, run: Run
) -> tuple[Classifier, Classifier | None]:
    """Leaves in `batch` the traits that the other folds know of each token, as for new text."""
    bounds = np.searchsorted(folds(len(tokens), FOLDS), np.arange(FOLDS + 1)).tolist()
    parts = [slice(start, stop) for start, stop in pairwise(bounds) if start < stop]
    for part, others in _with_others(parts):
        traits = counts.traits(others)
        cuts = np.unique(batch.offsets.clip(part.start, part.stop)) - part.start
        Batch(batch.atoms[part], cuts.astype(np.int32)).run(Stretches(traits.index, traits.values))
    classes = np.array([(t.ends_sentence, ONE_WORD + (len(t.words) > 1)) for t in tokens], np.int32)
    classes[batch.offsets[1:] - 1, 0] = -1
    first = _train_first(batch, classes, parts, run)
    if (classes[:, 0] == ENDS).sum() < LEAST_REVIEWED:
        return first, None
    rows = np.flatnonzero((batch["end_margin"].view(np.int32) > LEAST_MARGIN) & (classes[:, 0] >= 0))
    batch.run(Reviewing())
    keys = _keys(JOINTS, batch, rows)
    problem = Problem(JOINTS, keys, classes[rows, :1].copy(), np.array([0, 2], np.int32))
    return first, problem.fit(np.arange(len(rows)), REVIEW_SCHEDULE, run.random("review"))


def _with_others(parts: list[slice]) -> Iterator[tuple[slice, np.ndarray]]:
    rows = np.arange(parts[-1].stop)
    return ((part, np.delete(rows, part) if len(parts) > 1 else rows) for part in parts)


def _train_first(batch: Batch, classes: I32, parts: list[slice], run: Run) -> Classifier:
    """Leaves in `batch` the margins of classifiers that never saw the token."""
    keys = compile_token_keys(TOKENS).keys(batch.atoms, batch.offsets)
    problem = Problem(TOKENS, keys, classes, np.array([0, 2, 4], np.int32))
    for part, others in _with_others(parts):
        scores = problem.fit(others, FIRST_SCHEDULE, run.random("sentences")).scores(keys[part])
        batch["end_margin"][part] = scores[:, ENDS].astype(np.int32) - scores[:, GOES_ON]
    return problem.fit(np.arange(len(keys)), FIRST_SCHEDULE, run.random("sentences"))


def _keys(templates: list[str], batch: Batch, rows: np.ndarray) -> np.ndarray:
    """Those of `rows`, made a few passages at a time to save memory."""
    maker, found = compile_token_keys(templates), []
    for first in range(0, len(batch), 200):
        offsets = batch.offsets[first : first + 201]
        start, stop = offsets[0], offsets[-1]
        keys = maker.keys(batch.atoms[start:stop], offsets - start)
        found.append(keys[rows[(start <= rows) & (rows < stop)] - start])
    return np.concatenate(found)
