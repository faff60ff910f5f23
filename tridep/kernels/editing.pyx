"""Makes strings for whole batches: lemmas by edit rules, and tokens by their spans."""

import numpy as np

from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.types cimport i32, u32


def edit_words(list forms, const u32[:, :] keys, KeyIndex index, const i32[::1] values, list rules):
    """Edit each form by the rule of its first key that has one, and whose rule fits it.

    A rule is (lower the case, old start, new start, old end, new end).
    """
    cdef i32[:, ::1] found = np.empty((len(forms), 2), np.int32)
    cdef Py_ssize_t word
    cdef list edited = forms[:]
    with nogil:
        for word in range(found.shape[0]):
            advance(&keys[word, 0], keys.shape[1], index, 0, &found[word, 0])
    for word in range(found.shape[0]):
        while found[word, 1] >= 0:
            lemma = edit(forms[word], rules[values[found[word, 1]]])
            if lemma:
                edited[word] = lemma
                break
            advance(&keys[word, 0], keys.shape[1], index, found[word, 0], &found[word, 0])
    return edited


cdef inline void advance(
    const u32* keys, int count, KeyIndex index, int level, i32* found
) noexcept nogil:
    """Write the level after the next key that is in the index, and that key's position."""
    cdef i32 position = -1
    while position < 0 and level < count:
        position = index.position(keys[level])
        level += 1
    found[0], found[1] = level, position


cpdef str edit(str form, tuple rule):
    """The form as the rule edits it, or nothing if the rule does not fit."""
    cdef str old_start = rule[1], new_start = rule[2], old_end = rule[3], new_end = rule[4]
    if rule[0] and not form.islower():
        form = form.lower()
    if not (old_start or new_start or old_end or new_end):
        return form
    cdef Py_ssize_t start = len(old_start), end = len(form) - len(old_end)
    if start > end or not form.startswith(old_start) or not form.endswith(old_end):
        return ""
    return new_start + form[start:end] + new_end


def cut_text(str text, const i32[::1] starts, const i32[::1] ends):
    return [text[starts[i]:ends[i]] for i in range(starts.shape[0])]
