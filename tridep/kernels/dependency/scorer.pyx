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
from tridep.kernels.cpu cimport current_ops, mask_of, td_feature_index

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
    KEYS, JOINED, LISTED, ASKED, ANSWERS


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


cdef inline void ask(
    Scorer scorer, int kind, const u32* left, const u32* right, u32 shape
) noexcept nogil:
    cdef Group group = scorer.groups[kind]
    cdef td_features* part = scorer.asked + scorer.asked_count
    cdef int t
    part[0] = td_features(
        left, right, scorer.masks + group.start, shape, scorer.mask, group.count
    )
    if scorer.listed == NULL:
        scorer.asked_count += 1
        return
    for t in range(group.count):
        scorer.listed[scorer.listed_count + t] = td_feature_index(part, t)
    scorer.listed_count += group.count


cdef inline f32 ask_across(
    Scorer scorer, const Gap* gap, int head, int dependent, u32 shape
) noexcept nogil:
    """Ask about an arc's own features. Returns the score of those for the tags in its gap."""
    ask(scorer, ARC, keys_of(scorer, ARC, 0, head), keys_of(scorer, ARC, 1, dependent), shape)
    cdef Group group = scorer.groups[BETWEEN]
    cdef uint64_t tags
    cdef u32 key, index
    cdef int t
    cdef f32 total = 0
    for t in range(group.count):
        key = keys_of(scorer, BETWEEN, 0, head)[t] ^ keys_of(scorer, BETWEEN, 1, dependent)[t]
        key ^= (shape & scorer.masks[group.start + t]) * 0x9E3779B1u
        tags = gap.tags
        while tags:
            index = (key ^ lowest_bit(tags)) & scorer.mask
            tags &= tags - 1
            if scorer.listed != NULL:
                scorer.listed[scorer.listed_count] = index
                scorer.listed_count += 1
            else:
                total += scorer.exact[index] if scorer.is_exact else scorer.quantised[index]
    return scorer.scale * total


cdef extern from * nogil:
    u32 lowest_bit "__builtin_ctzll"(uint64_t bits)


cdef inline void xor_keys(const u32* left, const u32* right, u32* out, int count) noexcept nogil:
    cdef int t
    for t in range(count):
        out[t] = left[t] ^ right[t]


@cython.final
cdef class Scorer(Scratch):
    """One thread's view of a weight table, int16 or float32, whose sums are times `scale`.

    `load` a sentence, ask about some parts, and then take the `answer` to them all.
    """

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
        self.mask, self.masks = mask_of(len(weights)), &self.shape_masks[0]
        self.joined = <u32*>self.reserve(JOINED, maker.padded * sizeof(u32))

    cdef int load(self, Words words) except -1 nogil:
        """Hash the words of the sentence that the next calls are about."""
        cdef size_t width = self.maker.padded
        cdef size_t most = 2 * words.count + 4  # an arc's grandparents and siblings
        cdef i32 row, position
        self.words, self.ops = words, current_ops()
        self.keys = <u32*>self.reserve(KEYS, (words.count + 2) * width * sizeof(u32))
        self.asked = <td_features*>self.reserve(ASKED, most * sizeof(td_features))
        self.answers, self.asked_count = <f32*>self.reserve(ANSWERS, most * sizeof(f32)), 0
        for row in range(words.count + 2):
            position = row if row <= words.count else NOBODY
            self.maker.make(words, &position, self.keys + row * width)
        return 0

    cdef const f32* answer(self) noexcept nogil:
        """The scores of the parts asked about since the last call, in their order."""
        cdef int i, count = self.asked_count
        cdef f32* answers = self.answers
        cdef f32 scale = self.scale
        if self.is_exact:
            self.ops.dot_f32(&self.exact[0], self.asked, count, answers)
        else:
            self.ops.dot_i16(&self.quantised[0], self.asked, count, answers)
        for i in range(count):
            answers[i] *= scale
        self.asked_count = 0
        return answers

    cdef void score_heads(self, int dependent, f32* scores) noexcept nogil:
        """Write `scores[h]` for the root and every other word."""
        cdef Gap gap
        cdef int head, step = -1
        while step <= 1:
            memset(&gap, 0, sizeof(gap))
            head = dependent + step
            while 0 <= head <= self.words.count:
                scores[head] = ask_across(
                    self, &gap, head, dependent, shape_of(&gap, self.words, head, dependent)
                )
                if head:
                    widen(&gap, self.words, head)
                head += step
            step += 2
        cdef const f32* own = self.answer()
        for head in range(dependent):
            scores[head] += own[dependent - 1 - head]
        for head in range(dependent + 1, self.words.count + 1):
            scores[head] += own[head - 1]

    cdef f32 ask_arc(self, int head, int dependent, u32* shape) noexcept nogil:
        """Returns what to add to the answer. Writes the shape, which the larger parts share."""
        cdef Gap gap
        cdef int word
        memset(&gap, 0, sizeof(gap))
        for word in range(min(head, dependent) + 1, max(head, dependent)):
            widen(&gap, self.words, word)
        shape[0] = shape_of(&gap, self.words, head, dependent)
        return ask_across(self, &gap, head, dependent, shape[0])

    cdef void ask_crossing(self, int head, int dependent, u32 shape) noexcept nogil:
        """What an arc adds when it spans a word that its head does not dominate."""
        ask(
            self, CROSSING, keys_of(self, CROSSING, 0, head), keys_of(self, CROSSING, 1, dependent),
            shape,
        )

    cdef void join(self, int head, int dependent) noexcept nogil:
        """Choose the arc that the next sibling and grandparent parts are about."""
        cdef int kind
        for kind in range(SIBLING, PART_KINDS):
            xor_keys(
                keys_of(self, kind, 0, head), keys_of(self, kind, 1, dependent),
                self.joined + self.groups[kind].start, self.groups[kind].count,
            )

    cdef void ask_sibling(self, int sibling, int dependent, u32 shape) noexcept nogil:
        if sibling != NOBODY:
            shape = shape & ~(<u32>DISTANCE) | distance_bits(abs(sibling - dependent))
        ask(
            self, SIBLING, self.joined + self.groups[SIBLING].start,
            keys_of(self, SIBLING, 2, sibling), shape,
        )

    cdef void ask_grandparent(self, int grandparent, int head, u32 shape) noexcept nogil:
        ask(
            self, GRANDPARENT, self.joined + self.groups[GRANDPARENT].start,
            keys_of(self, GRANDPARENT, 2, grandparent),
            shape | (GRAND_LEFT if grandparent < head else 0),
        )

    cdef void join_sibling(self, int sibling) noexcept nogil:
        """Choose the sibling that the next grand-sibling parts are about."""
        cdef Group group = self.groups[GRANDSIBLING]
        cdef u32* joined = self.joined + group.start
        xor_keys(joined, keys_of(self, GRANDSIBLING, 2, sibling), joined + group.count, group.count)

    cdef void ask_grandsibling(self, int grandparent, int head, u32 shape) noexcept nogil:
        cdef Group group = self.groups[GRANDSIBLING]
        ask(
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
