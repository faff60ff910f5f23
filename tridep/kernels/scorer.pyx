"""Scores of the parts of a dependency tree, as sums of hashed weights.

A feature's index is the XOR of one key for each word in the part, and of the bits of the
part's shape that its template asks for. So hashing is done once for each word, not for each
pair, and a feature with and without distance lies in one cache line.
"""

cimport cython

import numpy as np

from libc.string cimport memset

from tridep.kernels.atoms cimport GUIDE_HEAD, IS_CONJUNCTION, IS_VERB, PUNCT, TAG_CLASS
from tridep.kernels.keys cimport NOBODY, atom_of, sentence_at
from tridep.kernels.vector cimport current_ops, mask_of, td_feature_index, td_features

PART_ROLES = {
    "arc": "hd", "between": "hd", "crossing": "hd",
    "sibling": "hds", "grandparent": "hdg", "grandsibling": "hdsg",
}
SHAPES = {
    "dir": 1,  # which side the head is on
    "dist": 31,  # that, and the binned distance to the head, or to the sibling
    "head_twins": 3 << TWINS_SHIFT,  # words between with the head's tag: 0, 1 or more
    "twins": 3 << (TWINS_SHIFT + 2),  # and with the dependent's tag
    "puncts": 3 << (TWINS_SHIFT + 4),
    "verbs": 3 << (TWINS_SHIFT + 6),
    "conj": 1 << (TWINS_SHIFT + 8),
    "guided": GUIDED,  # the column guide_head names this head
    "gdir": GRAND_LEFT,  # which side of the head the grandparent is on
}

cdef enum:
    TWINS_SHIFT = 5
    GUIDED = 1 << 14
    GRAND_LEFT = 1 << 15
    DISTANCE = 30

cdef enum:  # scratch buffers
    KEYS, JOINED, LISTED


cdef inline u32 distance_bits(int distance) noexcept nogil:
    if distance <= 5:
        return distance << 1
    return (6 + (distance > 7) + (distance > 10) + (distance > 15) + (distance > 25)) << 1


cdef inline void widen(Gap* gap, Words words, int word) noexcept nogil:
    cdef u32 tag = atom_of(words, word, TAG_CLASS)
    gap.tags |= (<uint64_t>1) << (tag & 63)
    gap.counts[tag & 63] += gap.counts[tag & 63] < 2
    gap.puncts += gap.puncts < 2 and atom_of(words, word, PUNCT) != 0
    gap.verbs += gap.verbs < 2 and tag & IS_VERB != 0
    gap.conjunctions |= tag & IS_CONJUNCTION != 0


cdef inline u32 shape_of(const Gap* gap, Words words, int head, int dependent) noexcept nogil:
    cdef u32 between = gap.counts[atom_of(words, head, TAG_CLASS) & 63] if head else 0
    between |= gap.counts[atom_of(words, dependent, TAG_CLASS) & 63] << 2
    between |= gap.puncts << 4 | gap.verbs << 6 | gap.conjunctions << 8
    return (
        (head < dependent) | distance_bits(abs(head - dependent)) | between << TWINS_SHIFT
        | (GUIDED if atom_of(words, dependent, GUIDE_HEAD) == <u32>head else 0)
    )


cdef inline const u32* keys_of(Scorer scorer, int kind, int role, int word) noexcept nogil:
    """The row after the last word belongs to nobody."""
    cdef Py_ssize_t row = scorer.words.count + 1 if word == NOBODY else word
    cdef Group group = scorer.groups[kind]
    return scorer.keys + row * scorer.maker.padded + group.start + role * group.count


cdef inline f32 dot(
    Scorer scorer, int kind, const u32* left, const u32* right, u32 shape
) noexcept nogil:
    cdef Group group = scorer.groups[kind]
    cdef int t
    if group.count == 0:
        return 0
    cdef td_features features = td_features(
        left, right, &scorer.shape_masks[group.start], shape, scorer.mask, group.count
    )
    if scorer.listed != NULL:
        for t in range(group.count):
            scorer.listed[scorer.listed_count + t] = td_feature_index(&features, t)
        scorer.listed_count += group.count
        return 0
    if scorer.is_exact:
        return scorer.scale * scorer.ops.dot_f32(&scorer.exact[0], &features)
    return scorer.scale * scorer.ops.dot_i16(&scorer.quantised[0], &features)


cdef inline f32 score_across(
    Scorer scorer, const Gap* gap, int head, int dependent, u32 shape
) noexcept nogil:
    """An arc's own features, and one for each distinct tag in its gap."""
    cdef f32 score = dot(
        scorer, ARC, keys_of(scorer, ARC, 0, head), keys_of(scorer, ARC, 1, dependent), shape
    )
    cdef Group group = scorer.groups[BETWEEN]
    cdef uint64_t tags
    cdef u32 key, index
    cdef int t
    cdef f32 total = 0
    for t in range(group.count):
        key = keys_of(scorer, BETWEEN, 0, head)[t] ^ keys_of(scorer, BETWEEN, 1, dependent)[t]
        key ^= (shape & scorer.shape_masks[group.start + t]) * 0x9E3779B1u
        tags = gap.tags
        while tags:
            index = (key ^ lowest_bit(tags)) & scorer.mask
            tags &= tags - 1
            if scorer.listed != NULL:
                scorer.listed[scorer.listed_count] = index
                scorer.listed_count += 1
            else:
                total += scorer.exact[index] if scorer.is_exact else scorer.quantised[index]
    return score + scorer.scale * total


cdef extern from * nogil:
    u32 lowest_bit "__builtin_ctzll"(uint64_t bits)


cdef inline void xor_keys(const u32* left, const u32* right, u32* out, int count) noexcept nogil:
    cdef int t
    for t in range(count):
        out[t] = left[t] ^ right[t]


@cython.final
cdef class Scorer(Scratch):
    """One thread's view of a weight table, int16 or float32, whose sums are times `scale`."""

    def __init__(self, KeyMaker maker, shape_masks, counts, weights, f32 scale):
        cdef int kind, start = 0
        self.maker, self.shape_masks, self.scale = maker, shape_masks, scale
        for kind, roles in enumerate(PART_ROLES.values()):
            self.groups[kind] = Group(start, counts[kind])
            start += counts[kind] * len(roles)
        self.is_exact = weights.itemsize == 4
        if self.is_exact:
            self.exact = weights
        else:
            self.quantised = weights
        self.mask = mask_of(len(weights))
        self.joined = <u32*>self.reserve(JOINED, maker.padded * sizeof(u32))

    cdef int load(self, Words words) except -1 nogil:
        """Hash the words of the sentence that the next calls are about."""
        cdef size_t width = self.maker.padded
        cdef i32 row, position
        self.words, self.ops = words, current_ops()
        self.keys = <u32*>self.reserve(KEYS, (words.count + 2) * width * sizeof(u32))
        for row in range(words.count + 2):
            position = row if row <= words.count else NOBODY
            self.maker.make(words, &position, self.keys + row * width)
        return 0

    cdef void score_heads(self, int dependent, f32* scores) noexcept nogil:
        """Write `scores[h]` for the root and every other word."""
        cdef Gap gap
        cdef int head, step = -1
        while step <= 1:
            memset(&gap, 0, sizeof(gap))
            head = dependent + step
            while 0 <= head <= self.words.count:
                scores[head] = score_across(
                    self, &gap, head, dependent, shape_of(&gap, self.words, head, dependent)
                )
                if head:
                    widen(&gap, self.words, head)
                head += step
            step += 2

    cdef f32 score_arc(self, int head, int dependent, u32* shape) noexcept nogil:
        """The score of one arc. Writes its shape, which the larger parts share."""
        cdef Gap gap
        cdef int word
        memset(&gap, 0, sizeof(gap))
        for word in range(min(head, dependent) + 1, max(head, dependent)):
            widen(&gap, self.words, word)
        shape[0] = shape_of(&gap, self.words, head, dependent)
        return score_across(self, &gap, head, dependent, shape[0])

    cdef f32 score_crossing(self, int head, int dependent, u32 shape) noexcept nogil:
        """What an arc adds when it spans a word that its head does not dominate."""
        return dot(
            self, CROSSING, keys_of(self, CROSSING, 0, head), keys_of(self, CROSSING, 1, dependent),
            shape,
        )

    cdef void join(self, int head, int dependent) noexcept nogil:
        """Choose the arc that the next sibling and grandparent scores are about."""
        cdef int kind
        for kind in range(SIBLING, PART_KINDS):
            xor_keys(
                keys_of(self, kind, 0, head), keys_of(self, kind, 1, dependent),
                self.joined + self.groups[kind].start, self.groups[kind].count,
            )

    cdef f32 score_sibling(self, int sibling, int dependent, u32 shape) noexcept nogil:
        """Also chooses the sibling for `score_grandsibling`."""
        cdef Group group = self.groups[GRANDSIBLING]
        cdef u32* joined = self.joined + group.start
        xor_keys(joined, keys_of(self, GRANDSIBLING, 2, sibling), joined + group.count, group.count)
        if sibling != NOBODY:
            shape = shape & ~(<u32>DISTANCE) | distance_bits(abs(sibling - dependent))
        return dot(
            self, SIBLING, self.joined + self.groups[SIBLING].start,
            keys_of(self, SIBLING, 2, sibling), shape,
        )

    cdef f32 score_grandparent(self, int grandparent, int head, u32 shape) noexcept nogil:
        return dot(
            self, GRANDPARENT, self.joined + self.groups[GRANDPARENT].start,
            keys_of(self, GRANDPARENT, 2, grandparent),
            shape | (GRAND_LEFT if grandparent < head else 0),
        )

    cdef f32 score_grandsibling(self, int grandparent, int head, u32 shape) noexcept nogil:
        cdef Group group = self.groups[GRANDSIBLING]
        return dot(
            self, GRANDSIBLING, self.joined + group.start + group.count,
            keys_of(self, GRANDSIBLING, 3, grandparent),
            shape | (GRAND_LEFT if grandparent < head else 0),
        )

    cdef int start_listing(self, int words) except -1 nogil:
        """From now on list the features instead of summing them, for up to `words` arcs."""
        cdef size_t most = self.maker.padded + 64 * self.groups[BETWEEN].count
        self.listed = <u32*>self.reserve(LISTED, words * most * sizeof(u32))
        self.listed_count = 0
        return 0

    cdef const u32* stop_listing(self) noexcept nogil:
        """The `listed_count` indices."""
        cdef const u32* listed = self.listed
        self.listed = NULL
        return listed

    def arc_scores(self, const u32[:, ::1] atoms, const i32[::1] offsets, Py_ssize_t sentence):
        """`scores[d, h]` for one sentence. Row 0 and the diagonal are minus infinity."""
        cdef Words words = sentence_at(atoms, offsets, sentence)
        result = np.full((words.count + 1, words.count + 1), -np.inf, np.float32)
        cdef f32[:, ::1] scores = result
        cdef int dependent
        with nogil:
            self.load(words)
            for dependent in range(1, words.count + 1):
                self.score_heads(dependent, &scores[dependent, 0])
        return result
