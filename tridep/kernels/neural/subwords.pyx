# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/cell_loops.h
"""Cuts words into an encoder's pieces as its tokenizer does, and pools their vectors."""

import numpy as np

from libc.math cimport INFINITY

from tridep.kernels.cpu cimport TD_HASH_START, current_path, td_hash_step
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.neural.loops cimport add_row
from tridep.kernels.types cimport f32, i8, i32, u32

ALGORITHMS = "Unigram", "WordPiece", "BPE"

cdef enum:
    LONGEST = 16  # piece of a unigram model, as in SentencePiece
    CHARACTERS = 100  # of a chunk; any more are not read

cdef f32 SKIP = 100  # the cost of a character that no piece has

# Writes the pieces of a text, last first, with -1 for what has none. Returns their number.
ctypedef int (*Cut)(const u32* text, int length, KeyIndex, const f32* costs, i32* pieces) noexcept


def cut_chunks(
    list words, KeyIndex index not None, const f32[::1] costs, str algorithm, int unknown
):
    """A run of characters with no piece, or an empty chunk, gets `unknown` unless that is -1."""
    cdef Cut[3] cuts = [cheapest_pieces, longest_pieces, merged_pieces]
    cdef Cut cut = cuts[ALGORITHMS.index(algorithm)]
    cdef u32 text[CHARACTERS]
    cdef i32 found[CHARACTERS]
    cdef int length, count, i
    cdef str chunk
    pieces, offsets = [], [0]
    for chunks in words:
        for chunk in chunks:
            length = min(len(chunk), <int>CHARACTERS)
            for i in range(length):
                text[i] = <Py_UCS4>chunk[i]
            found[0] = -1
            count = cut(text, length, index, &costs[0], found) if length else 1
            for i in reversed(range(count)):
                if found[i] >= 0:
                    pieces.append(found[i])
                elif unknown >= 0 and (i == 0 or found[i - 1] >= 0):
                    pieces.append(unknown)
        offsets.append(len(pieces))
    return np.array(pieces, np.int32), np.array(offsets, np.int32)


def pool_pieces(
    const i32[::1] pieces, const i32[::1] offsets, const i8[:, ::1] as_part,
    const i8[:, ::1] as_last, f32 scale, f32[:, ::1] out,
):
    """Add the mean of a word's pieces at the left of its row, and its last piece at the right."""
    cdef Py_ssize_t word, i, width = as_part.shape[1]
    cdef int count
    with nogil:
        for word in range(out.shape[0]):
            count = offsets[word + 1] - offsets[word]
            for i in reversed(range(offsets[word], offsets[word + 1])):
                add_row(current_path(), &as_part[pieces[i], 0], scale / count, width, &out[word, 0])
            if count:
                add_row(
                    current_path(), &as_last[pieces[offsets[word + 1] - 1], 0], scale, width,
                    &out[word, out.shape[1] - width],
                )


cdef int cheapest_pieces(
    const u32* text, int length, KeyIndex index, const f32* costs, i32* pieces
) noexcept:
    """Kudo (2018): best[j] = the least of best[i] + cost(characters i to j), over i < j"""
    cdef int i, j, count = 0
    cdef f32 best[CHARACTERS + 1]
    cdef i32 starts[CHARACTERS + 1]
    cdef i32 found[CHARACTERS + 1]
    cdef i32 piece
    cdef u32 state
    for i in range(length + 1):
        best[i] = INFINITY if i else 0
    for i in range(length):
        if best[i] + SKIP < best[i + 1]:
            best[i + 1], starts[i + 1], found[i + 1] = best[i] + SKIP, i, -1
        state = TD_HASH_START
        for j in range(i + 1, min(length, i + LONGEST) + 1):
            state = td_hash_step(state, text[j - 1])
            piece = index.position(state)
            if piece >= 0 and best[i] + costs[piece] < best[j]:
                best[j], starts[j], found[j] = best[i] + costs[piece], i, piece
    while length:
        pieces[count] = found[length]
        count, length = count + 1, starts[length]
    return count


cdef int longest_pieces(
    const u32* text, int length, KeyIndex index, const f32* costs, i32* pieces
) noexcept:
    """WordPiece: the longest piece from the left, again and again, or none if that fails."""
    cdef int end, count
    cdef i32 piece
    for end in range(length, 0, -1):
        piece = find(index, text, 0, end)
        if piece >= 0:
            count = longest_pieces(text + end, length - end, index, costs, pieces)
            if count and pieces[0] < 0:
                break
            pieces[count] = piece
            return count + 1
    pieces[0] = -1
    return length > 0


cdef int merged_pieces(
    const u32* text, int length, KeyIndex index, const f32* costs, i32* pieces
) noexcept:
    """BPE: from single characters, join the neighbours that make the cheapest piece."""
    cdef int count = length, i, place
    cdef int starts[CHARACTERS + 1]
    cdef i32 piece, best
    for i in range(length + 1):
        starts[i] = i
    while True:
        best = -1
        for i in range(1, count):
            piece = find(index, text, starts[i - 1], starts[i + 1])
            if piece >= 0 and (best < 0 or costs[piece] < costs[best]):
                best, place = piece, i
        if best < 0:
            break
        for i in range(place, count):
            starts[i] = starts[i + 1]
        count -= 1
    for i in range(count):
        pieces[count - 1 - i] = find(index, text, starts[i], starts[i + 1])
    return count


cdef inline i32 find(KeyIndex index, const u32* text, int start, int end) noexcept:
    cdef u32 state = TD_HASH_START
    cdef int i
    for i in range(start, end):
        state = td_hash_step(state, text[i])
    return index.position(state)
