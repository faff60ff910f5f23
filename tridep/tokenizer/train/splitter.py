"""Learns where sentences end: a classifier of all tokens, and one that reviews the likely ends."""

from itertools import pairwise

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.train.run import Run
from tridep.core.train.softmax import Problem, Schedule
from tridep.core.train.task import folds
from tridep.kernels.text.sentences import LEAST_MARGIN, Reviewing, Stretches
from tridep.tokenizer.tokenizer import ENDS, GOES_ON, ONE_WORD, compile_token_keys
from tridep.tokenizer.train.spacing import Token
from tridep.tokenizer.train.templates import JOINTS, TOKENS
from tridep.tokenizer.train.traits import WordCounts

FIRST_SCHEDULE = Schedule(epochs=4, rate=0.08, dropout=0.15, most_bits=20)
REVIEW_SCHEDULE = Schedule(epochs=10, rate=0.03, dropout=0.3, most_bits=19)
SMALL_SCHEDULE = Schedule(epochs=12, rate=0.08, dropout=0.3, most_bits=19, margin=1.0)
FEW_JOINTS = 10_000  # so few need longer steps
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
    """The review learns from traits and margins that the other folds give, as for new text."""
    fold_of = folds(len(tokens), FOLDS)
    for start, stop in pairwise(np.flatnonzero(np.diff(fold_of, prepend=-1, append=-1))):
        traits = counts.traits(fold_of != fold_of[start])
        cuts = (np.unique(batch.offsets.clip(start, stop)) - start).astype(np.int32)
        Batch(batch.atoms[start:stop], cuts).run(Stretches(traits.index, traits.values))
    classes = np.array([(t.ends_sentence, ONE_WORD + (len(t.words) > 1)) for t in tokens], np.int32)
    classes[batch.offsets[1:] - 1, 0] = -1
    is_reviewed = (classes[:, 0] == ENDS).sum() >= LEAST_REVIEWED
    first = _train_first(batch, classes, fold_of if is_reviewed else fold_of[:0], run)
    if not is_reviewed:
        return first, None
    is_likely = batch["end_margin"].view(np.int32) > LEAST_MARGIN
    rows = np.flatnonzero(is_likely & (classes[:, 0] >= 0))
    batch.run(Reviewing())
    keys, ends = _keys(JOINTS, batch, rows), classes[rows, :1].copy()
    problem = Problem(JOINTS, keys, ends, np.array([0, 2], np.int32))
    schedule = REVIEW_SCHEDULE if len(rows) >= FEW_JOINTS else SMALL_SCHEDULE
    return first, problem.fit(np.arange(len(rows)), schedule, run.random("review"))


def _train_first(batch: Batch, classes: I32, fold_of: np.ndarray, run: Run) -> Classifier:
    """Leaves in `batch` the margins of classifiers that never saw the token."""
    keys = compile_token_keys(TOKENS).keys(batch.atoms, batch.offsets)
    problem = Problem(TOKENS, keys, classes, np.array([0, 2, 4], np.int32))
    for fold in np.unique(fold_of):
        inside = fold_of == fold
        classifier = problem.fit(np.flatnonzero(~inside), FIRST_SCHEDULE, run.random("sentences"))
        scores = classifier.scores(keys[inside])
        batch["end_margin"][inside] = scores[:, ENDS].astype(np.int32) - scores[:, GOES_ON]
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
