"""Tables of pretrained vectors, reduced to their principal components."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from tridep.arrays import F32, I8, U32
from tridep.core.train.task import Clusters
from tridep.errors import warn
from tridep.kernels.forms import fold_word
from tridep.kernels.hashing import hash_text
from tridep.nn.blas import one_blas_thread
from tridep.nn.pretrained import WordVectors
from tridep.sentence import Sentence

COMPONENTS = 256
MOST_SAMPLE = 40_000  # rows, from which the components are found


def word_table(
    words: list[str], vectors: F32, treebank: Sequence[Sentence], name: str
) -> WordVectors:
    keys, first = distinct_keys(list(map(fold_word, words)))
    known = set(words)
    forms = list(chain.from_iterable(sentence.forms for sentence in treebank))
    if (share := sum(f in known or f.lower() in known for f in forms) / len(forms)) < 0.3:
        warn(f"{name} has only {share:.0%} of the treebank's words. Give vectors of its language.")
    lengths = np.linalg.norm(vectors[first], axis=1, keepdims=True)
    return WordVectors(keys, *principal_components(vectors[first] / lengths.clip(1e-9)))


def distinct_keys(texts: list[str]) -> tuple[U32, np.ndarray]:
    keys = np.array(list(map(hash_text, texts)), np.uint32)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return keys[first], first


def principal_components(vectors: F32) -> tuple[I8, float]:
    """The principal components, half whitened, with a spread of 1."""
    with one_blas_thread():
        sample = vectors[:: 1 + len(vectors) // MOST_SAMPLE]
        mean = sample.mean(axis=0)
        variances, axes = np.linalg.eigh((sample - mean).T @ (sample - mean))
        weights = variances.clip(1e-4 * variances[-1] + 1e-12) ** -0.25
        axes = np.ascontiguousarray((axes * weights)[:, ::-1][:, :COMPONENTS])
        table = vectors @ axes - mean @ axes
    table *= 20 / (table.std() + 1e-12)
    return np.rint(table).clip(-127, 127).astype(np.int8), 1 / 20


def cluster_table(clusters: Clusters) -> WordVectors:
    """The vectors from which the clusters were made."""
    return WordVectors(clusters.keys, *principal_components(clusters.vectors))
