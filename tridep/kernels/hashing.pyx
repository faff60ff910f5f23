"""Strings to integers: the atoms of a word's spelling, and a map keyed by hashes."""

from unicodedata import normalize

import numpy as np

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND

from tridep.kernels.atoms cimport EMOJI, FIRST, FORM, LAST, LENGTH, LOWER, P1, PUNCT, S1, SHAPE
from tridep.kernels.characters cimport (
    OTHER, category, fold, is_invisible, is_picture, is_restyled, plain, read_character,
)
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32, u32
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step, td_mix

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

cdef enum:
    AFFIXES = 5
    SHAPE_RUNS = 5
    MAX_LENGTH = 12

cdef struct Text:
    const void* data
    Py_ssize_t length
    int kind


def hash_text(str text):
    """The same hash as the atom `form`."""
    cdef u32 state = TD_HASH_START
    cdef Py_UCS4 character
    for character in text:
        state = td_hash_step(state, character)
    return state


cpdef str fold_word(str form):
    """The form as every stage sees it: in NFC, with plain characters and no invisible ones.

    Case and digits are kept. A word with nothing visible stays as it is.
    """
    if PyUnicode_IS_ASCII(form):
        return form
    cdef Py_UCS4 c
    for c in form:
        if plain(c) != <u32>c or is_invisible(c) or is_restyled(c):
            form = "".join([fold_character(c) for c in form]) or form
            break
    return normalize("NFC", form) if PyUnicode_KIND(form) > 1 else form


cdef str fold_character(Py_UCS4 c):
    if is_invisible(c):
        return ""
    return normalize("NFKC", c) if is_restyled(c) else chr(plain(c))


def spell_words(list forms, u32[:, ::1] atoms):
    """Write the atoms of each folded form's spelling into its row."""
    cdef list kept = forms[:]  # so that no other thread can free a string
    cdef Scratch scratch = Scratch()
    cdef Py_ssize_t i, count = len(kept)
    cdef Text* texts = <Text*>scratch.reserve(0, count * sizeof(Text))
    cdef str form
    for i in range(count):
        form = kept[i]
        if form is None:
            raise TypeError("a word must be a string")
        if not PyUnicode_IS_ASCII(form):
            form = kept[i] = fold_word(form)
        texts[i] = Text(PyUnicode_DATA(form), PyUnicode_GET_LENGTH(form), PyUnicode_KIND(form))
    with nogil:
        for i in range(count):
            spell(texts[i], &atoms[i, 0])


cdef void spell(Text text, u32* atoms) noexcept nogil:
    cdef u32 form = TD_HASH_START, lower = TD_HASH_START, shape = TD_HASH_START
    cdef u32 character, kind, symbol, previous = 0, suffix = TD_HASH_START, punct = 1
    cdef Py_ssize_t i
    cdef int runs = 0
    cdef u32 first = 0, last = TD_HASH_START
    for i in range(text.length):
        character = read_character(text.kind, text.data, i)
        kind = category(character)
        punct &= kind == OTHER
        form = td_hash_step(form, character)
        lower = td_hash_step(lower, fold(character, kind))
        if character == c" " or character == c"-":
            first, last = first or last, TD_HASH_START
        else:
            last = td_hash_step(last, fold(character, kind))
        if i < AFFIXES:
            atoms[P1 + i] = lower
        symbol = character if kind == OTHER else kind
        if symbol != previous and runs < SHAPE_RUNS:
            shape = td_hash_step(shape, symbol)
            runs += 1
        previous = symbol
    for i in range(AFFIXES):
        if i < text.length:
            character = read_character(text.kind, text.data, text.length - 1 - i)
            suffix = td_hash_step(suffix, fold(character, category(character)))
        else:
            atoms[P1 + i] = lower
        atoms[S1 + i] = suffix
    atoms[PUNCT], atoms[FORM], atoms[LOWER], atoms[SHAPE] = punct, form, lower, shape
    atoms[FIRST], atoms[LAST] = first or last, last
    atoms[LENGTH] = <u32>min(text.length, <Py_ssize_t>MAX_LENGTH)
    atoms[EMOJI] = text.kind > 1 and is_emoji(text)


cdef inline bint is_emoji(Text text) noexcept nogil:
    """A picture, a keycap, or a sign that a selector shows as a picture."""
    cdef u32 last = read_character(text.kind, text.data, text.length - 1)
    if last == 0x20E3 or last == 0xFE0F and text.length == 2:
        return True
    return is_picture(read_character(text.kind, text.data, 0)) and category(last) == OTHER


cdef class KeyIndex:
    """Finds the position of a key among distinct `keys`, by open addressing."""

    def __init__(self, const u32[::1] keys):
        self.mask = (2 << int(keys.shape[0]).bit_length()) - 1
        self.entries = np.full((self.mask + 1, 2), -1, np.int32)
        cdef Py_ssize_t i
        cdef u32 slot
        cdef int probes
        for i in range(keys.shape[0]):
            slot, probes = td_mix(keys[i]) & self.mask, 0
            while self.entries[slot, 1] >= 0:
                slot, probes = (slot + 1) & self.mask, probes + 1
                if probes > 1000:  # chance never does this; an altered model could
                    raise ValueError("too many keys collide")
            self.entries[slot, 0], self.entries[slot, 1] = <i32>keys[i], <i32>i

    cdef i32 position(self, u32 key) noexcept nogil:
        cdef u32 slot = td_mix(key) & self.mask
        while self.entries[slot, 1] >= 0 and <u32>self.entries[slot, 0] != key:
            slot = (slot + 1) & self.mask
        return self.entries[slot, 1]

    def find(self, const u32[:] keys):
        """The position of each key, or -1."""
        result = np.empty(keys.shape[0], np.int32)
        cdef i32[::1] positions = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(keys.shape[0]):
                positions[i] = self.position(keys[i])
        return result
