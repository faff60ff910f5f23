"""Lemmas by edit rules. A rule is (case, old start, new start, old end, new end)."""

cimport cython
from cpython.ref cimport PyObject
from libc.string cimport memcpy

from tridep.kernels.forms cimport Forms, Text, character_at, string_of, text_of
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport KeyMaker, Words
from tridep.kernels.stages cimport Sentences, Stage, words_of
from tridep.kernels.text.candidates cimport NEW_END, NEW_START, OLD_END, OLD_START
from tridep.kernels.text.casing cimport MOST_GROWTH, has_capitals, recase
from tridep.kernels.text.guessing cimport AS_IT_IS, LOWER, TITLE, UPPER, Context, Guesser, Rule
from tridep.kernels.text.ranking cimport weigh
from tridep.kernels.types cimport i8, i32, u32

cdef extern from "Python.h" nogil:
    PyObject* item_of "PyTuple_GET_ITEM"(PyObject* items, Py_ssize_t index)

cdef enum:  # scratch buffers: the stage's, then those of one word and of the lemmas
    KEYS, CURSORS, CONTEXTS, CLUES, RESPELLED, SMALL, EDITED, RECASED, LETTERS

# A word's keys that are yet to be tried, and the rule of the last one, or -1.
cdef struct Cursor:
    const u32* keys
    int left, rule


@cython.final
cdef class Chooser:
    """All threads share it. Where `rivals` has a rule beside one of the lemmatizer's choices, that
    wins if the `weights` of the word's context add up to more than nothing.
    """

    cdef KeyMaker maker
    cdef const i32[::1] rivals
    cdef const i8[::1] weights

    def __init__(self, KeyMaker maker not None, rivals, weights):
        self.maker, self.rivals, self.weights = maker, rivals, weights

    cdef inline bint prefers_rival(self, Words words, i32 word, u32* keys) noexcept nogil:
        self.maker.make(words, &word, keys)
        return weigh(&self.weights[0], self.weights.shape[0] - 1, keys, self.maker.count) > 0


cdef class Editor(Stage):
    """The memory in which a word is edited."""

    cdef bint is_dotless


@cython.final
cdef class Editing(Editor):
    """Edits each form by the rule of its first key that has one, and whose rule fits it.

    The `guesser` has the words without a rule. The stage finds the rules, and `lemmas` uses them.
    """

    cdef KeyMaker maker
    cdef KeyIndex index
    cdef const i32[::1] values
    cdef tuple rules
    cdef Guesser guesser
    cdef Chooser chooser
    cdef Cursor* cursors
    cdef Context* contexts  # of the words without a rule
    cdef Py_ssize_t count

    def __init__(
        self, KeyMaker maker, KeyIndex index, values, rules, bint is_dotless=False,
        Guesser guesser=None, Chooser chooser=None,
    ):
        self.maker, self.index, self.values, self.guesser = maker, index, values, guesser
        self.rules, self.is_dotless, self.chooser = tuple(rules), is_dotless, chooser

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t sentence
        cdef Words words
        cdef i32 word, place
        cdef Cursor* cursor = self.make_room(batch.offsets[batch.count])
        cdef u32* keys = <u32*>self.reserve(KEYS, self.count * self.maker.padded * sizeof(u32))
        self.contexts = <Context*>self.reserve(CONTEXTS, self.count * sizeof(Context))
        cdef Context* context = self.contexts
        cdef u32* clues
        for sentence in range(batch.count):
            words = words_of(batch, sentence)
            self.maker.make_rows(words, NULL, 0, words.count, keys)
            for word in range(words.count):
                self.index.prefetch(keys[word * self.maker.padded])
            for word in range(1, words.count + 1):
                cursor[0] = Cursor(keys, self.maker.count, -1)
                place = self.advance(cursor)
                if place < 0 and self.guesser is not None:
                    self.guesser.read(words, word, context)
                    context += 1
                elif place >= 0 and self.chooser is not None and self.chooser.rivals[place] >= 0:
                    clues = <u32*>self.reserve(CLUES, self.chooser.maker.padded * sizeof(u32))
                    if self.chooser.prefers_rival(words, word, clues):
                        cursor.rule = self.chooser.rivals[place]
                cursor += 1
                keys += self.maker.padded
        return 0

    def lemmas(self, Forms forms not None, const u32[:, :] keys=None):
        """Of the batch that the stage last ran on, or else by these `keys` and with no guess."""
        cdef Py_ssize_t word
        cdef const Context* contexts = self.contexts if self.guesser and keys is None else NULL
        if keys is not None:
            self.make_room(keys.shape[0])
            for word in range(self.count):
                self.cursors[word] = Cursor(&keys[word, 0], keys.shape[1], -1)
                self.advance(self.cursors + word)
        if self.count != forms.count:
            raise ValueError("these are not the batch's forms")
        cdef Forms lemmas = Forms.__new__(Forms)
        lemmas.owners = [forms]
        with nogil:
            self.write(forms, contexts, lemmas)
        self.count = 0
        return lemmas

    cdef int write(self, Forms forms, const Context* context, Forms lemmas) except -1 nogil:
        """A lemma that is its form shares the form's characters."""
        cdef Py_ssize_t word, used = 0
        cdef u32* letters = NULL
        cdef Text form, lemma
        lemmas.make_room(forms.count)
        lemmas.folded = lemmas.given
        for word in range(forms.count):
            form = lemma = forms.folded[word]
            if self.cursors[word].rule < 0 and context:
                self.guess(&lemma, context)
                context += 1
            else:
                self.follow(&lemma, self.cursors + word)
            if lemma.data != form.data and not is_equal(lemma, form):
                used += lemma.length
                letters = <u32*>lemmas.reserve(LETTERS, (used | 1023) * sizeof(u32))
                copy(lemma, 0, lemma.length, letters + used - lemma.length)
                form = Text(NULL, NULL, lemma.length, 4)
            lemmas.given[word] = form
        for word in range(forms.count):  # only now will the letters stay where they are
            if lemmas.given[word].data == NULL:
                lemmas.given[word].data = letters
                letters += lemmas.given[word].length
        return 0

    cdef inline int follow(self, Text* text, Cursor* cursor) except -1 nogil:
        cdef PyObject* rule
        while cursor.rule >= 0:
            rule = item_of(<PyObject*>self.rules, cursor.rule)
            if edit_if_fits(self, text, rule):
                break
            self.advance(cursor)
        return 0

    cdef int guess(self, Text* text, const Context* context) except -1 nogil:
        self.respell(text)
        cdef Text lower = text[0]
        cdef Rule rule
        lower_case(self, &lower)
        if not self.guesser.guess(lower, context, &rule):
            return 0
        if rule.case != AS_IT_IS or text.length != lower.length:
            text[0] = lower
        return splice(self, text, &rule)

    cdef int respell(self, Text* text) except -1 nogil:
        cdef u32* out = <u32*>self.reserve(RESPELLED, text.length * sizeof(u32))
        cdef int i
        for i in range(text.length):
            out[i] = self.guesser.respelled(character_at(text[0], i))
        text[0] = Text(out, NULL, text.length, 4)
        return 0

    cdef Cursor* make_room(self, Py_ssize_t count) except NULL nogil:
        self.cursors, self.count = <Cursor*>self.reserve(CURSORS, count * sizeof(Cursor)), count
        return self.cursors

    cdef inline i32 advance(self, Cursor* cursor) noexcept nogil:
        """Returns the place of its new rule among the choices, or -1."""
        cdef i32 place = -1
        while place < 0 and cursor.left:
            place = self.index.position(cursor.keys[0])
            cursor.keys += 1
            cursor.left -= 1
        cursor.rule = self.values[place] if place >= 0 else -1
        return place


def edit(str form not None, tuple rule not None):
    """The form as the rule edits it, or nothing if the rule does not fit."""
    cdef Editor room = Editor()
    cdef Text text = text_of(<PyObject*>form)
    return string_of(text) if edit_if_fits(room, &text, <PyObject*>rule) else ""


cdef inline bint edit_if_fits(Editor room, Text* text, PyObject* strings) except -1 nogil:
    """A rule that would leave nothing does not fit."""
    cdef Text edited = text[0]
    cdef Rule rule
    read_rule(strings, &rule)
    if rule.case != AS_IT_IS:
        lower_case(room, &edited)
    cdef Text start = rule.parts[OLD_START], end = rule.parts[OLD_END]
    cdef int rest = edited.length - end.length
    if not (start.length <= rest and has_at(edited, start, 0) and has_at(edited, end, rest)):
        return False
    splice(room, &edited, &rule)
    if edited.length:
        text[0] = edited
    return edited.length > 0


cdef inline void read_rule(PyObject* strings, Rule* rule) noexcept nogil:
    cdef Text case = text_of(item_of(strings, 0))
    cdef u32 initial = character_at(case, 0)  # a string ends in a NUL
    cdef int part
    rule.case = LOWER if initial == c"l" else UPPER if initial == c"u" else TITLE * (initial > 0)
    for part in range(4):
        rule.parts[part] = text_of(item_of(strings, 1 + part))


cdef inline int lower_case(Editor room, Text* text) except -1 nogil:
    cdef u32* out
    if has_capitals(text[0]):
        out = <u32*>room.reserve(SMALL, MOST_GROWTH * text.length * sizeof(u32))
        text[0] = Text(out, NULL, recase(text[0], False, room.is_dotless, out), 4)
    return 0


cdef inline int splice(Editor room, Text* text, const Rule* rule) except -1 nogil:
    """Give it the rule's new ends for its old ones, and the rule's capitals."""
    cdef Text start = rule.parts[NEW_START], end = rule.parts[NEW_END]
    cdef int first = rule.parts[OLD_START].length, stop = text.length - rule.parts[OLD_END].length
    cdef int length = start.length + stop - first + end.length
    if length == stop - first == text.length and rule.case < TITLE:
        return 0
    cdef u32* out = <u32*>room.reserve(EDITED, length * sizeof(u32))
    copy(end, 0, end.length, copy(text[0], first, stop, copy(start, 0, start.length, out)))
    text[0] = Text(out, NULL, length, 4)
    if rule.case < TITLE:
        return 0
    cdef int raised = length if rule.case == UPPER else min(1, length)
    cdef u32* cased = <u32*>room.reserve(RECASED, MOST_GROWTH * length * sizeof(u32))
    cdef int size = recase(Text(out, NULL, raised, 4), True, room.is_dotless, cased)
    memcpy(cased + size, out + raised, (length - raised) * sizeof(u32))
    text[0] = Text(cased, NULL, size + length - raised, 4)
    return 0


cdef inline bint is_equal(Text one, Text other) noexcept nogil:
    return one.length == other.length and has_at(one, other, 0)


cdef inline bint has_at(Text text, Text part, int start) noexcept nogil:
    cdef int i
    for i in range(part.length):
        if character_at(text, start + i) != character_at(part, i):
            return False
    return True


cdef inline u32* copy(Text text, int first, int stop, u32* out) noexcept nogil:
    """Returns the place after the copy."""
    cdef int i
    for i in range(first, stop):
        out[i - first] = character_at(text, i)
    return out + stop - first
