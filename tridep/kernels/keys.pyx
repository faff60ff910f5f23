"""Templates applied to words: each gives one hashed key."""

import numpy as np

from tridep.kernels.cpu cimport current_ops

cdef enum:
    ROOT, BEFORE, AFTER, ABSENT

cdef enum:
    MAX_COLUMNS = 256

# The atoms of what is no word.
cdef u32 stand_ins[4][MAX_COLUMNS]
stand_ins[:] = [[0xFFFFFF01 + kind] * MAX_COLUMNS for kind in range(4)]


cdef class KeyMaker:
    """Compiled templates.

    `slots` has a row (role, offset, column) for each distinct atom. `table[j, t]` is the slot
    of atom j of template t, counted from 1, or 0. `table` and `seeds` are padded to whole lanes.
    """

    def __init__(self, slots, table, seeds, int count):
        if len(slots) >= MAX_SLOTS or slots[:, 2].max() >= MAX_COLUMNS:
            raise ValueError("the templates use too many atoms")
        places = {}
        pairs = [(places.setdefault((r, o), len(places)), c) for r, o, c in slots.tolist()]
        self.places, self.slots = np.array(list(places), np.int32), np.array(pairs, np.int32)
        self.table, self.seeds = table, seeds
        self.count, self.padded = count, len(seeds)

    cdef void make(self, Words words, const i32* positions, u32* keys) noexcept nogil:
        """Write `padded` keys, for the words that stand at `positions`, one for each role."""
        cdef u32 values[MAX_SLOTS]
        cdef const u32* rows[MAX_SLOTS]
        cdef const i32* pair = &self.places[0, 0]
        cdef int i, position
        for i in range(self.places.shape[0]):
            position = positions[pair[2 * i]] + pair[2 * i + 1]
            if positions[pair[2 * i]] == NOBODY:
                rows[i] = stand_ins[ABSENT]
            elif <u32>(position - 1) < <u32>words.count:
                rows[i] = row_of(words, position)
            else:
                rows[i] = stand_ins[ROOT if position == 0 else BEFORE if position < 0 else AFTER]
        pair = &self.slots[0, 0]
        values[0] = 0
        for i in range(self.slots.shape[0]):
            values[i + 1] = rows[pair[2 * i]][pair[2 * i + 1]]
        current_ops().make_keys(
            values, &self.table[0, 0], self.table.shape[0], &self.seeds[0], self.padded, keys
        )

    def keys(self, const u32[:, ::1] atoms, const i32[::1] offsets, const i32[:, ::1] roles=None):
        """The keys of every word, (words, count). Without `roles`, the one role is the word."""
        result = np.empty((atoms.shape[0], self.padded), np.uint32)
        cdef u32[:, ::1] keys = result
        cdef Py_ssize_t sentence, row
        cdef Words words
        cdef i32 position
        cdef bint has_roles = roles is not None
        with nogil:
            for sentence in range(offsets.shape[0] - 1):
                words = sentence_at(atoms, offsets, sentence)
                for row in range(offsets[sentence], offsets[sentence + 1]):
                    position = <i32>(row - offsets[sentence] + 1)
                    self.make(words, &roles[row, 0] if has_roles else &position, &keys[row, 0])
        return result[:, :self.count]
