"""Finds the words of a tree that break a ban. `dependency/rules` says what the bans are."""

cimport cython

import numpy as np

from libc.string cimport memset

from tridep.kernels.decoders.moves cimport dominates


def find_breaches(
    Conditions conditions, const Bans[:, ::1] roles, const i32[::1] heads, const i32[::1] offsets
):
    """The bans that each word breaks. A head may be -1 for unknown, and none lies in a cycle."""
    result = np.zeros(heads.shape[0], np.uint64)
    cdef Bans[::1] breaches = result
    cdef Checker checker = Checker(conditions)
    cdef Scratch scratch = Scratch()
    cdef Py_ssize_t sentence, row
    cdef int n, word, roots
    cdef i32* tree
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            row, n, roots = offsets[sentence] - 1, offsets[sentence + 1] - offsets[sentence], 0
            tree = <i32*>scratch.reserve(0, (n + 1) * sizeof(i32))
            for word in range(1, n + 1):
                tree[word] = max(heads[row + word], 0)
                roots += tree[word] == 0
            checker.load(tree, n)
            checker.is_projective |= roots > 1  # only a whole tree shows what crosses
            for word in range(1, n + 1):
                checker.roles[word] = (<const Role*>&roles[row + word, 0])[0]
            checker.check()
            for word in range(1, n + 1):
                breaches[row + word] = checker.words[word].breaches
    return result


@cython.final
cdef class Checker(Scratch):
    """`load` a tree, write the `roles` of its words, and `check`. The roles may then change."""

    def __init__(self, Conditions conditions):
        self.conditions = conditions

    cdef int load(self, const i32* heads, int n) except -1 nogil:
        cdef Conditions kinds = self.conditions
        cdef int word, inner, low, high, outside = 0
        self.heads, self.n = heads, n
        self.roles = <Role*>self.reserve(0, (n + 1) * sizeof(Role))
        self.words = <Standing*>self.reserve(1, (n + 1) * sizeof(Standing))
        memset(self.words, 0, (n + 1) * sizeof(Standing))
        self.roles[0] = Role(0, kinds.headless & ~(kinds.repeated | kinds.apart), 0)
        for word in range(1, n + 1):
            low, high = min(word, heads[word]), max(word, heads[word])
            for inner in range(low + 1, high):
                outside |= (heads[inner] < low) | (heads[inner] > high)
        self.is_projective = not outside
        return 0

    cdef int check(self) noexcept nogil:
        """Write each word's `breaches`. Returns the first word that has any, or 0."""
        cdef Conditions kinds = self.conditions
        cdef Standing* words = self.words
        cdef const Role* roles = self.roles
        cdef int word, head, first = 0
        cdef Bans bans, unmet
        for word in range(self.n + 1):
            words[word].excused = words[word].met = 0
        for word in range(1, self.n + 1):
            words[self.heads[word]].excused |= roles[word].excuses
        for word in range(1, self.n + 1):
            head = self.heads[word]
            bans = roles[word].dependent & roles[head].head & ~words[head].excused
            unmet = kinds.repeated & ~words[head].met | (kinds.leftward if head < word else 0)
            words[head].met |= bans
            if bans & kinds.apart:
                if head == word - 1:
                    unmet |= kinds.apart
                elif word > 1 and self.heads[word - 1] == head:
                    unmet |= kinds.apart & roles[word - 1].dependent
            if self.is_projective:
                unmet |= kinds.crossing | kinds.crossed
            elif bans & (kinds.crossing | kinds.crossed):
                unmet |= (kinds.crossing | kinds.crossed) & ~self.crossings(word)
            words[word].breaches = bans & ~unmet
            if words[word].breaches and not first:
                first = word
        return first

    cdef int accomplice(self, int word, Bans ban) noexcept nogil:
        """The other word whose label or tags make this a breach: a sibling, the head, or 0."""
        cdef int other
        if ban & self.conditions.repeated:
            for other in range(word - 1, 0, -1):
                if self.heads[other] == self.heads[word] and self.roles[other].dependent & ban:
                    return other
        return 0 if ban & self.conditions.headless else self.heads[word]

    cdef Bans crossings(self, int word) noexcept nogil:
        cdef Standing* own = self.words + word
        if not own.is_placed:
            own.is_placed = True
            if spans_a_stranger(self.heads, word):
                own.crossings |= self.conditions.crossing
            if parts_an_arc(self, word):
                own.crossings |= self.conditions.crossed
        return own.crossings


cdef bint spans_a_stranger(const i32* heads, int word) noexcept nogil:
    cdef int head = heads[word], low = min(word, head), high = max(word, head), inner
    for inner in range(low + 1, high):
        if not low <= heads[inner] <= high and not dominates(heads, head, inner):
            return True
    return False


cdef bint parts_an_arc(Checker checker, int word) noexcept nogil:
    """Whether it lies within an arc from no ancestor of its own, while its head lies outside."""
    cdef const i32* heads = checker.heads
    cdef int head = heads[word], other, low, high
    for other in range(1, checker.n + 1):
        low, high = min(other, heads[other]), max(other, heads[other])
        if low < word < high and not low <= head <= high:
            if not dominates(heads, heads[other], word):
                return True
    return False
