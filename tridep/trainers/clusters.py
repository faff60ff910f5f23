"""Word clusters from raw text: the SVD of word-by-context counts, then k-means."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from scipy import sparse
from sklearn.cluster import MiniBatchKMeans
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd
from threadpoolctl import threadpool_limits

from tridep.arrays import F32, F64, I32, U32
from tridep.features.batch import LEXICON_ATOMS, Batch
from tridep.kernels.hashing import KeyIndex
from tridep.pipeline.batching import batches
from tridep.pipeline.dependencies import column
from tridep.pipeline.lexicon import Lexicon
from tridep.progress import Progress
from tridep.sentence import Sentence
from tridep.trainers.examples import Run

MOST_WORDS = 60_000
COUNTED_WORDS = 1_000_000  # rarer ones are forgotten on the way, which bounds memory
LEAST_COUNT = 2
LEXICAL_COUNT = 30  # a word this frequent gets features of its own
CONTEXT_WORDS = 1000
CONTEXT_ENDINGS = 256  # a rarer neighbour is known by a hash of its shape and last letters
OFFSETS = (-2, -1, 1, 2)
DIMENSIONS = 80
CLUSTERS = {"cluster": 64, "subcluster": 400}
BATCH_WORDS = 200_000
RIDGE = 1.0


def induce_clusters(raw: Iterable[list[str]], treebank: list[Sentence], run: Run) -> Lexicon:
    """A lexicon of the frequent words, with the atoms that need no tags, and `guess`."""

    def text() -> Iterator[Batch]:
        unchecked = (Sentence(forms, line=1) for forms in raw)
        for sentences in batches(chain(treebank, unchecked), BATCH_WORDS):
            yield Batch.spell(column(sentences, "forms"), map(len, sentences))  # type: ignore[arg-type]

    run.report(Progress("word clusters", 0, 3))
    keys, counts = _vocabulary(text())
    index = KeyIndex(keys)
    run.report(Progress("word clusters", 1, 3))
    contexts, casing = _count_contexts(text(), index, len(keys))
    run.report(Progress("word clusters", 2, 3))
    seed = int(run.random("clusters").integers(1 << 31))
    atoms = {"word": counts >= LEXICAL_COUNT, "casing": np.digitize(casing, (0, 0.1, 0.5, 0.9))}
    with threadpool_limits(1):  # sums come out the same only in the same order
        vectors = _embed(contexts, seed)
        for name, count in CLUSTERS.items():
            means = MiniBatchKMeans(min(count, len(keys)), batch_size=4096, random_state=seed)
            atoms[name] = means.fit_predict(vectors, sample_weight=np.sqrt(counts)) + 1
        inputs = np.column_stack([vectors, casing.clip(0), casing < 0, np.ones(len(keys))])
        atoms["guess"] = _guess_tags(inputs, index, treebank)
    run.report(Progress("word clusters", 3, 3))
    blank = np.zeros(len(keys))
    entries = np.column_stack([atoms.get(name, blank) for name in LEXICON_ATOMS])
    return Lexicon(keys, entries.astype(np.uint32))


def _vocabulary(text: Iterable[Batch]) -> tuple[U32, F64]:
    """The keys of the frequent words, the commonest first, and their counts."""
    keys, counts = np.empty(0, np.uint32), np.empty(0)
    for batch in text:
        keys, places = np.unique(np.concatenate([keys, batch["lower"]]), return_inverse=True)
        totals = np.bincount(places, np.concatenate([counts, np.ones(len(batch.atoms))]))
        kept = np.argsort(-totals, kind="stable")[:COUNTED_WORDS]
        keys, counts = keys[kept], totals[kept].astype(np.float64)
    size = min(MOST_WORDS, max(2, np.count_nonzero(counts >= LEAST_COUNT)))
    return keys[:size], counts[:size]


def _count_contexts(
    text: Iterable[Batch], index: KeyIndex, size: int
) -> tuple[sparse.csr_array, F64]:
    """Each word's neighbours, and how often it has a capital within a sentence, or else -1."""
    width = CONTEXT_WORDS + CONTEXT_ENDINGS + 1
    counts = sparse.csr_array((size, len(OFFSETS) * width), dtype=np.float32)
    inner, capitals = np.zeros(size), np.zeros(size)
    for batch in text:
        words = index.find(batch["lower"])
        endings = CONTEXT_WORDS + (batch["s2"] ^ batch["shape"]) % CONTEXT_ENDINGS
        as_context = np.where((words >= 0) & (words < CONTEXT_WORDS), words, endings)
        sentence_of = np.repeat(np.arange(len(batch)), batch.lengths)
        rows = np.flatnonzero(words >= 0)
        neighbours = []
        for side, offset in enumerate(OFFSETS):
            others = (rows + offset).clip(0, len(words) - 1)
            inside = (others == rows + offset) & (sentence_of[others] == sentence_of[rows])
            neighbours.append(side * width + np.where(inside, as_context[others], width - 1))
        pairs = np.tile(words[rows], len(OFFSETS)), np.concatenate(neighbours)
        counts += sparse.coo_array((np.ones(len(pairs[0]), np.float32), pairs), counts.shape)
        rows = np.setdiff1d(rows, batch.offsets, assume_unique=True)
        inner += np.bincount(words[rows], minlength=size)
        capitals += np.bincount(words[rows], (batch["form"] != batch["lower"])[rows], size)
    return counts, np.where(inner > 0, capitals / inner.clip(1), -1)


def _embed(counts: sparse.csr_array, seed: int) -> F32:
    """Canonical correlation analysis of square-rooted counts (Stratos, Collins and Hsu 2015)."""
    roots = counts.sqrt()
    by_word, by_context = (np.sqrt(counts.sum(axis=axis)) + 1 for axis in (1, 0))
    scaled = sparse.diags_array(by_word**-0.5) @ roots @ sparse.diags_array(by_context**-0.375)
    rank = min(DIMENSIONS, *counts.shape)
    vectors, values, _ = randomized_svd(scaled.tocsr(), rank, n_iter=3, random_state=seed)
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
