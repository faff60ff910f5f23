"""The abbreviations among a user's terms."""

import numpy as np

from tridep.core.key_map import KeyMap
from tridep.core.terms import Terms
from tridep.kernels.hashing import hash_text
from tridep.kernels.text.boundaries import ABBREVIATIONS


def with_terms(abbreviations: KeyMap, terms: Terms) -> KeyMap:
    """Each term that ends in a period may end a sentence, unless it is a known title."""
    words = [form[:-1] for form in terms.entries if form.endswith(".")]
    keys = np.unique(np.array(list(map(hash_text, words)), np.uint32))
    kinds = abbreviations.get(keys).clip(ABBREVIATIONS["trailing"])
    return abbreviations.updated(KeyMap(keys, kinds))
