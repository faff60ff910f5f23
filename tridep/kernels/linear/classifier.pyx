# distutils: depends = csrc/linear/score_loops.h
"""Linear classifiers whose features each own a row of weights, one for each class."""

import numpy as np

from libc.math cimport expf
from libc.string cimport memcpy, memset

from tridep.kernels.types cimport f32, u32
from tridep.kernels.cpu cimport current_ops, mask_of, td_mix, td_ops, td_prefetch, td_rows

cdef f32 NEGLIGIBLE_GRADIENT = 0.02  # skipping these keeps the hashed table sparse
cdef f32 NEGLIGIBLE_LOG = -8

cdef enum:  # scratch buffers
    KEYS, SCORES, SPARE_ROW

cdef enum:
    CACHE_LINE = 64


cdef class ClassScorer(Scratch):
    """One thread's view of a classifier, in whose rows class c lies at `columns[c]`."""

    def __init__(self, KeyMaker maker, table, columns):
        self.maker, self.table, self.columns, self.classes = maker, table, columns, len(columns)
        self.width = len(table) - mask_of(len(table)) - 1
        self.in_order = all([self.columns[c] == c for c in range(self.classes)])

    cdef i16* score(self, Words words, const i32* roles, int role_count) except NULL nogil:
        """`width` scores for each word, until the next call. Without `roles`, it is its own."""
        cdef int padded = self.maker.padded, word, t
        cdef size_t size = self.width * sizeof(i16)
        cdef u32* keys = <u32*>self.reserve(KEYS, words.count * padded * sizeof(u32))
        cdef i16* scores = <i16*>self.reserve(SCORES, words.count * size)
        cdef const td_ops* ops = current_ops()
        cdef u32 mask = mask_of(self.table.shape[0])
        cdef td_rows rows = td_rows(keys, mask, self.maker.count, self.width)
        cdef const i8* table = &self.table[0]
        self.maker.make_rows(words, roles, role_count, words.count, keys)
        if self.classes <= FEW_CLASSES:
            sum_fours(table, &rows, padded, words.count, scores)
        else:
            for word in range(words.count):
                if word + 1 < words.count:  # the next word's rows load while these are summed
                    for t in range(rows.count):
                        prefetch_row(table + (rows.keys[padded + t] & mask), rows.width)
                ops.sum_rows_i8(table, &rows, scores + <Py_ssize_t>word * rows.width)
                rows.keys += padded
        if not self.in_order:
            put_in_order(self, scores, words.count)
        return scores


cdef int put_in_order(ClassScorer scorer, i16* scores, int count) except -1 nogil:
    cdef i16* row = <i16*>scorer.reserve(SPARE_ROW, scorer.width * sizeof(i16))
    cdef int _word, c
    for _word in range(count):
        memcpy(row, scores, scorer.width * sizeof(i16))
        for c in range(scorer.classes):
            scores[c] = row[scorer.columns[c]]
        scores += scorer.width
    return 0


def sum_rows(const i8[::1] table, const u32[:, :] keys, int width):
    """The score of each class for each example, (examples, width)."""
    result = np.empty((keys.shape[0], width), np.int16)
    cdef i16[:, ::1] scores = result
    cdef const td_ops* ops = current_ops()
    cdef td_rows rows = td_rows(NULL, mask_of(table.shape[0]), keys.shape[1], width)
    cdef Py_ssize_t i, t
    with nogil:
        for i in range(keys.shape[0]):
            if i + 1 < keys.shape[0]:
                for t in range(rows.count):
                    prefetch_row(&table[keys[i + 1, t] & rows.mask], width)
            rows.keys = &keys[i, 0]
            ops.sum_rows_i8(&table[0], &rows, &scores[i, 0])
    return result


cdef inline void prefetch_row(const i8* row, int width) noexcept nogil:
    td_prefetch(row)
    if width > CACHE_LINE:
        td_prefetch(row + width // 2)
    td_prefetch(row + width - 1)


def learn_rows(
    f32[::1] table, f32[::1] squares, const u32[:, :] keys, const i32[:, ::1] classes,
    const i32[::1] groups, const i32[::1] columns, const i32[::1] order, f32 rate, f32 dropout,
    f32 margin, u32 seed,
):
    """One AdaGrad step on the softmax loss for each example in `order`.

    Group g is one decision, between the classes from `groups[g]` to `groups[g + 1]`.
    `classes[i, g]` is the right one, or -1 if unknown. Class c lies at `columns[c]` in a row.
    Each feature is left out with probability `dropout`, and the right class is held back by
    `margin` (the softmax-margin loss of Gimpel and Smith 2010).
    """
    cdef int width = table.shape[0] - mask_of(table.shape[0]) - 1
    cdef Scratch scratch = Scratch()
    cdef u32* kept = <u32*>scratch.reserve(0, keys.shape[1] * sizeof(u32))
    cdef f32* row = <f32*>scratch.reserve(1, width * sizeof(f32))
    cdef f32* scores = <f32*>scratch.reserve(2, columns.shape[0] * sizeof(f32))
    cdef const td_ops* ops = current_ops()
    cdef td_rows rows = td_rows(kept, mask_of(table.shape[0]), 0, width)
    cdef u32 threshold = <u32>(dropout * 65536)
    cdef Py_ssize_t step, i, t, g, c
    with nogil:
        for step in range(order.shape[0]):
            i = order[step]
            rows.count = 0
            if step + 2 < order.shape[0]:  # the order is random, so nothing else loads these early
                for t in range(0, keys.shape[1], 16):
                    td_prefetch(&keys[order[step + 2], t])
                td_prefetch(&classes[order[step + 2], 0])
                for t in range(keys.shape[1]):
                    for c in range(0, min(width, 64), 16):
                        td_prefetch(&table[(keys[order[step + 1], t] & rows.mask) + c])
            for t in range(keys.shape[1]):
                seed += 0x9E3779B9u
                kept[rows.count] = keys[i, t]
                rows.count += (td_mix(seed) >> 16) >= threshold
            ops.sum_rows_f32(&table[0], &rows, row)
            for c in range(columns.shape[0]):
                scores[c] = row[columns[c]]
            for g in range(classes.shape[1]):
                to_gradient(scores, groups[g], groups[g + 1], classes[i, g], margin)
            memset(row, 0, width * sizeof(f32))
            for c in range(columns.shape[0]):
                row[columns[c]] = scores[c]
            ops.update_rows(&table[0], &squares[0], &rows, row, rate)


cdef inline void to_gradient(f32* scores, int start, int end, int right, f32 margin) noexcept nogil:
    cdef f32 best, total = 0
    cdef int c
    if right < 0:
        for c in range(start, end):
            scores[c] = 0
        return
    scores[right] -= margin
    best = scores[right]
    for c in range(start, end):
        best = max(best, scores[c])
    for c in range(start, end):
        scores[c] -= best
        if scores[c] == 0:
            scores[c] = 1
        else:
            scores[c] = expf(scores[c]) if scores[c] > NEGLIGIBLE_LOG else 0
        total += scores[c]
    scores[right] -= total
    total = 1 / total
    for c in range(start, end):
        scores[c] *= total
        if -NEGLIGIBLE_GRADIENT < scores[c] < NEGLIGIBLE_GRADIENT:
            scores[c] = 0
