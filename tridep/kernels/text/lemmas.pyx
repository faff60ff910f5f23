"""Lemmas by edit rules. A rule is (case, old start, new start, old end, new end)."""

cimport cython
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.stdint cimport uint64_t

from tridep.kernels.characters cimport read_character, to_lower
from tridep.kernels.hashing cimport KeyIndex, fold_word
from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.stages cimport Sentences, Stage, words_of
from tridep.kernels.text.guessing cimport Context, Guesser
from tridep.kernels.types cimport i32, u32

cdef enum:
    MOST_GUESSES = 10_000
    LONGEST_REMEMBERED = 48

cdef enum:  # scratch buffers
    KEYS, CURSORS, CONTEXTS

# A word's keys that are yet to be tried, and the position of the last one in the index, or -1.
cdef struct Cursor:
    const u32* keys
    int left, position


@cython.final
cdef class Editing(Stage):
    """Edits each form by the rule of its first key that has one, and whose rule fits it.

    The `guesser` has the words without a rule. The stage finds the rules. `lemmas` then makes the
    strings, which needs the GIL.
    """

    cdef KeyMaker maker
    cdef KeyIndex index
    cdef const i32[::1] values
    cdef list rules
    cdef Guesser guesser
    cdef dict guesses
    cdef Cursor* cursors
    cdef Context* contexts  # of the words without a rule
    cdef Py_ssize_t count

    def __init__(self, KeyMaker maker, KeyIndex index, values, list rules, Guesser guesser=None):
        self.maker, self.index, self.values, self.rules = maker, index, values, rules
        self.guesser, self.guesses = guesser, {}

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t sentence
        cdef Words words
        cdef i32 word
        cdef Cursor* cursor = self.make_room(batch.offsets[batch.count])
        cdef u32* keys = <u32*>self.reserve(KEYS, self.count * self.maker.padded * sizeof(u32))
        self.contexts = <Context*>self.reserve(CONTEXTS, self.count * sizeof(Context))
        cdef Context* context = self.contexts
        for sentence in range(batch.count):
            words = words_of(batch, sentence)
            for word in range(1, words.count + 1):
                self.maker.make(words, &word, keys)
                cursor[0] = Cursor(keys, self.maker.count, -1)
                self.advance(cursor)
                if cursor.position < 0 and self.guesser is not None:
                    self.guesser.read(words, word, context)
                    context += 1
                cursor += 1
                keys += self.maker.padded
        return 0

    def lemmas(self, list forms, const u32[:, :] keys=None):
        """Of the batch that the stage last ran on, or else by these `keys` and with no guess."""
        cdef Py_ssize_t word
        cdef const Context* context = self.contexts if self.guesser and keys is None else NULL
        cdef str form
        if keys is not None:
            self.make_room(keys.shape[0])
            for word in range(self.count):
                self.cursors[word] = Cursor(&keys[word, 0], keys.shape[1], -1)
                self.advance(self.cursors + word)
        cdef list edited = forms[:]
        cdef Cursor* cursor
        for word in range(min(self.count, len(forms))):
            cursor = self.cursors + word
            form = edited[word] = fold_word(forms[word])
            if cursor.position < 0 and context:
                edited[word] = self.guess(form, context)
                context += 1
            while cursor.position >= 0:
                lemma = edit(form, self.rules[self.values[cursor.position]])
                if lemma:
                    edited[word] = lemma
                    break
                self.advance(cursor)
        self.count = 0
        return edited

    cdef str guess(self, str form, const Context* context):
        """New words tend to come again, so the last `MOST_GUESSES` or fewer are remembered."""
        cdef uint64_t digest = context.upos_bit | <uint64_t>context.upos << 32
        cdef int t
        for t in range(self.guesser.maker.count):
            digest = (digest ^ digest >> 29 ^ context.keys[t]) * 0x9E3779B97F4A7C15ULL
        lemma = self.guesses.get(key := (form, digest))
        if lemma is None:
            if len(self.guesses) == MOST_GUESSES:
                self.guesses.clear()
            lemma = self.guesser.guess(form, context)
            if len(form) <= LONGEST_REMEMBERED:
                self.guesses[key] = lemma
        return lemma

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
    cdef str case = rule[0]
    if case and has_capitals(form):
        form = form.lower()
    cdef Py_ssize_t start = len(old_start), end = len(form) - len(old_end)
    if old_start or new_start or old_end or new_end:
        if start > end or not form.startswith(old_start) or not form.endswith(old_end):
            return ""
        form = new_start + form[start:end] + new_end
    if not case or case == "lower":
        return form
    return form.upper() if case == "upper" else form[:1].upper() + form[1:]


cdef inline bint has_capitals(str form) except -1:
    cdef Py_ssize_t i
    cdef u32 character
    for i in range(len(form)):
        character = read_character(PyUnicode_KIND(form), PyUnicode_DATA(form), i)
        if character - 65 < 26 if character < 128 else to_lower(character) != character:
            return True
    return False
