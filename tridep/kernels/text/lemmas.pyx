"""Lemmas by edit rules. A rule is (lower the case, old start, new start, old end, new end)."""

cimport cython
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND

from tridep.kernels.characters cimport read_character, to_lower
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.stages cimport Sentences, Stage, words_of
from tridep.kernels.types cimport i32, u32

cdef enum:  # scratch buffers
    KEYS, CURSORS

# A word's keys that are yet to be tried, and the position of the last one in the index, or -1.
cdef struct Cursor:
    const u32* keys
    int left, position


@cython.final
cdef class Editing(Stage):
    """Edits each form by the rule of its first key that has one, and whose rule fits it.

    The stage finds the rules. `lemmas` then makes the strings, which needs the GIL.
    """

    cdef KeyMaker maker
    cdef KeyIndex index
    cdef const i32[::1] values
    cdef list rules
    cdef Cursor* cursors
    cdef Py_ssize_t count

    def __init__(self, KeyMaker maker, KeyIndex index, values, list rules):
        self.maker, self.index, self.values, self.rules = maker, index, values, rules

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t sentence
        cdef Words words
        cdef i32 word
        cdef Cursor* cursor = self.make_room(batch.offsets[batch.count])
        cdef u32* keys = <u32*>self.reserve(KEYS, self.count * self.maker.padded * sizeof(u32))
        for sentence in range(batch.count):
            words = words_of(batch, sentence)
            for word in range(1, words.count + 1):
                self.maker.make(words, &word, keys)
                cursor[0] = Cursor(keys, self.maker.count, -1)
                self.advance(cursor)
                cursor += 1
                keys += self.maker.padded
        return 0

    def lemmas(self, list forms, const u32[:, :] keys=None):
        """Of the batch that the stage last ran on, or else of words with these `keys`."""
        cdef Py_ssize_t word
        if keys is not None:
            self.make_room(keys.shape[0])
            for word in range(self.count):
                self.cursors[word] = Cursor(&keys[word, 0], keys.shape[1], -1)
                self.advance(self.cursors + word)
        cdef list edited = forms[:]
        cdef Cursor* cursor
        for word in range(min(self.count, len(forms))):
            cursor = self.cursors + word
            while cursor.position >= 0:
                lemma = edit(forms[word], self.rules[self.values[cursor.position]])
                if lemma:
                    edited[word] = lemma
                    break
                self.advance(cursor)
        self.count = 0
        return edited

    cdef Cursor* make_room(self, Py_ssize_t count) except NULL nogil:
        self.cursors, self.count = <Cursor*>self.reserve(CURSORS, count * sizeof(Cursor)), count
        return self.cursors

    cdef inline void advance(self, Cursor* cursor) noexcept nogil:
        cursor.position = -1
        while cursor.position < 0 and cursor.left:
            cursor.position = self.index.position(cursor.keys[0])
            cursor.keys += 1
            cursor.left -= 1


cpdef str edit(str form, tuple rule):
    """The form as the rule edits it, or nothing if the rule does not fit."""
    cdef str old_start = rule[1], new_start = rule[2], old_end = rule[3], new_end = rule[4]
    if <str>rule[0] and has_capitals(form):
        form = form.lower()
    if not (old_start or new_start or old_end or new_end):
        return form
    cdef Py_ssize_t start = len(old_start), end = len(form) - len(old_end)
    if start > end or not form.startswith(old_start) or not form.endswith(old_end):
        return ""
    return new_start + form[start:end] + new_end


cdef inline bint has_capitals(str form) except -1:
    cdef Py_ssize_t i
    cdef u32 character
    for i in range(len(form)):
        character = read_character(PyUnicode_KIND(form), PyUnicode_DATA(form), i)
        if character - 65 < 26 if character < 128 else to_lower(character) != character:
            return True
    return False
