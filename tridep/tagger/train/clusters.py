"""Word clusters from raw text: the SVD of word-by-context counts, then k-means."""

from collections.abc import Iterable, Iterator
from itertools import chain
from tempfile import TemporaryFile
from typing import IO

import numpy as np
from scipy import sparse
from sklearn.cluster import MiniBatchKMeans
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd
from threadpoolctl import threadpool_limits

from tridep.arrays import F32, F64, I32, U32
from tridep.core.batch import Batch
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.scratch import scratch_errors
from tridep.core.train.task import Clusters
from tridep.kernels.atoms import LEXICON_ATOMS
from tridep.kernels.columns import column
from tridep.kernels.hashing import KeyIndex
from tridep.progress import Progress
from tridep.sentence import Sentence

MOST_WORDS = 60_000
COUNTED_WORDS = 1_000_000  # rarer ones are forgotten on the way, which bounds memory
LEXICAL_COUNT = 30  # a word this frequent gets features of its own
CONTEXT_WORDS = 1000
CONTEXT_ENDINGS = 256  # a rarer neighbour is known by a hash of its shape and last letters
CONTEXTS = CONTEXT_WORDS + CONTEXT_ENDINGS + 1  # the last is the sentence's edge
OFFSETS = (-2, -1, 1, 2)
DIMENSIONS = 94
CLUSTERS = {"cluster": 64, "subcluster": 400}
BATCH_WORDS = 200_000
RIDGE = 1.0
WORD = np.dtype([("key", "u4"), ("ending", "u2"), ("capital", "?"), ("first", "?")])


def induce_clusters(raw: Iterable[list[str]], treebank: list[Sentence], run: Run) -> Clusters:
    run.report(Progress("word clusters", 0, 3))
    with scratch_errors(), TemporaryFile() as spool:  # far quicker to read again than the text
        size = 0
        for sentences in _batches(chain((sentence.forms for sentence in treebank), raw)):
            np.save(spool, _words(sentences))
            size += 1
        keys, counts = _vocabulary(_replay(spool, size))
        run.report(Progress("word clusters", 1, 3))
        index = KeyIndex(keys)
        contexts, casing = _count_contexts(_replay(spool, size), index, len(keys))
    run.report(Progress("word clusters", 2, 3))
    seed = int(run.random("clusters").integers(1 << 31))
    atoms = {"word": counts >= LEXICAL_COUNT, "casing": np.digitize(casing, (0, 0.1, 0.5, 0.9))}
    with threadpool_limits(1):  # sums come out the same only in the same order
        vectors = _embed(contexts, seed)
        for name, count in CLUSTERS.items():
            means = MiniBatchKMeans(min(count, len(keys)), batch_size=4096, random_state=seed)
            atoms[name] = means.fit_predict(vectors, sample_weight=np.sqrt(counts)) + 1
        vectors = np.column_stack([vectors, casing.clip(0) / 2, (casing < 0) / 2])
        atoms["guess"] = _guess_tags(
            np.column_stack([vectors, np.ones(len(keys))]), index, treebank
        )
    run.report(Progress("word clusters", 3, 3))
    blank = np.zeros(len(keys))
    entries = np.column_stack([atoms.get(name, blank) for name in LEXICON_ATOMS])
    vectors -= vectors.mean(axis=0)
    return Clusters(keys, entries.astype(np.uint32), vectors.astype(np.float32))


def _batches(sentences: Iterator[list[str]]) -> Iterator[list[list[str]]]:
    batch, size = [], 0
    for forms in sentences:
        batch.append(forms)
        size += len(forms)
        if size >= BATCH_WORDS:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _words(sentences: list[list[str]]) -> np.ndarray:
    batch = Batch.spell(list(chain.from_iterable(sentences)), map(len, sentences))
    words = np.zeros(len(batch.atoms), WORD)
    words["key"], words["capital"] = batch["lower"], batch["form"] != batch["lower"]
    words["ending"] = (batch["s2"] ^ batch["shape"]) % CONTEXT_ENDINGS
    words["first"][batch.offsets[:-1]] = True
    return words


def _replay(spool: IO[bytes], batches: int) -> Iterator[np.ndarray]:
    spool.seek(0)
    for _ in range(batches):
        stop_if_cancelled()
        yield np.load(spool)


def _vocabulary(text: Iterable[np.ndarray]) -> tuple[U32, F64]:
    """The keys of the frequent words, the commonest first, and their counts."""
    keys, counts = np.empty(0, np.uint32), np.empty(0)
    for batch in text:
        keys, places = np.unique(np.concatenate([keys, batch["key"]]), return_inverse=True)
        totals = np.bincount(places, np.concatenate([counts, np.ones(len(batch))]))
        kept = np.argsort(-totals, kind="stable")[:COUNTED_WORDS]
        keys, counts = keys[kept], totals[kept].astype(np.float64)
    return keys[:MOST_WORDS], counts[:MOST_WORDS]


def _count_contexts(
    text: Iterable[np.ndarray], index: KeyIndex, size: int
) -> tuple[sparse.csr_array, F64]:
    """Each word's contexts, and how often it has a capital within a sentence, or else -1.

    A word's own ending is a context too. It counts once, so it matters only to a rare word.
    """
    counts = sparse.csr_array((size, len(OFFSETS) * CONTEXTS), dtype=np.float32)
    inner, capitals, own = np.zeros(size), np.zeros(size), np.zeros(size, int)
    for batch in text:
        words = index.find(batch["key"].copy())
        is_context = (words >= 0) & (words < CONTEXT_WORDS)
        as_context = np.where(is_context, words, CONTEXT_WORDS + batch["ending"])
        sentence_of = np.cumsum(batch["first"])
        rows = np.flatnonzero(words >= 0)
        neighbours = []
        for side, offset in enumerate(OFFSETS):
            others = (rows + offset).clip(0, len(words) - 1)
            inside = (others == rows + offset) & (sentence_of[others] == sentence_of[rows])
            neighbours.append(side * CONTEXTS + np.where(inside, as_context[others], CONTEXTS - 1))
        pairs = np.tile(words[rows], len(OFFSETS)), np.concatenate(neighbours)
        counts += sparse.coo_array((np.ones(len(pairs[0]), np.float32), pairs), counts.shape)
        own[words[rows]] = batch["ending"][rows]
        rows = rows[~batch["first"][rows]]
        inner += np.bincount(words[rows], minlength=size)
        capitals += np.bincount(words[rows], batch["capital"][rows], size)
    endings = sparse.coo_array((np.ones(size), (np.arange(size), own)), (size, CONTEXT_ENDINGS))
    return sparse.hstack([counts, endings], "csr"), np.where(inner, capitals / inner.clip(1), -1)


def _embed(counts: sparse.csr_array, seed: int) -> F32:
    """Canonical correlation analysis of square-rooted counts (Stratos, Collins and Hsu 2015)."""
    by_word, by_context = (np.sqrt(counts.sum(axis=axis)) + 1 for axis in (1, 0))
    weights = by_context**-0.6
    weights[:-CONTEXT_ENDINGS] /= np.repeat(np.abs(OFFSETS), CONTEXTS)
    scaled = sparse.diags_array(by_word**-0.5) @ counts.sqrt() @ sparse.diags_array(weights)
    rank = min(DIMENSIONS, *counts.shape)
    vectors, values, _ = randomized_svd(
        scaled.astype(np.float32), rank, n_iter=2, random_state=seed
    )
    return normalize(vectors * values**0.5).astype(np.float32)


def _guess_tags(inputs: F64, index: KeyIndex, treebank: list[Sentence]) -> I32:
    """The two likeliest UPOS of each word, by ridge regression from its vector.

    A word of the treebank is left out of its own regression, or its guess would seem too good.
    """
    words = index.find(Batch.spell(column(treebank, "forms"), map(len, treebank))["lower"])
    names, tags = np.unique(column(treebank, "upos"), return_inverse=True)
    uses = np.zeros((len(inputs), len(names) + 1))
    np.add.at(uses, (words[words >= 0], tags[words >= 0]), 1)
    known = np.flatnonzero(uses.any(axis=1))
    x, y = inputs[known], normalize(uses, "l1")[known]
    inverse = np.linalg.inv(x.T @ x + RIDGE * np.eye(x.shape[1]))
    shares = inputs @ (inverse @ (x.T @ y))
    leverage = np.einsum("ij,ij->i", x @ inverse, x)[:, None]
    shares[known] = (shares[known] - leverage * y) / (1 - leverage)
    ranked = np.argsort(-shares, axis=1, kind="stable")[:, :2]
    first, second = np.take_along_axis(shares, ranked, axis=1).T
    return 1 + ranked[:, 0] + len(uses.T) * np.where(first - second < 0.3, 1 + ranked[:, 1], 0)
