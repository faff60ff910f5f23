"""Strings to integers: the atoms of a word's spelling, and a map keyed by hashes."""

import numpy as np

from tridep.kernels.atoms cimport EMOJI, FIRST, FORM, LAST, LENGTH, LOWER, P1, PUNCT, S1, SHAPE
from tridep.kernels.characters cimport OTHER, category, fold, is_picture
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step, td_mix, td_prefetch
from tridep.kernels.forms cimport Forms, Text, character_at
from tridep.kernels.types cimport i32, u32

cdef enum:
    AFFIXES = 5
    SHAPE_RUNS = 5
    MAX_LENGTH = 12


def hash_text(str text):
    """The same hash as the atom `form`."""
    cdef u32 state = TD_HASH_START
    cdef Py_UCS4 character
    for character in text:
        state = td_hash_step(state, character)
    return state


def hash_lower(str text):
    """The same hash as the atom `lower`."""
    cdef u32 state = TD_HASH_START
    cdef Py_UCS4 character
    for character in text:
        state = td_hash_step(state, fold(character, category(character)))
    return state


def hash_beginnings(list texts):
    """`hash_text` of each beginning of each text, from its first character to the whole."""
    result = np.empty(sum(map(len, texts)), np.uint32)
    cdef u32[::1] keys = result
    cdef Py_ssize_t count = 0
    cdef Py_UCS4 character
    cdef u32 state
    for text in texts:
        state = TD_HASH_START
        for character in <str?>text:
            state = td_hash_step(state, character)
            keys[count] = state
            count += 1
    return result


def spell_words(Forms forms not None, u32[:, ::1] atoms):
    """Write the atoms of each folded form's spelling into its row."""
    cdef Py_ssize_t i
    with nogil:
        for i in range(forms.count):
            spell(forms.folded[i], &atoms[i, 0])


cdef void spell(Text text, u32* atoms) noexcept nogil:
    cdef u32 form = TD_HASH_START, lower = TD_HASH_START, shape = TD_HASH_START
    cdef u32 character, kind, symbol, previous = 0, suffix = TD_HASH_START, punct = 1
    cdef Py_ssize_t i
    cdef int runs = 0
    cdef u32 first = 0, last = TD_HASH_START
    for i in range(text.length):
        character = character_at(text, i)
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
            character = character_at(text, text.length - 1 - i)
            suffix = td_hash_step(suffix, fold(character, category(character)))
        else:
            atoms[P1 + i] = lower
        atoms[S1 + i] = suffix
    atoms[PUNCT], atoms[FORM], atoms[LOWER], atoms[SHAPE] = punct, form, lower, shape
    atoms[FIRST], atoms[LAST] = first or last, last
    atoms[LENGTH] = min(text.length, <int>MAX_LENGTH)
    atoms[EMOJI] = text.kind > 1 and is_emoji(text)


cdef inline bint is_emoji(Text text) noexcept nogil:
    """A picture, a keycap, or a sign that a selector shows as a picture."""
    cdef u32 last = character_at(text, text.length - 1)
    if last == 0x20E3 or last == 0xFE0F and text.length == 2:
        return True
    return is_picture(character_at(text, 0)) and category(last) == OTHER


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

    cdef void prefetch(self, u32 key) noexcept nogil:
        td_prefetch(&self.entries[td_mix(key) & self.mask, 0])

    def find_one(self, u32 key):
        return self.position(key)

    def find(self, const u32[:] keys):
        """The position of each key, or -1."""
        result = np.empty(keys.shape[0], np.int32)
        cdef i32[::1] positions = result
        cdef Py_ssize_t i
        with nogil:
            for i in range(keys.shape[0]):
                positions[i] = self.position(keys[i])
        return result
