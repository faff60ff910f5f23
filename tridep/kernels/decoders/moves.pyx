"""Small changes to a tree that make no arc cross. Heads are indexed from word 1."""

from libc.string cimport memset

# The first and last word that a word has an arc with.
cdef struct Reach:
    i32 left, right


cdef int uncrossed_head(Scratch scratch, const i32* heads, int n, int word) except -1 nogil:
    """Another head whose arc would cross none, or 0: the grandparent, or else the nearest."""
    cdef int old = heads[word], best = 0, other, step, far
    cdef Reach* reaches = <Reach*>scratch.reserve(0, (n + 1) * sizeof(Reach))
    cdef Reach reach
    for other in range(n + 1):
        reaches[other] = Reach(other, other)
    for other in range(1, n + 1):
        if other != word:
            widen(reaches + other, heads[other])
            widen(reaches + heads[other], other)
    for step in range(-1, 2, 2):
        other = word + step
        reach = Reach(other, other)  # of the words between
        while 0 < other <= n and (reach.right <= word if step < 0 else reach.left >= word):
            far = reach.left if step < 0 else reach.right
            if (other - far) * step >= 0 and other != old and not dominates(heads, word, other):
                if other == heads[old]:
                    return other
                if not best or abs(other - old) < abs(best - old):
                    best = other
            widen(&reach, reaches[other].left)
            widen(&reach, reaches[other].right)
            other += step
    return best


cdef inline void widen(Reach* reach, int word) noexcept nogil:
    reach[0] = Reach(min(reach.left, word), max(reach.right, word))


cdef int heir_of(Scratch scratch, const i32* heads, int n, int word) except -1 nogil:
    """The last of its dependents that have the most dependents of their own, or 0."""
    cdef i32* counts = <i32*>scratch.reserve(0, (n + 1) * sizeof(i32))
    cdef int other, heir = 0
    memset(counts, 0, (n + 1) * sizeof(i32))
    for other in range(1, n + 1):
        counts[heads[other]] += 1
    for other in range(1, n + 1):
        if heads[other] == word and (not heir or counts[other] >= counts[heir]):
            heir = other
    return heir


cdef bint is_tree(const i32* heads, int n) noexcept nogil:
    cdef int word, above, depth, roots = 0
    for word in range(1, n + 1):
        roots += heads[word] == 0
        above, depth = word, 0
        while above and depth <= n:
            above, depth = heads[above], depth + 1
        if above:
            return False
    return roots == 1
