"""The search for unusual words, against a plain reading of its rule."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex, hash_text
from tridep.kernels.text.glossing import replaced, unusual_words


def index(*words):
    return KeyIndex(np.array(list(map(hash_text, words)), np.uint32))


@given(st.lists(st.text("ab1-.«é😀", min_size=1, max_size=3), max_size=8))
def test_terms_unknown_marks_and_doubtful_characters_are_found_and_replaced(words):
    doubtful = np.array([chr(code) in "-é" for code in range(256)], np.uint8)

    def is_unusual(word):
        is_mark = not any(map(str.isalnum, word))
        return word == "ab" or (word not in (".", "-") if is_mark else bool(set(word) & set("-é")))

    found = unusual_words(forms := Forms(words), doubtful, index(".", "-"), index("ab"))
    assert found == [(row, word) for row, word in enumerate(words) if is_unusual(word)]
    changed = replaced(forms, {row: "x" for row, _ in found})
    assert changed.strings() == ["x" if is_unusual(word) else word for word in words]
