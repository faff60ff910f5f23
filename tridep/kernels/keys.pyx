# distutils: depends = csrc/linear/key_loops.h
"""Templates applied to words: each gives one hashed key."""

import numpy as np

from tridep.kernels.cpu cimport current_ops, current_path, td_path

cdef extern from "linear/key_loops.h" nogil:
    enum: TD_LANES
    ctypedef struct td_templates:
        const u32* values
        const u32* seeds
        const i32* slots
        Py_ssize_t arity, count
    void td_key_rows(td_path path, const td_templates* of, int examples, u32* keys)

cdef enum:
    ROOT, BEFORE, AFTER, ABSENT

cdef enum:
    MAX_COLUMNS = 256

# The atoms of what is no word.
cdef u32 stand_ins[4][MAX_COLUMNS]
stand_ins[:] = [[0xFFFFFF01 + kind] * MAX_COLUMNS for kind in range(4)]


cdef inline const u32* atoms_at(Words words, int anchor, int offset) noexcept nogil:
    cdef int position = anchor + offset
    cdef int kind = ABSENT if anchor == NOBODY else (position < 0) + AFTER * (position > 0)
    cdef const u32* rows[2]  # an index, since no branch could guess it
    rows[0], rows[1] = stand_ins[kind], row_of(words, position)
    return rows[(anchor != NOBODY) & (<u32>(position - 1) < <u32>words.count)]


cdef class KeyMaker:
    """Compiled templates.

    `slots` has a row (role, offset, column) for each distinct atom, in order. `table[j, t]` is
    the slot of atom j of template t, counted from 1, or 0. `table` and `seeds` are padded to
    whole lanes.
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
        cdef int i
        for i in range(self.places.shape[0]):
            rows[i] = atoms_at(words, positions[pair[2 * i]], pair[2 * i + 1])
        pair = &self.slots[0, 0]
        values[0] = 0
        for i in range(self.slots.shape[0]):
            values[i + 1] = rows[pair[2 * i]][pair[2 * i + 1]]
        current_ops().make_keys(
            values, &self.table[0, 0], self.table.shape[0], &self.seeds[0], self.padded, keys
        )

    cdef void make_rows(
        self, Words words, const i32* positions, int roles, int count, u32* keys
    ) noexcept nogil:
        """`make` for `count` examples, with `roles` positions each. With none, they are the words."""
        cdef u32 values[MAX_SLOTS][TD_LANES]
        cdef const u32* rows[TD_LANES]
        cdef td_templates templates = td_templates(
            &values[0][0], &self.seeds[0], &self.table[0, 0], self.table.shape[0], self.padded
        )
        cdef const i32* places = &self.places[0, 0]
        cdef const i32* slots = &self.slots[0, 0]
        cdef int first = 0, lane, example, slot, place, anchor
        for lane in range(TD_LANES):
            values[0][lane] = 0
        while first < count:
            place = -1
            for slot in range(self.slots.shape[0]):
                if slots[2 * slot] != place:
                    place = slots[2 * slot]
                    for lane in range(TD_LANES):
                        example = min(first + lane, count - 1)
                        anchor = (
                            positions[example * roles + places[2 * place]] if positions
                            else example + 1
                        )
                        rows[lane] = atoms_at(words, anchor, places[2 * place + 1])
                for lane in range(TD_LANES):
                    values[slot + 1][lane] = rows[lane][slots[2 * slot + 1]]
            td_key_rows(current_path(), &templates, min(<int>TD_LANES, count - first), keys)
            first += TD_LANES
            keys += TD_LANES * self.padded

    def keys(self, const u32[:, ::1] atoms, const i32[::1] offsets, const i32[:, ::1] roles=None):
        """The keys of every word, (words, count). Without `roles`, the one role is the word."""
        result = np.empty((atoms.shape[0], self.padded), np.uint32)
        cdef u32[:, ::1] keys = result
        cdef Py_ssize_t sentence, row
        cdef Words words
        cdef int width = 0 if roles is None else roles.shape[1]
        with nogil:
            for sentence in range(offsets.shape[0] - 1):
                words, row = sentence_at(atoms, offsets, sentence), offsets[sentence]
                self.make_rows(
                    words, &roles[row, 0] if width else NULL, width, words.count, &keys[row, 0]
                )
        return result[:, :self.count]
