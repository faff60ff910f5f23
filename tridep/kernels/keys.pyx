# distutils: depends = csrc/linear/key_loops.h
"""Templates applied to words: each gives one hashed key."""

cimport cython

import numpy as np

from libc.string cimport memset

from tridep.kernels.cpu cimport current_ops, current_path, td_path

cdef extern from "linear/key_loops.h" nogil:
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
    FARTHEST = 9  # of an offset

# The atoms of what is no word.
cdef u32 stand_ins[4][MAX_COLUMNS]
stand_ins[:] = [[0xFFFFFF01 + kind] * MAX_COLUMNS for kind in range(4)]
# The row of the root starts in the middle, and that of nobody one stride before.
cdef u32 no_words[2 * MAX_COLUMNS]
no_words[:] = [0xFFFFFF01 + ABSENT] * MAX_COLUMNS + [0xFFFFFF01 + ROOT] * MAX_COLUMNS


cdef inline const u32* atoms_at(Words words, int anchor, int offset) noexcept nogil:
    """By a mask, since no branch could guess which roles are filled."""
    cdef int position = anchor + offset, kind = ABSENT * (anchor == NOBODY)
    cdef size_t inside = anchor > 0
    if offset:
        kind |= BEFORE * (position < 0) | AFTER * (position > 0)
        inside = (anchor != NOBODY) & (<u32>(position - 1) < <u32>words.count)
    cdef size_t stand_in = <size_t>stand_ins[kind]
    return <const u32*>(stand_in ^ (stand_in ^ <size_t>row_of(words, position)) & -inside)


@cython.final
cdef class KeyMaker:
    """Compiled templates.

    `slots` has a row (role, offset, column) for each distinct atom, in order. `table[j, t]` is
    the slot of atom j of template t, counted from 1, or 0. `table` and `seeds` are padded to
    whole lanes.
    """

    def __init__(self, slots, table, seeds, int count):
        fits = slots[:, 2].max() < MAX_COLUMNS and abs(slots[:, 1]).max() <= FARTHEST
        if len(slots) >= MAX_SLOTS or not fits:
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
        """`make` for `count` examples, of `roles` positions each. With none, they are the words."""
        cdef Words same[KEY_LANES]
        cdef int first = 0, lane, size
        for lane in range(KEY_LANES):
            same[lane] = words
        while first < count:
            size = min(<int>KEY_LANES, count - first)
            if positions:
                self.make_lanes(same, positions + first * roles, roles, size, keys)
            else:
                make_run(self, words, first + 1, size, keys)
            first += KEY_LANES
            keys += KEY_LANES * self.padded

    cdef void make_lanes(
        self, const Words* words, const i32* positions, int roles, int count, u32* keys
    ) noexcept nogil:
        """`make` for up to `KEY_LANES` examples, each in a sentence of its own, of one stride."""
        cdef u32 values[MAX_SLOTS][KEY_LANES]
        cdef const u32* rows[KEY_LANES]
        cdef const u32* origins[KEY_LANES][2]  # the row of position 0, for no word and for a word
        cdef const i32* own[KEY_LANES]
        cdef const i32* places = &self.places[0, 0]
        cdef const i32* slots = &self.slots[0, 0]
        cdef Py_ssize_t lane, place, role, anchor, slot = 0, stride = words[0].stride
        if count <= 2 or stride > MAX_COLUMNS:
            for lane in range(count):
                self.make(words[lane], positions + lane * roles, keys + lane * self.padded)
            return
        for lane in range(KEY_LANES):  # a spare lane repeats the last example
            own[lane] = positions + min(lane, count - 1) * roles
            origins[lane][0] = no_words + MAX_COLUMNS
            origins[lane][1] = row_of(words[min(lane, count - 1)], 0)
        for place in range(self.places.shape[0]):
            role = places[2 * place]
            if places[2 * place + 1]:
                for lane in range(KEY_LANES):
                    rows[lane] = atoms_at(
                        words[min(lane, count - 1)], own[lane][role], places[2 * place + 1]
                    )
            else:
                for lane in range(KEY_LANES):
                    anchor = own[lane][role]
                    rows[lane] = origins[lane][anchor > 0] + anchor * stride
            slot = read_place(rows, slots, slot, self.slots.shape[0], values)
        join_values(self, values, count, keys)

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


cdef void make_run(KeyMaker maker, Words words, i32 first, int count, u32* keys) noexcept nogil:
    """`make_lanes` for the words from `first` on, which share the rows of their neighbours."""
    cdef u32 values[MAX_SLOTS][KEY_LANES]
    cdef const u32* window[KEY_LANES + 2 * FARTHEST]
    cdef const u32** rows = &window[FARTHEST]
    cdef const i32* places = &maker.places[0, 0]
    cdef Py_ssize_t place, slot = 0, last = maker.places.shape[0] - 1
    cdef i32 i
    if count == 1:
        maker.make(words, &first, keys)
        return
    for i in range(places[1], places[2 * last + 1] + KEY_LANES):
        rows[i] = atoms_at(words, first, i)
    for place in range(last + 1):
        slot = read_place(
            rows + places[2 * place + 1], &maker.slots[0, 0], slot, maker.slots.shape[0], values
        )
    join_values(maker, values, count, keys)


cdef inline Py_ssize_t read_place(
    const u32** rows, const i32* slots, Py_ssize_t slot, Py_ssize_t count, u32[KEY_LANES]* values
) noexcept nogil:
    """Fill the slots of one place, from `slot` on, and return the next slot."""
    cdef Py_ssize_t lane, column
    cdef i32 place = slots[2 * slot]
    while slot < count and slots[2 * slot] == place:
        column = slots[2 * slot + 1]
        slot += 1
        for lane in range(KEY_LANES):
            values[slot][lane] = rows[lane][column]
    return slot


cdef inline void join_values(
    KeyMaker maker, u32[KEY_LANES]* values, int count, u32* keys
) noexcept nogil:
    cdef td_templates templates = td_templates(
        &values[0][0], &maker.seeds[0], &maker.table[0, 0], maker.table.shape[0], maker.padded
    )
    memset(values[0], 0, sizeof(values[0]))
    td_key_rows(current_path(), &templates, count, keys)
