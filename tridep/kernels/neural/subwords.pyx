# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/cell_loops.h
"""Cuts words into an encoder's pieces, and pools their vectors."""

from libc.math cimport INFINITY

from tridep.kernels.cpu cimport TD_HASH_START, current_path, td_hash_step
from tridep.kernels.forms cimport Forms, Text, character_at
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.neural.loops cimport add_row
from tridep.kernels.types cimport f32, i8, i32, u32

LONGEST_PIECE = LONGEST

cdef enum:
    LONGEST = 16
    CHARACTERS = 48  # of a word; any more are not read

cdef f32 SKIP = 100  # the cost of a character that no piece has


def pool_pieces(
    Forms forms not None, KeyIndex index not None, const f32[::1] costs, const i8[:, ::1] as_part,
    const i8[:, ::1] as_last, f32 scale, f32[:, ::1] out,
):
    """Add the mean of a word's pieces at the left of its row, and its last piece at the right."""
    cdef Py_ssize_t word, width = as_part.shape[1]
    cdef i32 pieces[CHARACTERS]
    cdef int count, i
    with nogil:
        for word in range(forms.count):
            count = cut(forms.folded[word], index, &costs[0], pieces)
            for i in range(count):
                add_row(current_path(), &as_part[pieces[i], 0], scale / count, width, &out[word, 0])
            if count:
                add_row(
                    current_path(), &as_last[pieces[0], 0], scale, width,
                    &out[word, out.shape[1] - width],
                )


cdef int cut(Text text, KeyIndex index, const f32* costs, i32* pieces) noexcept nogil:
    """The cheapest pieces of a space and the word, last first (Kudo 2018).

    best[j] = the least of best[i] + cost(characters i to j), over i < j
    """
    cdef int length = 1 + min(text.length, <int>CHARACTERS - 1), i, j, count = 0
    cdef u32 characters[CHARACTERS]
    cdef f32 best[CHARACTERS + 1]
    cdef i32 starts[CHARACTERS + 1]
    cdef i32 found[CHARACTERS + 1]
    cdef i32 piece
    cdef u32 state
    for i in range(length):
        characters[i] = character_at(text, i - 1) if i else 32
        best[i + 1] = INFINITY
    best[0] = 0
    for i in range(length):
        if best[i] + SKIP < best[i + 1]:
            best[i + 1], starts[i + 1], found[i + 1] = best[i] + SKIP, i, -1
        state = TD_HASH_START
        for j in range(i + 1, min(length, i + LONGEST) + 1):
            state = td_hash_step(state, characters[j - 1])
            piece = index.position(state)
            if piece >= 0 and best[i] + costs[piece] < best[j]:
                best[j], starts[j], found[j] = best[i] + costs[piece], i, piece
    while length:
        pieces[count] = found[length]
        count += found[length] >= 0
        length = starts[length]
    return count
