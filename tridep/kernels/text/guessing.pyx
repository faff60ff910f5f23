"""Guesses the lemma of a new word: ranks its candidates, and then the letter cases.

The ranker is log-linear, with features of the edit in its context and of the lemma that it gives
(Müller, Cotterell, Fraser and Schütze 2015), and of the known form that has this lemma.
"""

cimport cython

import numpy as np

from cpython.ref cimport PyObject

from tridep.kernels.atoms cimport AGREEMENT, TAG_CLASS, UPOS
from tridep.kernels.cpu cimport td_hash_step, td_mix
from tridep.kernels.forms cimport character_at, text_of
from tridep.kernels.keys cimport row_of
from tridep.kernels.text.candidates cimport (
    KIN_OF_WORD, LONGEST_FORM, MOST_CANDIDATES, NEW_START, NO_KIN, OLD_END, OLD_START,
    Candidate, Hidden, hash_onto, lemma_key,
)
from tridep.kernels.text.ranking cimport feature, weigh

cdef enum:
    OWN_FEATURES = 12  # of a candidate, besides one for each context
    STEM_FEATURES = 6  # these and the next are for a model that knows relatives
    KIN_FEATURES = 7
    MOST_FEATURES = OWN_FEATURES + MOST_CONTEXTS + STEM_FEATURES + KIN_FEATURES
    FEATS_CONTEXT = 3

cdef enum:  # a word's status: a bit for each class of UPOS that has it as a lemma, and then
    UPOS_BITS = 24
    COUNT_SHIFT = 24  # 3 bits: how common it is in raw text
    CASE_SHIFT = 27  # 4 bits: whether its lemma has capitals, and whether it has them in raw text

CASES = ("", "lower", "title")
CONTEXTS, CLASS_BITS, COUNT_BIT, CASE_BIT = MOST_CONTEXTS, UPOS_BITS, COUNT_SHIFT, CASE_SHIFT


@cython.final
cdef class Guesser:
    """All threads share it. In `letters`, a letter of forms is followed by what lemmas have."""

    def __init__(self, KeyMaker maker not None, Proposer proposer not None, weights, str letters):
        self.maker, self.proposer, self.weights = maker, proposer, weights
        self.letters = np.frombuffer(letters.encode("utf-32-le"), "<u4").astype(np.uint32)
        self.features = OWN_FEATURES + maker.count
        if proposer.kinship is not None:
            self.features += STEM_FEATURES + KIN_FEATURES

    def describe(
        self, list forms, u32[:, ::1] atoms, const i32[::1] offsets, const i32[::1] rows,
        const u32[:, ::1] hidden,
    ):
        """For training, of the words in `rows`, whose `forms` are in lower case: the keys of their
        candidates, the number of those, whether each is the lemma, and the keys of its `CASES`.

        A row of `hidden` is a `Hidden`, and names the word's lemma.
        """
        cdef u32[:, ::1] keys = np.empty((MOST_CANDIDATES, self.features), np.uint32)
        cases = np.empty((len(forms), len(CASES) * self.features), np.uint32)
        cdef u32[:, ::1] case_keys = cases
        cdef i32[::1] sentences = (np.searchsorted(offsets, rows, "right") - 1).astype(np.int32)
        cdef Candidate found[MOST_CANDIDATES]
        cdef u32 letters[LONGEST_FORM]
        cdef Search search
        cdef Context context
        cdef Py_ssize_t i, c, count
        cdef i32 first
        cdef str form
        cdef list counts = [], right = []
        cdef bytearray data = bytearray()
        for i, form in enumerate(forms):
            first = offsets[sentences[i]]
            count = offsets[sentences[i] + 1] - first
            self.read(Words(&atoms[first, 0], count, atoms.shape[1]), rows[i] - first + 1, &context)
            search.found, search.count = found, 0
            search.hidden = Hidden(hidden[i, 0], hidden[i, 1], hidden[i, 2], hidden[i, 3])
            self.list_lemmas(text_of(<PyObject*>form), &context, letters, &search, &keys[0, 0])
            self.list_cases(&context, search.hidden.status, &case_keys[i, 0])
            data += (<char*>&keys[0, 0])[:search.count * self.features * sizeof(u32)]
            counts.append(search.count)
            for c in range(search.count):
                right.append(found[c].lemma == search.hidden.lemma)
        return (
            np.frombuffer(data, np.uint32).reshape(-1, self.features), np.array(counts, np.int32),
            np.array(right, bool), cases.reshape(-1, self.features),
        )

    cdef void read(self, Words words, i32 word, Context* context) noexcept nogil:
        cdef const u32* row = row_of(words, word)
        context.upos, context.upos_bit = row[UPOS], 1u << (row[TAG_CLASS] & 63) % UPOS_BITS
        context.agreement = row[AGREEMENT]
        self.maker.make(words, &word, context.keys)

    cdef u32 respelled(self, u32 letter) noexcept nogil:
        cdef int i
        for i in range(0, self.letters.shape[0] - 1, 2):
            if self.letters[i] == letter:
                return self.letters[i + 1]
        return letter

    cdef bint guess(self, Text lower, const Context* context, Rule* rule) noexcept nogil:
        """Write the best rule, if there is any."""
        cdef Candidate found[MOST_CANDIDATES]
        cdef u32 keys[MOST_CANDIDATES * MOST_FEATURES]
        cdef u32 letters[LONGEST_FORM]
        cdef Search search
        search.found, search.hidden = found, Hidden(0, 0, 0, False)
        if not self.list_lemmas(lower, context, letters, &search, keys):
            return False
        cdef Candidate* best = found + first_best(self, keys, search.count)
        self.list_cases(context, best.status, keys)
        rule.case, rule.parts = first_best(self, keys, 3), best.parts
        if best.parts[NEW_START].data == <void*>letters:  # it is kept, and `letters` will be gone
            rule.parts[OLD_START].length = rule.parts[NEW_START].length = 0
        return True

    cdef bint list_lemmas(
        self, Text lower, const Context* context, u32* letters, Search* search, u32* keys
    ) noexcept nogil:
        """Write the candidates and their keys, if it has any. An address has none."""
        cdef bint has_slash = False, has_period = False
        cdef int i, nearest = 0
        if lower.length > LONGEST_FORM:
            return False
        for i in range(lower.length):
            letters[i] = character_at(lower, i)
            has_slash |= letters[i] == c"/"
            has_period |= letters[i] == c"."
            if letters[i] == c"@" or has_slash and has_period:
                return False
        search.form = Text(letters, NULL, lower.length, 4)
        search.upos, search.upos_bit = context.upos, context.upos_bit
        self.proposer.propose(search)
        for i in range(search.count):
            if search.found[i].kin == KIN_OF_WORD:
                nearest = max(nearest, search.found[i].relative.shared)
        for i in range(search.count):
            describe_edit(search.found + i, search.found, context, self.maker.count, keys)
            keys += OWN_FEATURES + self.maker.count
            if self.proposer.kinship is not None:
                describe_stem(self.proposer, search, search.found + i, context, keys)
                describe_kin(search.found + i, nearest, context, keys + STEM_FEATURES)
                keys += STEM_FEATURES + KIN_FEATURES
        return True

    cdef void list_cases(self, const Context* context, u32 status, u32* keys) noexcept nogil:
        cdef int case, t, count = self.maker.count
        cdef u32 casing = status >> CASE_SHIFT | ((status & context.upos_bit) != 0) << 4
        for case in range(3):
            for t in range(count):
                keys[t] = td_mix(context.keys[t] + 1 + case)
            for t in range(self.features - count):  # the first contexts, with the lemma's case
                keys[count + t] = feature(110 + case, context.keys[t], casing) if t < 3 else 0
            keys += self.features


cdef inline u32 how_known(u32 status, const Context* context) noexcept nogil:
    return 2 if status & context.upos_bit else status << (32 - UPOS_BITS) != 0


cdef void describe_edit(
    const Candidate* candidate, const Candidate* itself, const Context* context, int contexts,
    u32* keys,
) noexcept nogil:
    cdef u32 is_same = candidate == itself, count = candidate.status >> COUNT_SHIFT & 7
    cdef u32 known = how_known(candidate.status, context), key = context.upos
    cdef int i, size = candidate.size
    keys[0] = feature(0, known, is_same)
    keys[1] = feature(1, 2 * known + is_same, context.upos)
    keys[2] = feature(2, known, candidate.edit)
    keys[3] = feature(3, 2 * count + is_same, context.upos)
    keys[4] = feature(4, 2 * count + is_same, itself.status >> COUNT_SHIFT & 7)
    keys[5] = feature(5, count != 0, candidate.edit)
    keys[6] = feature(6, 2 * known + is_same, min(size, 6))
    for i in range(5):  # how lemmas end
        key = td_hash_step(key, candidate.letters[size - 1 - i] if i < size else 0)
        keys[7 + i] = feature(7 + i, key, 0)
    for i in range(contexts):
        keys[OWN_FEATURES + i] = td_mix(context.keys[i] + candidate.edit)


cdef void describe_stem(
    Proposer proposer, const Search* search, const Candidate* candidate, const Context* context,
    u32* keys,
) noexcept nogil:
    """Its prefix, its part after a hyphen, and how its ending suits the tags."""
    cdef const u32* letters = &candidate.letters[0]
    cdef int i, size = candidate.size, part = size
    cdef u32 status, known = 0, last = context.upos + context.agreement
    while part and letters[part - 1] != c"-":
        part -= 1
    if part:
        status = proposer.status(search, lemma_key(letters + part, size - part))
        known = 1 + how_known(status, context) + 3 * (status >> COUNT_SHIFT & 7 > 0)
    keys[0] = feature(20, candidate.start, context.upos)
    keys[1] = feature(21, known, how_known(candidate.status, context))
    keys[2] = feature(22, hash_onto(0, candidate.parts[OLD_END]), context.keys[FEATS_CONTEXT])
    for i in range(3):
        last = td_hash_step(last, letters[size - 1 - i] if i < size else 0)
        keys[3 + i] = feature(23 + i, last, 0)


cdef void describe_kin(
    const Candidate* candidate, int nearest, const Context* context, u32* keys
) noexcept nogil:
    """How the word differs from the known form of this lemma. The `nearest` shares so much."""
    cdef int shared = 0, own_size = 0, other_size = 0
    cdef u32 kin = 0, own = 0, other = 0, upos_bit = 0
    if candidate.kin != NO_KIN:
        shared, upos_bit = candidate.relative.shared, candidate.relative.upos_bit
        kin = 2 * candidate.kin + (upos_bit & context.upos_bit != 0)
        own, own_size = hash_onto(1, candidate.left_over), min(candidate.left_over.length, 6)
        other = hash_onto(1, candidate.relative.form)
        other_size = min(candidate.relative.form.length, 6)
    keys[0] = feature(40, kin, candidate.attested)
    keys[1] = feature(41, kin + 8 * (candidate.attested > 0), context.upos + upos_bit)
    keys[2] = feature(42, kin, 8 * min(shared, 7) + own_size)
    keys[3] = feature(43, kin, 8 * own_size + other_size)
    keys[4] = feature(44, kin + 8 * (candidate.attested > 0), min(shared, 8))
    keys[5] = feature(45, kin, min(max(nearest - shared, 0), 4))
    keys[6] = feature(46, own, other)


cdef int first_best(Guesser guesser, const u32* keys, int count) noexcept nogil:
    cdef int c, score, best = 0, most = -(1 << 30), width = guesser.features
    for c in range(count if count > 1 else 0):
        score = weigh(&guesser.weights[0], guesser.weights.shape[0] - 1, keys + c * width, width)
        if score > most:
            best, most = c, score
    return best
