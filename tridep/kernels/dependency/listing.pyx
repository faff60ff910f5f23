"""The features of chosen arcs, for the learners that need them one by one."""

import numpy as np

from libc.string cimport memcpy

from tridep.kernels.keys cimport KeyMaker, sentence_at
from tridep.kernels.dependency.scorer cimport Scorer
from tridep.kernels.types cimport i32, u32


def arc_features(
    Scorer scorer, const u32[:, ::1] atoms, const i32[::1] offsets, const i32[::1] sentences,
    const i32[::1] heads, const i32[::1] dependents, bint whole=False,
):
    """The weight indices of all the arcs' features, and how many each arc has.

    With `whole` they are 32-bit keys, not cut to the size of the scorer's table.
    """
    lengths = np.empty(heads.shape[0], np.int32)
    cdef i32[::1] counts = lengths
    cdef int arc, before
    cdef u32 shape, mask = scorer.mask
    cdef const u32* listed
    with nogil:
        scorer.start_listing(heads.shape[0])
        scorer.mask = 0xFFFFFFFFu if whole else mask
        for arc in range(heads.shape[0]):
            if arc == 0 or sentences[arc] != sentences[arc - 1]:
                scorer.load(sentence_at(atoms, offsets, sentences[arc]))
            before = scorer.listed_count
            scorer.ask_arc(heads[arc], dependents[arc], &shape)
            counts[arc] = scorer.listed_count - before
        scorer.mask = mask
        listed = scorer.stop_listing()
    result = np.empty(scorer.listed_count, np.uint32)
    cdef u32[::1] indices = result
    if scorer.listed_count:
        memcpy(&indices[0], listed, scorer.listed_count * sizeof(u32))
    return result, lengths


def role_keys(
    KeyMaker maker, const u32[:, ::1] atoms, const i32[::1] offsets, const i32[::1] sentences,
    const i32[:, ::1] roles,
):
    """A row of keys for each row of `roles`, which are positions in that one of the `sentences`."""
    result = np.empty((roles.shape[0], maker.padded), np.uint32)
    cdef u32[:, ::1] keys = result
    cdef Py_ssize_t row
    with nogil:
        for row in range(roles.shape[0]):
            maker.make(sentence_at(atoms, offsets, sentences[row]), &roles[row, 0], &keys[row, 0])
    return result[:, :maker.count]
