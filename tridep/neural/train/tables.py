"""Tables of vectors from elsewhere: an encoder's subwords, or a file of word vectors."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from tridep.arrays import F32, I8, U32
from tridep.core.train.task import Clusters
from tridep.errors import InputError, warn
from tridep.kernels.forms import fold_word
from tridep.kernels.hashing import hash_text
from tridep.kernels.neural.subwords import LONGEST_PIECE
from tridep.neural.blas import one_blas_thread
from tridep.neural.outside import Subwords, WordVectors
from tridep.sentence import Sentence

COMPONENTS = 256
LEAST_SCRIPT_SHARE = 0.005  # of a treebank's letters, for a script to be its own
MOST_SAMPLE = 40_000  # rows, from which the components are found


def cut_subwords(pieces: Any, treebank: Sequence[Sentence]) -> Subwords:
    """The `pieces` that are in the treebank's alphabet, or are one letter of its script."""
    text = "".join(fold_word(form) for sentence in treebank for form in sentence.forms)
    letters = Counter(filter(str.isalpha, text.lower()))
    scripts: Counter[str] = Counter()
    for letter, count in letters.items():
        scripts[_script(letter)] += count
    own = {name for name, count in scripts.items() if count >= LEAST_SCRIPT_SHARE * letters.total()}
    alphabet = {letter for letter in letters if _script(letter) in own}

    def is_needed(piece: str) -> bool:
        strange = [c for c in piece.lower() if c.isalpha() and c not in alphabet]
        if len(piece.strip()) == 1 and strange:
            return strange[0] in letters or _script(strange[0]) in own
        return not strange and "\ufffd" not in piece and 0 < len(piece) <= LONGEST_PIECE

    rows = np.flatnonzero(list(map(is_needed, pieces.texts)))
    if not len(rows):
        raise InputError("the encoder has no subwords in the treebank's script. Try --vectors.")
    keys, first = _distinct_keys([pieces.texts[row] for row in rows])
    table, scale = _components(pieces.table[pieces.rows[rows[first]]])
    return Subwords(keys, pieces.costs[rows[first]], table, table, scale, pieces.lower)


def word_table(
    words: list[str], vectors: F32, treebank: Sequence[Sentence], name: str
) -> WordVectors:
    keys, first = _distinct_keys(list(map(fold_word, words)))
    known = set(words)
    forms = list(chain.from_iterable(sentence.forms for sentence in treebank))
    if (share := sum(f in known or f.lower() in known for f in forms) / len(forms)) < 0.3:
        warn(f"{name} has only {share:.0%} of the treebank's words. Give vectors of its language.")
    lengths = np.linalg.norm(vectors[first], axis=1, keepdims=True)
    return WordVectors(keys, *_components(vectors[first] / lengths.clip(1e-9)))


def _distinct_keys(texts: list[str]) -> tuple[U32, np.ndarray]:
    keys = np.array(list(map(hash_text, texts)), np.uint32)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return keys[first], first


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]


def _components(vectors: F32) -> tuple[I8, float]:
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
    return WordVectors(clusters.keys, *_components(clusters.vectors))
