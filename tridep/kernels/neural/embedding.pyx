# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/int8.h csrc/neural/cell_loops.h
"""The network's input, made once for each word type: the words that have the same features.

A cache of fixed size keeps it from batch to batch. That is exact, as an entry holds all its keys.
A type may have either of two entries, and takes that which was used longer ago.
"""

cimport cython

import numpy as np

from libc.string cimport memcmp, memcpy, memset

from tridep.kernels.atoms cimport FORM
from tridep.kernels.cpu cimport current_path, td_mix, td_prefetch
from tridep.kernels.forms cimport Forms, string_of
from tridep.kernels.neural.loops cimport CLIP_RANGE, add_row, quantise
from tridep.kernels.stages cimport Sentences, words_of

INPUT_RANGE = CLIP_RANGE

cdef enum:
    MOST_ENTRIES = 1 << 15
    AHEAD = 4  # words whose memory is asked for before it is needed

cdef enum:  # an entry: the last batch that used it, its type there, the form, keys and levels
    LAST_BATCH, TYPE, OWN_FORM, OWN_KEYS

cdef enum:  # scratch buffers
    CACHE, KEYS, PLACES, TYPES, LEVELS, MISSED, SUMS


@cython.final
cdef class Embedding(Stage):
    """A word is the sum of its features' rows of the `table`, and of any pretrained vector.

    That is in the `slot`-th run of columns of what it is fed. A slot of -1 takes none.
    """

    def __init__(
        self, KeyMaker maker not None, KeyIndex index not None, table, f32 scale, int slot
    ):
        self.maker, self.index, self.table, self.scale = maker, index, table, scale
        self.slot, self.added = slot, None

    def feed(self, pretrained, bint is_contextual):
        """For the next batch: `pretrained(words)` gives the vectors of those words."""
        if self.slot >= 0:
            self.pretrained, self.is_contextual, self.added = pretrained, is_contextual, None

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t words = batch.offsets[batch.count], padded = self.maker.padded, i
        cdef u32* keys = <u32*>self.reserve(KEYS, words * padded * sizeof(u32))
        cdef i32* missed = <i32*>self.reserve(MISSED, words * sizeof(i32))
        self.types = <i32*>self.reserve(TYPES, words * sizeof(i32))
        self.levels = <u8*>self.reserve(LEVELS, words * self.table.shape[1])
        for i in range(batch.count):
            self.maker.make_rows(
                words_of(batch, i), NULL, 0, batch.offsets[i + 1] - batch.offsets[i],
                keys + batch.offsets[i] * padded,
            )
        cdef Py_ssize_t misses = look_up(self, batch, keys, missed)
        if self.pretrained is not None and misses:
            with gil:
                self.added = self.pretrained(np.array(<const i32[:misses]>missed))
        return complete(self, keys, missed, misses)


cdef u32* grown_cache(Embedding stage, Py_ssize_t words, Py_ssize_t stride) except NULL nogil:
    """It grows with the work, so that a stage for one sentence stays small."""
    cdef Py_ssize_t before = stage.entries
    stage.words_seen += 0 if stage.is_contextual else words
    while not stage.entries or stage.entries < min(2 * stage.words_seen, <int>MOST_ENTRIES):
        stage.entries = 4 * stage.entries or 2
    cdef u32* cache = <u32*>stage.reserve(CACHE, stage.entries * stride * sizeof(u32))
    if stage.entries > before:
        memset(cache, 0, stage.entries * stride * sizeof(u32))
    return cache


cdef Py_ssize_t look_up(
    Embedding stage, Sentences batch, const u32* keys, i32* missed
) except -1 nogil:
    """Number the types, and list the first word of each that the cache lacks."""
    cdef Py_ssize_t words = batch.offsets[batch.count], padded = stage.maker.padded, word
    cdef Py_ssize_t count = stage.maker.count, width = stage.table.shape[1], misses = 0
    cdef Py_ssize_t stride = OWN_KEYS + count + width // 4
    cdef u32* cache = grown_cache(stage, words, stride)
    cdef u32** places = <u32**>stage.reserve(PLACES, words * sizeof(u32*))
    cdef u32* entry
    cdef u32* other
    cdef u32 form, total
    cdef bint is_there
    cdef int t
    for word in range(words):
        total = batch.atoms[word * batch.stride + FORM]
        for t in range(count):
            total += keys[word * padded + t]
        places[word] = cache + (td_mix(total) & stage.entries - 2) * stride
    stage.count, stage.batch_number = 0, stage.batch_number + 1
    for word in range(words):
        for t in range(0, stride if word + AHEAD < words else 0, 16):
            td_prefetch(places[word + AHEAD] + t)
            td_prefetch(places[word + AHEAD] + stride + t)
        entry, form = places[word], batch.atoms[word * batch.stride + FORM]
        other = entry + stride
        if entry[OWN_FORM] != form and (
            other[OWN_FORM] == form or other[LAST_BATCH] < entry[LAST_BATCH]
        ):
            entry = places[word] = other
        is_there = (
            entry[LAST_BATCH] and entry[OWN_FORM] == form and not stage.is_contextual
            and not memcmp(entry + OWN_KEYS, keys + word * padded, count * sizeof(u32))
        )
        if not is_there or entry[LAST_BATCH] != stage.batch_number:
            if is_there:
                memcpy(stage.levels + stage.count * width, entry + OWN_KEYS + count, width)
            else:
                memcpy(entry + OWN_KEYS, keys + word * padded, count * sizeof(u32))
                missed[misses] = word
                misses += 1
            entry[LAST_BATCH], entry[TYPE], entry[OWN_FORM] = stage.batch_number, stage.count, form
            stage.count += 1
        stage.types[word] = entry[TYPE]
    return misses


cdef int complete(Embedding stage, u32* keys, const i32* missed, Py_ssize_t misses) except -1 nogil:
    """Make the levels of the `missed` words. Of two that share an entry, the later stays."""
    cdef Py_ssize_t width = stage.table.shape[1], padded = stage.maker.padded, i
    cdef u32** places = <u32**>stage.buffers[<int>PLACES]
    cdef f32* sums = <f32*>stage.reserve(SUMS, width * sizeof(f32))
    cdef u8* levels
    for i in range(-<int>AHEAD, misses):
        if i + AHEAD < misses:
            find_rows(stage, keys + missed[i + AHEAD] * padded)
        if i < 0:
            continue
        if stage.pretrained is None:
            memset(sums, 0, width * sizeof(f32))
        else:
            memcpy(sums, &stage.added[i, stage.slot * width], width * sizeof(f32))
        levels = stage.levels + stage.types[missed[i]] * width
        embed(stage, <i32*>keys + missed[i] * padded, sums, levels)
        memcpy(places[missed[i]] + OWN_KEYS + stage.maker.count, levels, width)
    return 0


cdef inline void find_rows(Embedding stage, u32* keys) noexcept nogil:
    """Each key becomes its row of the table, or -1."""
    cdef Py_ssize_t width = stage.table.shape[1], byte
    cdef i32 row, t
    for t in range(stage.maker.count):
        row = stage.index.position(keys[t])
        keys[t] = row
        for byte in range(0, width if row >= 0 else 0, 64):
            td_prefetch(&stage.table[row, byte])


cdef inline void embed(Embedding stage, const i32* rows, f32* sums, u8* levels) noexcept nogil:
    cdef Py_ssize_t width = stage.table.shape[1], t
    for t in range(stage.maker.count):
        if rows[t] >= 0:
            add_row(current_path(), &stage.table[rows[t], 0], stage.scale, width, sums)
    quantise(current_path(), sums, width, CLIP_RANGE, levels)


def forms_at(Forms forms not None, const i32[::1] words):
    return [string_of(forms.given[word]) for word in words]
