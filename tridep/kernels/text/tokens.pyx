"""Cuts passages into tokens."""

cimport cython

import unicodedata

import numpy as np

from libc.string cimport memset

from tridep.kernels.linear.classifier cimport Judge
from tridep.kernels.text.gaps cimport (
    GAP_COLUMNS, IN_NUMBER, PASSAGE_BREAK, RULE_ENDS, SPACE_FOLLOWS, Reading, Sort, describe_gap,
    sort_gap, squeeze,
)
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport Words
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i16, i32, u8, u32

cdef enum:  # the gate's verdicts; the first two are the classifier's too
    JOIN, END, ASK

cdef enum:  # scratch buffers
    TEXT, POSITIONS, ENDS, MATCHES

cdef enum:
    QUESTIONS = 64  # gaps that are put to the classifier at once
    FIRST_MARK = 0x300

cdef enum:
    UNSEEN, DETACHED, ATTACHED

cdef u8 attachment[PASSAGE_BREAK + 1]  # of each character to the one before, found when first seen


@cython.final
cdef class Cutter(Scratch):
    """One thread's view of a `Segmenter`. Call `load`, `decide` and `tokens`, in that order."""

    cdef KeyIndex kinds, exceptions, dictionary
    cdef const i32[::1] verdicts
    cdef Judge judge
    cdef int longest
    cdef bint has_spaced_words
    cdef list passages, breaks  # the place in `text` after each passage
    cdef u32* text
    cdef i32* positions  # of each character, in its passage
    cdef u8* ends  # whether a token ends with it
    cdef Py_ssize_t size

    def __init__(
        self, KeyIndex kinds, verdicts, KeyIndex exceptions, Judge judge, KeyIndex dictionary,
        int longest, bint has_spaced_words,
    ):
        self.kinds, self.verdicts, self.exceptions, self.judge = kinds, verdicts, exceptions, judge
        self.dictionary, self.longest, self.has_spaced_words = dictionary, longest, has_spaced_words

    def load(self, list passages):
        cdef Py_ssize_t i, room = sum(map(len, passages)) + len(passages)
        cdef u32 character
        self.text = <u32*>self.reserve(TEXT, room * sizeof(u32))
        self.positions = <i32*>self.reserve(POSITIONS, room * sizeof(i32))
        self.ends, self.size = <u8*>self.reserve(ENDS, room), 0
        self.passages, self.breaks = passages[:], []
        for passage in passages:
            self.size += squeeze(passage, self.text + self.size, self.positions + self.size)
            self.breaks.append(self.size - 1)
        for i in range(self.size):
            character = self.text[i] & (SPACE_FOLLOWS - 1)
            if FIRST_MARK <= character < PASSAGE_BREAK and attachment[character] == UNSEEN:
                attachment[character] = ATTACHED if is_attached(chr(character)) else DETACHED

    def decide(self):
        with nogil:
            self.mark_ends()

    def tokens(self, find_wholes, Py_ssize_t most):
        """The tokens' forms, their rows, their number in each passage, and how many were too long.

        A row is (start, end, whether a space follows). `find_wholes(passage)` lists spans that
        are one token each. No token has over `most` characters.
        """
        cdef Py_ssize_t first = 0, stop, overlong = 0
        cdef list forms = [], lengths = []
        for passage, stop in zip(self.passages, self.breaks):
            for start, end in find_wholes(passage):
                self.keep_whole(self.find(start, first, stop), self.find(end, first, stop))
            overlong += self.bound_lengths(first, stop, most)
            first = stop + 1
        rows = np.empty((self.count_tokens(), 3), np.int32)
        cdef i32[:, ::1] spans = rows
        first = 0
        for passage, stop in zip(self.passages, self.breaks):
            lengths.append(self.list_tokens(passage, first, stop, forms, spans))
            first = stop + 1
        return forms, rows, lengths, overlong

    cdef int mark_ends(self) except -1 nogil:
        cdef u32* matches = <u32*>self.reserve(MATCHES, self.size * sizeof(u32))
        cdef Reading reading = Reading(self.text, matches, self.longest)
        cdef Py_ssize_t questions[QUESTIONS]
        cdef Py_ssize_t gap
        cdef int count = 0, verdict
        memset(matches, 0, self.size * sizeof(u32))
        for gap in range(self.size):
            verdict = self.settle(gap)
            self.ends[gap], questions[count] = verdict == END, gap
            count += verdict == ASK
            if count == QUESTIONS or (count and gap == self.size - 1):
                self.ask(reading, questions, count)
                count = 0
        return 0

    cdef inline int settle(self, Py_ssize_t gap) noexcept nogil:
        """Numbers and accented letters stay whole, whatever the model has learned."""
        if self.text[gap] == PASSAGE_BREAK or self.text[gap + 1] == PASSAGE_BREAK:
            return END
        if self.text[gap] & SPACE_FOLLOWS:
            if not self.has_spaced_words:
                return END
        elif attachment[self.text[gap + 1] & (SPACE_FOLLOWS - 1)] == ATTACHED:
            return JOIN
        cdef Sort sort = sort_gap(self.text, gap)
        if sort.rule == IN_NUMBER:
            return JOIN
        if self.exceptions.position(sort.trigram) >= 0:
            return ASK
        cdef i32 known = self.kinds.position(sort.kind)
        if known >= 0 and self.verdicts[known] >= 0:
            return self.verdicts[known]
        return END if sort.rule == RULE_ENDS else JOIN

    cdef int ask(self, Reading reading, const Py_ssize_t* gaps, int count) except -1 nogil:
        cdef u32 atoms[QUESTIONS * GAP_COLUMNS]
        cdef int i
        for i in range(count):
            describe_gap(reading, self.dictionary, gaps[i], atoms + i * GAP_COLUMNS)
        cdef const i16* scores = self.judge.score(Words(&atoms[0], count, GAP_COLUMNS), NULL, 0)
        for i in range(count):
            self.ends[gaps[i]] = scores[END] >= scores[JOIN]
            scores += self.judge.width
        return 0

    cdef Py_ssize_t find(self, i32 position, Py_ssize_t low, Py_ssize_t high) noexcept:
        """The first character from `low` to `high` that stands at or after `position`."""
        cdef Py_ssize_t middle
        while low < high:
            middle = (low + high) // 2
            if self.positions[middle] < position:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void keep_whole(self, Py_ssize_t first, Py_ssize_t stop) noexcept:
        if first < stop:
            memset(self.ends + first, False, stop - first)
            self.ends[stop - 1] = True
            if first:
                self.ends[first - 1] = True

    cdef int bound_lengths(self, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t most) noexcept:
        """Returns the number of cuts."""
        cdef Py_ssize_t i, length = 0
        cdef int cuts = 0
        if stop - first > most:
            for i in range(first, stop):
                length = 0 if self.ends[i] else length + 1
                if length == most:
                    self.ends[i], length = True, 0
                    cuts += 1
        return cuts

    cdef Py_ssize_t count_tokens(self) noexcept:
        cdef Py_ssize_t i, count = 0
        for i in range(self.size):
            count += self.ends[i] & (self.text[i] != PASSAGE_BREAK)
        return count

    cdef Py_ssize_t list_tokens(
        self, str passage, Py_ssize_t first, Py_ssize_t stop, list forms, i32[:, ::1] spans
    ) except -1:
        """Add the tokens of one passage, and return their number."""
        cdef Py_ssize_t last, row, before = len(forms)
        cdef i32 start, end
        cdef bint has_space = False
        for last in range(first, stop):
            if not self.ends[last]:
                has_space |= self.text[last] >= SPACE_FOLLOWS
                continue
            row, start, end = len(forms), self.positions[first], self.positions[last] + 1
            spans[row, 0], spans[row, 1] = start, end
            spans[row, 2] = self.text[last] >= SPACE_FOLLOWS or last + 1 == stop
            forms.append(" ".join(passage[start:end].split()) if has_space else passage[start:end])
            first, has_space = last + 1, False
        return len(forms) - before


cdef bint is_attached(str character) except -1:
    return unicodedata.category(character)[0] == "M" or character in "\u200c\u200d"
