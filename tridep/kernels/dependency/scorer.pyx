"""Scores of the parts of a dependency tree, as sums of hashed weights.

A feature's index is the XOR of one key for each word in the part, and of the bits of the
part's shape that its template asks for. So hashing is done once for each word, not for each
pair, and a feature with and without distance lies in one cache line.
"""

cimport cython

import numpy as np

from libc.stdint cimport uint64_t

from tridep.kernels.atoms cimport GUIDE_HEAD, IS_CONJUNCTION, IS_VERB, PUNCT, TAG_CLASS
from tridep.kernels.keys cimport NOBODY, row_of, sentence_at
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
    KEYS, JOINED, LISTED, ASKED, ANSWERS, MARKS, POSITIONS

cdef enum:  # the kinds of a `Mark`, each at its place in a shape
    PUNCTS = 1 << (TWINS_SHIFT + 4)
    VERBS = 1 << (TWINS_SHIFT + 6)
    CONJUNCTIONS = 1 << (TWINS_SHIFT + 8)
    FARTHEST = 26

# The tags and the kinds of word that lie between two words, and those that do so twice.
cdef struct Gap:
    uint64_t tags, tags_twice
    u32 kinds, kinds_twice

cdef u32 distance_bins[FARTHEST + 1]
distance_bins[:] = [
    min(d, 6) + (d > 7) + (d > 10) + (d > 15) + (d > 25) for d in range(FARTHEST + 1)
]


cdef inline u32 distance_bits(int distance) noexcept nogil:
    return distance_bins[min(distance, <int>FARTHEST)] << 1


cdef inline Mark mark_of(const u32* atoms) noexcept nogil:
    cdef u32 tag = atoms[TAG_CLASS]
    cdef u32 kinds = PUNCTS * (atoms[PUNCT] != 0) | VERBS * (tag & IS_VERB != 0)
    return Mark(tag & 63, kinds | CONJUNCTIONS * (tag & IS_CONJUNCTION != 0), atoms[GUIDE_HEAD])


cdef inline void widen(Gap* gap, Mark mark) noexcept nogil:
    gap.tags_twice |= gap.tags & (<uint64_t>1) << mark.tag
    gap.tags |= (<uint64_t>1) << mark.tag
    gap.kinds_twice |= gap.kinds & mark.kinds & (PUNCTS | VERBS)
    gap.kinds |= mark.kinds


cdef inline u32 twins(const Gap* gap, u32 tag) noexcept nogil:
    return (gap.tags >> tag & 1) + (gap.tags_twice >> tag & 1)


cdef inline u32 shape_of(const Gap* gap, const Mark* marks, int head, int dependent) noexcept nogil:
    cdef u32 between = twins(gap, marks[head].tag) if head else 0
    between |= twins(gap, marks[dependent].tag) << 2
    return (
        (head < dependent) | distance_bits(abs(head - dependent)) | between << TWINS_SHIFT
        | (gap.kinds + gap.kinds_twice) | GUIDED * (marks[dependent].guide == <u32>head)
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


cdef inline f32 across(
    Scorer scorer, uint64_t between, int head, int dependent, u32 shape
) noexcept nogil:
    """The score of an arc's features for the tags `between` its ends. They are not asked for."""
    cdef Group group = scorer.groups[BETWEEN]
    cdef const u32* left = keys_of(scorer, BETWEEN, 0, head)
    cdef const u32* right = keys_of(scorer, BETWEEN, 1, dependent)
    cdef u32* keys = scorer.joined + group.start
    cdef u32 tag, mask = scorer.mask
    cdef uint64_t tags
    cdef int t, whole = 0
    cdef f32 total = 0
    for t in range(group.count):
        keys[t] = left[t] ^ right[t] ^ (shape & scorer.masks[group.start + t]) * 0x9E3779B1u
    if scorer.listed != NULL:
        for t in range(group.count):
            tags = between
            while tags:
                scorer.listed[scorer.listed_count] = (keys[t] ^ lowest_bit(tags)) & mask
                scorer.listed_count += 1
                tags &= tags - 1
        return 0
    while between and group.count:
        tag = lowest_bit(between)
        between &= between - 1
        for t in range(group.count):
            if scorer.is_exact:
                total += scorer.exact[(keys[t] ^ tag) & mask]
            else:
                whole += scorer.quantised[(keys[t] ^ tag) & mask]
    return scorer.scale * (total + whole)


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
        cdef i32* positions = <i32*>self.reserve(POSITIONS, (words.count + 2) * sizeof(i32))
        cdef int word
        self.words, self.ops = words, current_ops()
        self.marks = <Mark*>self.reserve(MARKS, (words.count + 1) * sizeof(Mark))
        self.keys = <u32*>self.reserve(KEYS, (words.count + 2) * width * sizeof(u32))
        self.asked = <td_features*>self.reserve(ASKED, most * sizeof(td_features))
        self.answers, self.asked_count = <f32*>self.reserve(ANSWERS, most * sizeof(f32)), 0
        self.marks[0], positions[0], positions[words.count + 1] = Mark(0, 0, 0), 0, NOBODY
        for word in range(1, words.count + 1):
            self.marks[word], positions[word] = mark_of(row_of(words, word)), word
        self.maker.make_rows(words, positions, 1, words.count + 2, self.keys)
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

    cdef void score_heads(self, int dependent, int first, int last, f32* scores) noexcept nogil:
        """Write `scores[h]` for the root, and for every other word from `first` to `last`."""
        cdef int skipped = first - 1, width = self.maker.padded, head, step = -1
        cdef const Mark* marks = self.marks
        cdef const u32* keys = keys_of(self, ARC, 0, 0)
        cdef td_features* asked = self.asked
        cdef td_features part = td_features(
            keys, keys_of(self, ARC, 1, dependent), self.masks, 0, self.mask, self.groups[ARC].count
        )
        cdef bint has_between = self.groups[BETWEEN].count > 0
        cdef Gap gap
        while step <= 1:
            gap, head = Gap(0, 0, 0, 0), dependent + step
            while 0 <= head <= last:
                head = head if head >= first else 0
                part.left, part.shape = keys + head * width, shape_of(&gap, marks, head, dependent)
                asked[max(head - skipped, 0) - (step > 0)] = part
                scores[head] = 0
                if has_between:
                    scores[head] = across(self, gap.tags, head, dependent, part.shape)
                widen(&gap, marks[head])
                head += step
            step += 2
        self.asked_count = last - skipped
        cdef const f32* own = self.answer()
        scores[0] += own[0]
        for head in range(first, dependent):
            scores[head] += own[head - skipped]
        for head in range(dependent + 1, last + 1):
            scores[head] += own[head - first]

    cdef f32 ask_arc(self, int head, int dependent, u32* shape) noexcept nogil:
        """Returns what to add to the answer. Writes the shape, which the larger parts share."""
        cdef Gap gap = Gap(0, 0, 0, 0)
        cdef int word
        for word in range(min(head, dependent) + 1, max(head, dependent)):
            widen(&gap, self.marks[word])
        shape[0] = shape_of(&gap, self.marks, head, dependent)
        ask(self, ARC, keys_of(self, ARC, 0, head), keys_of(self, ARC, 1, dependent), shape[0])
        return across(self, gap.tags, head, dependent, shape[0])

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
                self.score_heads(dependent, 1, words.count, &scores[dependent, 0])
        return result
