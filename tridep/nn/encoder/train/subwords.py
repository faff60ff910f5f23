"""The part of an encoder's embeddings that a treebank's language needs."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from tridep.errors import InputError
from tridep.kernels.forms import fold_word
from tridep.kernels.neural.subwords import LONGEST_PIECE
from tridep.nn.encoder.subwords import Subwords
from tridep.nn.train.tables import distinct_keys, principal_components
from tridep.sentence import Sentence

LEAST_SCRIPT_SHARE = 0.005  # of a treebank's letters, for a script to be its own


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
    keys, first = distinct_keys([pieces.texts[row] for row in rows])
    table, scale = principal_components(pieces.table[pieces.rows[rows[first]]])
    return Subwords(keys, pieces.costs[rows[first]], table, table, scale, pieces.lower)


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]
