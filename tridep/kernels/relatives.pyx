"""The relatives of each word in a finished tree, for the labeller."""

import numpy as np

from tridep.kernels.keys cimport NOBODY
from tridep.kernels.types cimport i32, u32

# The word, its head and grandparent, its siblings to the left and right, its two leftmost and
# two rightmost children, and the outermost children of its head.
ROLES = ("d", "h", "g", "ls", "rs", "l", "l2", "r", "r2", "hl", "hr")
TREE_ATOMS = ("side", "distance", "valency", "child_tags", "twin_rank")

cdef enum:
    WORD, HEAD, GRANDPARENT, LEFT_SIBLING, RIGHT_SIBLING
    LEFTMOST, SECOND_LEFT, RIGHTMOST, SECOND_RIGHT, HEAD_LEFTMOST, HEAD_RIGHTMOST

cdef enum:
    SIDE, DISTANCE, VALENCY, CHILD_TAGS, TWIN_RANK

cdef enum:
    TAG_CLASS, GUIDE_HEAD, PUNCT


def find_relatives(u32[:, ::1] atoms, const i32[::1] offsets, const i32[::1] heads, int column):
    """The position of each of `ROLES` for each word. Writes `TREE_ATOMS` from `column` on.

    Punctuation is nobody's sibling or child, so that the informative ones are seen.
    """
    result = np.full((atoms.shape[0], len(ROLES)), NOBODY, np.int32)
    cdef i32[:, ::1] roles = result
    cdef Py_ssize_t sentence, base, row, above
    cdef int word, head, n, last, distance
    cdef u32* own
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            base, n = offsets[sentence] - 1, offsets[sentence + 1] - offsets[sentence]
            for row in range(base + 1, base + n + 1):
                own = &atoms[row, column]
                own[VALENCY] = own[CHILD_TAGS] = own[TWIN_RANK] = 0
            for word in range(1, n + 1):
                row, head = base + word, heads[base + word]
                own, above, distance = &atoms[row, column], base + head, abs(head - word)
                own[SIDE] = head < word
                distance = min(distance, 4) + (distance > 6) + (distance > 10)
                own[DISTANCE] = 2 * distance + own[SIDE]
                roles[row, WORD], roles[row, HEAD] = word, head
                if head == 0:
                    continue
                roles[row, GRANDPARENT] = heads[above]
                last = roles[row, LEFT_SIBLING] = roles[above, RIGHTMOST]
                if atoms[row, PUNCT]:
                    continue
                if last == NOBODY:
                    roles[above, LEFTMOST] = word
                else:
                    roles[base + last, RIGHT_SIBLING] = word
                    if roles[above, SECOND_LEFT] == NOBODY:
                        roles[above, SECOND_LEFT] = word
                roles[above, SECOND_RIGHT], roles[above, RIGHTMOST] = last, word
                atoms[above, column + VALENCY] += 1 << (16 * own[SIDE])
                atoms[above, column + CHILD_TAGS] |= 1u << (atoms[row, TAG_CLASS] & 31)
                count_twins(atoms, roles, base, word, column + TWIN_RANK)
            for row in range(base + 1, base + n + 1):
                if heads[row]:
                    roles[row, HEAD_LEFTMOST] = roles[base + heads[row], LEFTMOST]
                    roles[row, HEAD_RIGHTMOST] = roles[base + heads[row], RIGHTMOST]
    return result


cdef inline void count_twins(
    u32[:, ::1] atoms, i32[:, ::1] roles, Py_ssize_t base, int word, int column
) noexcept nogil:
    """Mark a word that has a sibling of its tag to the left (1) or to the right (2)."""
    cdef int sibling = roles[base + word, LEFT_SIBLING]
    while sibling != NOBODY:
        if atoms[base + sibling, TAG_CLASS] == atoms[base + word, TAG_CLASS]:
            atoms[base + word, column] |= 1
            atoms[base + sibling, column] |= 2
            return
        sibling = roles[base + sibling, LEFT_SIBLING]
