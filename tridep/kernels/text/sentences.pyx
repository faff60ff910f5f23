"""Scores each token of a passage as the end of a sentence."""

cimport cython

from libc.stdlib cimport abs

from tridep.kernels.atoms cimport (
    CASING, END_MARGIN, FORM, LOWER, OPENING, P1, PUNCT, S1, SHAPE, SINCE, SPACED, UNTIL, USUAL,
)
from tridep.kernels.cpu cimport TD_HASH_START, mask_of, td_hash_step
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport KeyMaker, Words, row_of
from tridep.kernels.linear.classifier cimport ClassScorer
from tridep.kernels.stages cimport Stage
from tridep.kernels.text.traits cimport (
    CAPITALS_AFTER, CAPITALS_BEFORE, CLOSER, CLOSES, FINE, FREQUENCY, IS_FINITE,
    IS_SEVERAL, LAST_CLOSER, LEANING, MULTIWORD_MARGIN, NESTING, OPENER, OPENS, PLACE, REMAINING,
    VERBS_AFTER, VERBS_BEFORE,
)
from tridep.kernels.types cimport i8, i16, i32, u32

cdef enum:  # the classes of the two decisions
    GOES_ON, ENDS, ONE_WORD, SEVERAL_WORDS

cdef enum:
    NO_TAG = 0xFFF
    LOGIT = 24  # in the units of a margin
    DOUBT = 4 * LOGIT  # a token that is less likely to end a sentence gets no second look

# Where a word's traits lie in its number: the lowest bit of each.
TRAITS = {
    "usual": 0, "fine": 12, "casing": 20, "opens": 22, "closes": 25, "frequency": 27,
    "is_finite": 29, "is_several": 30,
}
TOKEN_ATOMS = {
    "fine": FINE, "is_finite": IS_FINITE, "opens": OPENS, "closes": CLOSES, "frequency": FREQUENCY,
    "place": PLACE, "remaining": REMAINING, "nesting": NESTING, "verbs_before": VERBS_BEFORE,
    "verbs_after": VERBS_AFTER, "capitals_before": CAPITALS_BEFORE,
    "capitals_after": CAPITALS_AFTER, "opener": OPENER, "closer": CLOSER,
    "last_closer": LAST_CLOSER, "leaning": LEANING, "multiword_margin": MULTIWORD_MARGIN,
    "is_several": IS_SEVERAL,
}
UNTAGGED, LEAST_MARGIN = NO_TAG, -DOUBT

cdef u32 marks[7]
marks[:] = [td_hash_step(TD_HASH_START, ord(mark)) for mark in '.!?。()"']


@cython.final
cdef class Stretches(Stage):
    """Writes each token's traits, its distances to full stops, and how its stretch opens."""

    cdef KeyIndex words
    cdef const i32[::1] traits

    def __init__(self, KeyIndex words, traits):
        self.words, self.traits = words, traits

    cdef int apply(self, Words tokens) except -1 nogil:
        cdef int token, first = 1, known, traits
        cdef u32* row
        for token in range(1, tokens.count + 1):
            row = row_of(tokens, token)
            known = self.words.position(row[LOWER])
            traits = self.traits[known] if known >= 0 else NO_TAG
            row[USUAL] = traits & NO_TAG if traits & NO_TAG != NO_TAG else -1
            row[FINE], row[CASING] = traits >> 12 & 255, traits >> 20 & 3
            row[OPENS], row[CLOSES] = traits >> 22 & 7, traits >> 25 & 3
            row[FREQUENCY], row[IS_FINITE] = traits >> 27 & 3, traits >> 29 & 1
            row[IS_SEVERAL] = traits >> 30 & 1
            if token == tokens.count or is_stop(row):
                measure(tokens, first, token)
                first = token + 1
        return 0


cdef inline void measure(Words tokens, int first, int last) noexcept nogil:
    cdef int member
    cdef u32* row
    for member in range(first, last + 1):
        row = row_of(tokens, member)
        row[SINCE], row[UNTIL] = binned(member - first), binned(last - member)
        row[OPENING] = row_of(tokens, first)[SHAPE]


cdef inline bint is_stop(const u32* row) noexcept nogil:
    return row[PUNCT] and row[S1] in (marks[0], marks[1], marks[2], marks[3])


cdef inline int binned(int n) noexcept nogil:
    return min(n, 4) + (n >= 6) + (n >= 9) + (n >= 14) + (n >= 21) + (n >= 32)


@cython.final
cdef class Splitting(Stage):
    """Writes how much each token looks like a sentence's end, and like several words."""

    cdef ClassScorer scorer

    def __init__(self, ClassScorer scorer not None):
        self.scorer = scorer

    cdef int apply(self, Words tokens) except -1 nogil:
        cdef const i16* scores = self.scorer.score(tokens, NULL, 0)
        cdef int token
        for token in range(1, tokens.count + 1):
            row_of(tokens, token)[END_MARGIN] = scores[ENDS] - scores[GOES_ON]
            row_of(tokens, token)[MULTIWORD_MARGIN] = scores[SEVERAL_WORDS] - scores[ONE_WORD]
            scores += self.scorer.width
        return 0


@cython.final
cdef class Reviewing(Stage):
    """Scores each likely end again, as the joint of the two sentences that the margins suggest.

    Without `weights`, it only writes the atoms of those tokens, for training.
    """

    cdef KeyMaker maker
    cdef const i8[::1] weights

    def __init__(self, KeyMaker maker=None, weights=None):
        self.maker, self.weights = maker, weights

    cdef int apply(self, Words tokens) except -1 nogil:
        cdef i32 token, first = 1, margin, depth = 0, quotes = 0
        cdef u32* row
        for token in range(1, tokens.count + 1):
            row = row_of(tokens, token)
            margin = <i32>row[END_MARGIN]
            row[LEANING] = min(max(margin + DOUBT + LOGIT, 0) // LOGIT, 11)
            if row[PUNCT]:
                depth = max(0, depth + (row[P1] == marks[4]) - (row[P1] == marks[5]))
                if row[LOWER] == marks[6]:
                    quotes = not row[SPACED] and (token == 1 or row_of(tokens, token - 1)[SPACED])
            row[NESTING] = (depth > 0) + 2 * quotes
            if margin > -DOUBT and token < tokens.count:
                describe_joint(tokens, first, token)
            if margin > 0:
                first = token + 1
        if self.maker is not None:
            self.rescore(tokens)
        return 0

    cdef int rescore(self, Words tokens) except -1 nogil:
        cdef u32* keys = <u32*>self.reserve(0, self.maker.padded * sizeof(u32))
        cdef u32 mask = mask_of(self.weights.shape[0])
        cdef const i8* weights
        cdef i32 token, t, margin
        for token in range(1, tokens.count):
            if <i32>row_of(tokens, token)[END_MARGIN] > -DOUBT:
                self.maker.make(tokens, &token, keys)
                margin = 0
                for t in range(self.maker.count):
                    weights = &self.weights[keys[t] & mask]
                    margin += weights[ENDS] - weights[GOES_ON]
                row_of(tokens, token)[END_MARGIN] = margin
        return 0


cdef void describe_joint(Words tokens, int first, int token) noexcept nogil:
    """The sentence before would begin at `first`, and the one after end at the next likely end."""
    cdef u32* row = row_of(tokens, token)
    cdef int last = token + 1
    while last < min(tokens.count, token + 32) and <i32>row_of(tokens, last)[END_MARGIN] <= 0:
        last += 1
    row[SINCE], row[UNTIL] = binned(token - first), binned(last - token - 1)
    row[PLACE], row[REMAINING] = first == 1, last == tokens.count
    row[OPENING], row[OPENER] = row_of(tokens, first)[SHAPE], row_of(tokens, first)[FINE]
    row[CLOSER] = row_of(tokens, last)[SHAPE]
    row[LAST_CLOSER] = row_of(tokens, first - 1)[SHAPE] if first > 1 else 0
    summarise(tokens, token, max(first, token - 31), row + VERBS_BEFORE, row + CAPITALS_BEFORE)
    summarise(tokens, token + 1, last, row + VERBS_AFTER, row + CAPITALS_AFTER)


cdef void summarise(Words tokens, int near, int far, u32* verbs, u32* capitals) noexcept nogil:
    """How far off the nearest finite verb is, and what share of the words have capitals."""
    cdef int distance, words = 0, count = 0
    cdef const u32* row
    verbs[0] = 0
    for distance in range(abs(far - near) + 1):
        row = row_of(tokens, near + distance if far > near else near - distance)
        if row[IS_FINITE] and not verbs[0]:
            verbs[0] = 1 + (distance > 0) + (distance > 2) + (distance > 6)
        words += not row[PUNCT]
        count += row[FORM] != row[LOWER] and not row[PUNCT]
    capitals[0] = (count > 0) + (3 * count > words) + (3 * count > 2 * words) + (count == words)
