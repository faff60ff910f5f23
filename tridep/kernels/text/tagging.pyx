"""The stages that tag: the lexicon, and the tagger's passes."""

cimport cython

import numpy as np

from cpython.ref cimport PyObject
from libc.string cimport memcpy

from tridep.kernels.atoms cimport (
    BUNDLE, COMBINATION, EMOJI, GIVEN_UPOS, GIVEN_XPOS, GUESS, KIND, LISTED, LOWER, RIVAL,
    TAG_CLASS, WORD,
)
from tridep.kernels.linear.classifier cimport ClassScorer, best_class, largest
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport Words, row_of
from tridep.kernels.stages cimport Stage
from tridep.kernels.types cimport f64, i16, i32, u32

MOST_PASSES = PASSES

cdef enum:
    PASSES = 8
    CERTAIN = 32767


@cython.final
cdef class LookUp(Stage):
    """Copies each word's row of `entries` into its atoms. Row 0 is for unknown words.

    The words in the index `listed` get their atom `listed` from `tags`.
    """

    cdef KeyIndex index, listed
    cdef const i32[::1] tags
    cdef const u32[:, ::1] entries

    def __init__(self, KeyIndex index, entries, KeyIndex listed=None, tags=None):
        self.index, self.entries, self.listed, self.tags = index, entries, listed, tags

    cdef int apply(self, Words words) except -1 nogil:
        cdef u32* row
        cdef int word, found
        for word in range(1, words.count + 1):
            self.index.prefetch(row_of(words, word)[LOWER])
            if self.listed is not None:
                self.listed.prefetch(row_of(words, word)[LOWER])
        for word in range(1, words.count + 1):
            row = row_of(words, word)
            memcpy(
                row + WORD, &self.entries[self.index.position(row[LOWER]) + 1, 0],
                (GUESS + 1 - WORD) * sizeof(u32),
            )
            if self.listed is not None:
                found = self.listed.position(row[LOWER])
                row[LISTED] = self.tags[found] if found >= 0 else 0
        return 0


@cython.final
cdef class TagTable:
    """The arrays of a `Tagset`, which all threads share.

    A row of `combinations` has one class of each group. Rows `starts[c]` to `starts[c + 1]` have
    class c in the first group, the commonest first. `atoms` has the `TAG_ATOMS` of each row.
    An emoji gets the class `symbol`, if that is not -1 and its UPOS is not given.
    """

    cdef const i32[::1] groups, starts, usual, exceptional
    cdef const i32[:, ::1] combinations
    cdef i32[:, ::1] members  # of each combination, with first those that vary within its UPOS
    cdef i32[::1] varying  # how many those are
    cdef const u32[:, ::1] atoms
    cdef KeyIndex exceptions
    cdef int symbol

    def __init__(
        self, groups, combinations, starts, atoms, usual, exceptions, exceptional, symbol=-1
    ):
        self.groups, self.combinations, self.starts = groups, combinations, starts
        self.atoms, self.usual, self.symbol = atoms, usual, symbol
        self.exceptions, self.exceptional = exceptions, exceptional
        members, varying = np.array(combinations), []
        for rows in np.split(members, starts[1:len(starts) - 1]):
            is_fixed = (rows == rows[:1]).all(axis=0)
            rows[:] = rows[:, np.argsort(is_fixed, kind="stable")]
            varying.append(np.count_nonzero(~is_fixed))
        self.members, self.varying = members, np.array(varying, np.int32)

    def choose(self, u32[:, ::1] atoms, const i16[:, ::1] scores, f64 doubt):
        """Give each word the tags of its row of `scores`."""
        cdef Py_ssize_t i
        with nogil:
            for i in range(atoms.shape[0]):
                self.tag(&atoms[i, 0], &scores[i, 0], doubt)
                self.find_bundle(&atoms[i, 0])

    cdef void tag(self, u32* row, const i16* scores, f64 doubt) noexcept nogil:
        """Write the best combination, and the next UPOS as its rival if that is within `doubt`."""
        cdef int bound = self.symbol if row[EMOJI] and not row[GIVEN_UPOS] else -1
        cdef int best = self.best_combination(scores, bound), classes = self.groups[1]
        cdef int c, own = self.combinations[best, 0], rival = 1 if own == 0 and classes > 1 else 0
        cdef i16 peak = scores[rival]
        if own:
            peak = largest(scores, 0, own)
        if own + 1 < classes:
            peak = max(peak, largest(scores, own + 1, classes))
        row[COMBINATION], row[RIVAL] = best, 0
        if scores[own] - peak < doubt and bound < 0:
            for c in range(classes - 1, -1, -1):
                rival = c if (c != own) & (scores[c] == peak) else rival
            row[RIVAL] = rival + 1
        memcpy(row + TAG_CLASS, &self.atoms[best, 0], (KIND + 1 - TAG_CLASS) * sizeof(u32))

    cdef int best_combination(self, const i16* scores, int bound) noexcept nogil:
        """Begins with the best UPOS, and passes over those that cannot catch up.

        Only the UPOS `bound` is tried, unless that is -1.
        """
        cdef int count = self.combinations.shape[1], classes = self.groups[1]
        cdef int first = best_class(scores, classes) if bound < 0 else bound
        cdef int c, g, row, turn, fixed, total, best = 0
        cdef int most = -(1 << 30), others = 0  # the most that the other groups can add
        cdef const i32* members
        for g in range(1, count):
            others += largest(scores, self.groups[g], self.groups[g + 1])
        for turn in range(classes if bound < 0 else 1):
            if scores[first] + others <= most:
                break
            c = first + turn if first + turn < classes else first + turn - classes
            if scores[c] + others <= most or self.starts[c] == self.starts[c + 1]:
                continue
            fixed, members = 0, &self.members[self.starts[c], 0]
            for g in range(self.varying[c], count):
                fixed += scores[members[g]]
            for row in range(self.starts[c], self.starts[c + 1]):
                if scores[c] + others <= most:
                    break
                total, members = fixed, &self.members[row, 0]
                for g in range(self.varying[c]):
                    total += scores[members[g]]
                if total > most:
                    most, best = total, row
        return best

    cdef void find_bundle(self, u32* row) noexcept nogil:
        cdef u32 combination = row[COMBINATION]
        cdef i32 found = self.exceptions.position(exception_key(row[LOWER], combination))
        row[BUNDLE] = self.usual[combination] if found < 0 else self.exceptional[found]


cdef inline u32 exception_key(u32 lower, u32 combination) noexcept nogil:
    return lower + combination * 0x9E3779B1u


@cython.final
cdef class Tagging(Stage):
    """Each pass sees the tags of the one before, and adds to its scores.

    `doubts` has a margin for each pass. A word's `given_upos` and `given_xpos` are binding.
    """

    cdef TagTable table
    cdef tuple scorers
    cdef PyObject* passes[PASSES]
    cdef f64 doubts[PASSES]
    cdef int count

    def __init__(self, TagTable table, scorers, doubts):
        self.table, self.scorers = table, tuple(scorers)
        for scorer, doubt in zip(self.scorers[:PASSES], doubts):
            self.passes[self.count] = <PyObject*><ClassScorer?>scorer
            self.doubts[self.count] = doubt
            self.count += 1

    cdef int apply(self, Words words) except -1 nogil:
        cdef int number, word, width = (<ClassScorer>self.passes[0]).width
        cdef Py_ssize_t i
        cdef i16* totals = NULL
        cdef i16* scores
        cdef u32* row
        for number in range(self.count):
            scores = (<ClassScorer>self.passes[number]).score(words, NULL, 0)
            if number:
                for i in range(<Py_ssize_t>words.count * width):
                    scores[i] += totals[i]
            totals = scores
            for word in range(1, words.count + 1):
                row = row_of(words, word)
                if row[GIVEN_UPOS]:
                    scores[row[GIVEN_UPOS] - 1] = CERTAIN
                if row[GIVEN_XPOS]:
                    scores[row[GIVEN_XPOS] - 1] = CERTAIN
                self.table.tag(row, scores, self.doubts[number])
                scores += width
        for word in range(1, words.count + 1):
            self.table.find_bundle(row_of(words, word))
        return 0
