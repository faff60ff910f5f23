"""Templates applied to words: each gives one hashed key."""

import numpy as np

from tridep.kernels.vector cimport current_ops

cdef u32 ROOT = 0xFFFFFF01u, BEFORE = 0xFFFFFF02u, AFTER = 0xFFFFFF03u, ABSENT = 0xFFFFFF04u


cdef class KeyMaker:
    """Compiled templates.

    `slots` has a row (role, offset, column) for each distinct atom. `table[j, t]` is the slot
    of atom j of template t, counted from 1, or 0. `table` and `seeds` are padded to whole lanes.
    """

    def __init__(self, slots, table, seeds, int count):
        if len(slots) >= MAX_SLOTS:
            raise ValueError("the templates use too many atoms")
        self.slots, self.table, self.seeds = slots, table, seeds
        self.count, self.padded = count, len(seeds)

    cdef void make(self, Words words, const i32* positions, u32* keys) noexcept nogil:
        """Write `padded` keys, for the words that stand at `positions`, one for each role."""
        cdef u32 values[MAX_SLOTS]
        cdef int i, position
        cdef const i32* slot
        values[0] = 0
        for i in range(self.slots.shape[0]):
            slot = &self.slots[i, 0]
            position = positions[slot[0]] + slot[1]
            if positions[slot[0]] == NOBODY:
                values[i + 1] = ABSENT
            elif <u32>(position - 1) < <u32>words.count:
                values[i + 1] = atom_of(words, position, slot[2])
            else:
                values[i + 1] = ROOT if position == 0 else BEFORE if position < 0 else AFTER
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
