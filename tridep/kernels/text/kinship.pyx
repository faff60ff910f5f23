"""Finds the known forms that begin as a new word does, and so may have its lemma."""

cimport cython

import numpy as np

cdef enum:
    LEAST_SHARED = 2
    LONGEST_ENDING = 8
    MOST_SHORTFALL = 3  # letters that a relative may share fewer than the nearest does
    MOST_TRIED = 24


@cython.final
cdef class Kinship:
    """All threads share it. The `forms` are sorted, and each has a lemma and a class of UPOS."""

    def __init__(self, list forms, list lemmas, classes):
        if not len(forms) == len(lemmas) == len(classes):
            raise ValueError("each form needs a lemma and a class")
        texts = [*forms, *lemmas, " "]
        self.letters = np.array(["".join(texts)]).view(np.uint32)
        self.starts = np.cumsum([0, *map(len, texts)], dtype=np.int32)
        self.classes, self.count = classes, len(forms)

    cdef int find(self, Text word, u32 hidden_bits, Relative* found) noexcept nogil:
        """Write the nearest form of each of a few lemmas, and return their number.

        The word itself is passed over where its UPOS is among the `hidden_bits`.
        """
        cdef Py_ssize_t above = place_of(self, word), below = above - 1
        cdef Relative up = relative_at(self, above, word), down = relative_at(self, below, word)
        cdef Relative nearest
        cdef int count = 0, least = max(<int>LEAST_SHARED, word.length - <int>LONGEST_ENDING)
        for _ in range(MOST_TRIED):
            if up.shared >= down.shared:
                above += 1
                nearest, up = up, relative_at(self, above, word)
            else:
                below -= 1
                nearest, down = down, relative_at(self, below, word)
            if nearest.shared < least or count == MOST_RELATIVES:
                break
            if nearest.upos_bit & hidden_bits and is_equal(nearest.form, word):
                continue
            least = max(least, nearest.shared - <int>MOST_SHORTFALL)
            count = add(nearest, found, count)
        return count


cdef Py_ssize_t place_of(Kinship known, Text word) noexcept nogil:
    """That of the first form that does not sort before the word."""
    cdef Py_ssize_t low = 0, high = known.count, middle
    cdef Text form
    cdef int shared
    while low < high:
        middle = (low + high) // 2
        form = text_at(known, middle)
        shared = shared_start(form, word)
        if shared < word.length and (
            shared == form.length or (<u32*>form.data)[shared] < (<u32*>word.data)[shared]
        ):
            low = middle + 1
        else:
            high = middle
    return low


cdef inline Text text_at(Kinship known, Py_ssize_t place) noexcept nogil:
    cdef i32 start = known.starts[place]
    return Text(&known.letters[start], NULL, known.starts[place + 1] - start, 4)


cdef inline Relative relative_at(Kinship known, Py_ssize_t place, Text word) noexcept nogil:
    if not 0 <= place < known.count:
        return Relative(word, word, -1, 0)
    cdef Text form = text_at(known, place), lemma = text_at(known, known.count + place)
    return Relative(form, lemma, shared_start(form, word), 1u << (known.classes[place] & 31))


cdef inline int add(Relative relative, Relative* found, int count) noexcept nogil:
    """Of two forms of a lemma that share as much, the shorter counts."""
    cdef int i
    for i in range(count):
        if is_equal(found[i].lemma, relative.lemma):
            if relative.shared == found[i].shared and relative.form.length < found[i].form.length:
                found[i].form = relative.form
            found[i].upos_bit |= relative.upos_bit
            return count
    found[count] = relative
    return count + 1


cdef inline bint is_equal(Text one, Text other) noexcept nogil:
    return one.length == other.length == shared_start(one, other)
