"""A good projective tree for a very long sentence, in O(n²).

The sentence is cut where the fewest words have their best head across the cut. Each piece gets its
best projective tree, and so do the roots of the pieces.
"""

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memset

from tridep.kernels.decoders.eisner cimport best_projective, max_marginals

cdef enum:
    SHORTEST_PIECE = 32
    LONGEST_PIECE = 128

cdef enum:
    COVERS = 20  # scratch buffers, after those of any `Pruning`
    MEMBERS, SCORES, HEADS


def in_pieces(const f32[:, ::1] scores):
    """The heads and their score, as from `eisner`."""
    result = np.zeros(scores.shape[0], np.int32)
    cdef i32[::1] heads = result
    score = best_in_pieces(Scratch(), &scores[0, 0], scores.shape[0] - 1, &heads[0], NULL)
    return result[1:], score


cdef f32 best_in_pieces(
    Scratch scratch, const f32* scores, int n, i32* heads, f32* marginals
) except? FAILED nogil:
    """Write `heads[1..n]`, unless the result is minus infinity.

    Any `marginals` get, as [d][h], the score of that tree with the best piece that has the arc.
    For an arc between pieces, that is minus infinity.
    """
    cdef i32* covers = count_covers(scratch, scores, n)
    cdef i32* members = <i32*>scratch.reserve(MEMBERS, 2 * (n + 1) * sizeof(i32))
    cdef i32* roots = members + n + 1
    cdef int first = 1, last, word, pieces = 0
    cdef const f32* row
    cdef f32* own
    cdef f32 total = 0
    members[0] = roots[0] = 0
    for word in range((n + 1) * (n + 1) if marginals else 0):
        marginals[word] = -INFINITY
    while first <= n:
        last = end_of_piece(covers, first, n)
        for word in range(first, last + 1):
            members[word - first + 1] = word
        pieces += 1
        own = scores_among(scratch, scores, n, members, last - first + 1)
        for word in range(first, last + 1):  # the root of a piece may have any head outside it
            row = scores + word * (n + 1)
            own[(word - first + 1) * (last - first + 2)] = max(
                largest(row, 0, first), largest(row, last + 1, n + 1)
            )
        roots[pieces] = attach(scratch, own, members, last - first + 1, n, heads, marginals)
        if not roots[pieces]:
            return -INFINITY
        first = last + 1
    own = scores_among(scratch, scores, n, roots, pieces)
    if not attach(scratch, own, roots, pieces, n, heads, NULL):
        return -INFINITY
    for word in range(1, n + 1):
        total += scores[word * (n + 1) + heads[word]]
    for word in range((n + 1) * (n + 1) if marginals else 0):
        marginals[word] += total
    return total


cdef i32* count_covers(Scratch scratch, const f32* scores, int n) except NULL nogil:
    """For the gap after each word: how many words have their best head on its other side."""
    cdef i32* covers = <i32*>scratch.reserve(COVERS, (n + 1) * sizeof(i32))
    cdef int word, head, best
    memset(covers, 0, (n + 1) * sizeof(i32))
    for word in range(1, n + 1):
        scores, best = scores + n + 1, 0
        for head in range(1, n + 1):
            if head != word and scores[head] > scores[best]:
                best = head
        if best:
            covers[min(word, best)] += 1
            covers[max(word, best)] -= 1
    for word in range(1, n + 1):
        covers[word] += covers[word - 1]
    return covers


cdef int end_of_piece(const i32* covers, int first, int n) noexcept nogil:
    cdef int word, last = first + SHORTEST_PIECE - 1
    if n - first < LONGEST_PIECE:
        return n
    for word in range(last, first + LONGEST_PIECE):
        if covers[word] <= covers[last]:
            last = word
    return last


cdef f32* scores_among(
    Scratch scratch, const f32* scores, int n, const i32* members, int count
) except NULL nogil:
    """The scores of a sentence that has only the words `members[1..count]`."""
    cdef int size = count + 1, i, j
    cdef f32* own = <f32*>scratch.reserve(SCORES, size * size * sizeof(f32))
    for i in range(1, size):
        for j in range(size):
            own[i * size + j] = scores[members[i] * (n + 1) + members[j]]
    return own


cdef int attach(
    Scratch scratch, const f32* own, const i32* members, int count, int n, i32* heads,
    f32* marginals,
) except -1 nogil:
    """Give the `members` the best tree by their `own` scores. Returns its root, or 0 for none."""
    cdef int size = count + 1, i, j, root = 0
    cdef i32* tree = <i32*>scratch.reserve(HEADS, size * sizeof(i32))
    cdef const f32* row
    cdef f32 best = best_projective(scratch, own, count, tree)
    if best == -INFINITY:
        return 0
    for i in range(1, size):
        heads[members[i]] = members[tree[i]]
        root = root if tree[i] else members[i]
    if marginals:
        row = max_marginals(scratch, own, count)
        for i in range(1, size):
            for j in range(1, size):
                marginals[members[i] * (n + 1) + members[j]] = row[i * size + j] - best
    return root


cdef inline f32 largest(const f32* scores, int start, int stop) noexcept nogil:
    cdef f32 best = -INFINITY
    cdef int i
    for i in range(start, stop):
        best = max(best, scores[i])
    return best
