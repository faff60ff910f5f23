"""Guesses the lemma of a new word: ranks the edits that fit it, and then the letter cases.

The ranker is log-linear, with features of the edit in its context and of the lemma that it gives
(Müller, Cotterell, Fraser and Schütze 2015).
"""

cimport cython

import numpy as np

from cpython.ref cimport PyObject
from libc.string cimport memcmp, memcpy

from tridep.kernels.atoms cimport TAG_CLASS, UPOS
from tridep.kernels.characters cimport category, fold
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step, td_mix
from tridep.kernels.forms cimport character_at, text_of
from tridep.kernels.keys cimport row_of
from tridep.kernels.text.ranking cimport feature, weigh
from tridep.kernels.types cimport u8

from tridep.kernels.hashing import hash_text

cdef enum:
    LONGEST_FORM = 48
    MOST_CANDIDATES = 64
    OWN_FEATURES = 12  # of a candidate, besides one for each context
    MOST_FEATURES = OWN_FEATURES + MOST_CONTEXTS

cdef enum:  # a word's status: a bit for each class of UPOS that has it as a lemma, and then
    UPOS_BITS = 24
    COUNT_SHIFT = 24  # 3 bits: how common it is in raw text
    CASE_SHIFT = 27  # 4 bits: whether its lemma has capitals, and whether it has them in raw text

CASES = ("", "lower", "title")
PART_LENGTH, CONTEXTS = LONGEST_PART, MOST_CONTEXTS
CLASS_BITS, COUNT_BIT, CASE_BIT = UPOS_BITS, COUNT_SHIFT, CASE_SHIFT

cdef Edit unchanged
unchanged.is_productive = True
cdef Candidate nothing


@cython.final
cdef class Guesser:
    """All threads share it. A row of `edits` is (atom of a UPOS, rule, whether it is productive).

    An edit that is not productive may only lead to a known lemma of that UPOS.
    """

    def __init__(self, KeyMaker maker, edits, list rules, KeyIndex vocabulary, statuses, weights):
        self.maker, self.vocabulary, self.statuses = maker, vocabulary, statuses
        self.weights, self.features = weights, OWN_FEATURES + maker.count
        rows = edits.tolist()
        keys = np.array([ending_key(row[0], rules[row[1]][3]) for row in rows], np.uint32)
        order = np.argsort(keys, kind="stable")
        distinct, starts = np.unique(keys[order], return_index=True)
        self.endings = KeyIndex(distinct)
        self.starts = np.append(starts, len(rows)).astype(np.int32)
        self.memory = np.zeros((len(rows) + 1) * sizeof(Edit), np.uint8)
        cdef u8[::1] memory = self.memory
        self.edits = <Edit*>&memory[0]
        cdef Edit* edit = self.edits
        for _, rule, is_productive in map(rows.__getitem__, order.tolist()):
            edit.key, edit.is_productive = hash_text("\t".join(rules[rule][1:])), is_productive
            for part, text in enumerate(rules[rule][1:]):
                edit.sizes[part] = len(text)
                for i, character in enumerate(text):
                    edit.parts[part][i] = ord(character)
            edit += 1

    def describe(
        self, list forms, u32[:, ::1] atoms, const i32[::1] offsets, const i32[::1] rows,
        const u32[:] lemmas, const u32[::1] statuses,
    ):
        """For training, of the words in `rows`: the keys of their candidates, the number of
        those, whether each gives the word's lemma, and the keys of its `CASES`.

        Each word's own lemma has the status in `statuses`, and not that in the vocabulary.
        """
        cdef u32[:, ::1] keys = np.empty((MOST_CANDIDATES, self.features), np.uint32)
        cases = np.empty((len(forms), len(CASES) * self.features), np.uint32)
        cdef u32[:, ::1] case_keys = cases
        cdef i32[::1] sentences = (np.searchsorted(offsets, rows, "right") - 1).astype(np.int32)
        cdef Candidate found[MOST_CANDIDATES]
        cdef Candidate own
        cdef Context context
        cdef Py_ssize_t i, c, count
        cdef i32 first
        cdef list counts = [], right = []
        cdef bytearray data = bytearray()
        for i in range(len(forms)):
            first = offsets[sentences[i]]
            count = offsets[sentences[i] + 1] - first
            self.read(Words(&atoms[first, 0], count, atoms.shape[1]), rows[i] - first + 1, &context)
            own = Candidate(NULL, lemmas[i], statuses[i])
            lower = (<str?>forms[i]).lower()
            count = self.list_edits(text_of(<PyObject*>lower), &context, own, found, &keys[0, 0])
            self.list_cases(&context, own.status, &case_keys[i, 0])
            data += (<char*>&keys[0, 0])[:count * self.features * sizeof(u32)]
            counts.append(count)
            for c in range(count):
                right.append(found[c].lemma == own.lemma)
        return (
            np.frombuffer(data, np.uint32).reshape(-1, self.features), np.array(counts, np.int32),
            np.array(right, bool), cases.reshape(-1, self.features),
        )

    cdef void read(self, Words words, i32 word, Context* context) noexcept nogil:
        cdef const u32* row = row_of(words, word)
        context.upos, context.upos_bit = row[UPOS], 1u << (row[TAG_CLASS] & 63) % UPOS_BITS
        self.maker.make(words, &word, context.keys)

    cdef bint guess(self, Text lower, const Context* context, Rule* rule) noexcept nogil:
        """Write the best rule, if there is any."""
        cdef Candidate found[MOST_CANDIDATES]
        cdef u32 keys[MOST_CANDIDATES * MOST_FEATURES]
        cdef int part, count = self.list_edits(lower, context, nothing, found, keys)
        if not count:
            return False
        cdef Candidate best = found[first_best(self, keys, count) if count > 1 else 0]
        self.list_cases(context, best.status, keys)
        rule.case = first_best(self, keys, 3)
        for part in range(4):
            rule.parts[part] = Text(&best.edit.parts[part][0], NULL, best.edit.sizes[part], 4)
        return True

    cdef int list_edits(
        self, Text lower, const Context* context, Candidate hidden, Candidate* found, u32* keys
    ) noexcept nogil:
        """Write the candidates and their keys, and return their number. An address has none."""
        cdef int length = lower.length, i, size, group, count = 0
        cdef u32 form[LONGEST_FORM]
        cdef u32 ending = context.upos
        cdef const Edit* edit = &unchanged
        cdef const Edit* stop = edit + 1
        cdef bint has_slash = False, has_period = False
        if length > LONGEST_FORM:
            return 0
        for i in range(length):
            form[i] = character_at(lower, i)
            has_slash |= form[i] == c"/"
            has_period |= form[i] == c"."
            if form[i] == c"@" or has_slash and has_period:
                return 0
        for size in range(-1, min(length, LONGEST_PART + 1)):  # first, the word as it is
            if size > 0:
                ending = td_hash_step(ending, form[length - size])
            if size >= 0:
                group = self.endings.position(ending)
                if group < 0:
                    continue
                edit, stop = self.edits + self.starts[group], self.edits + self.starts[group + 1]
            while edit < stop and count < MOST_CANDIDATES:
                found[count].edit = edit
                count += try_edit(
                    self, form, length, context, hidden, found, found + count,
                    keys + count * self.features,
                )
                edit += 1
        return count

    cdef void list_cases(self, const Context* context, u32 status, u32* keys) noexcept nogil:
        cdef int case, t, count = self.maker.count
        cdef u32 casing = status >> CASE_SHIFT | ((status & context.upos_bit) != 0) << 4
        for case in range(3):
            for t in range(count):
                keys[t] = td_mix(context.keys[t] + 1 + case)
            for t in range(OWN_FEATURES):  # the first contexts come again, with the lemma's case
                keys[count + t] = feature(110 + case, context.keys[t], casing) if t < 3 else 0
            keys += self.features

    cdef u32 status(self, u32 word) noexcept nogil:
        cdef i32 place = self.vocabulary.position(word)
        return self.statuses[place] if place >= 0 else 0


cdef bint try_edit(
    Guesser guesser, const u32* form, int length, const Context* context, Candidate hidden,
    const Candidate* itself, Candidate* candidate, u32* keys,
) noexcept nogil:
    """Whether the candidate's edit fits the form. If so, complete it and write its keys."""
    cdef const Edit* edit = candidate.edit
    cdef int start = edit.sizes[OLD_START], stem = length - start - edit.sizes[OLD_END], i
    if edit != &unchanged and stem < 2 or memcmp(form, edit.parts[OLD_START], 4 * start):
        return False
    cdef u32 lemma[LONGEST_FORM + 2 * LONGEST_PART]
    cdef int size = edit.sizes[NEW_START] + stem + edit.sizes[NEW_END]
    memcpy(lemma, edit.parts[NEW_START], 4 * edit.sizes[NEW_START])
    memcpy(lemma + edit.sizes[NEW_START], form + start, 4 * stem)
    memcpy(lemma + edit.sizes[NEW_START] + stem, edit.parts[NEW_END], 4 * edit.sizes[NEW_END])
    cdef u32 key = TD_HASH_START
    for i in range(size):
        key = td_hash_step(key, fold(lemma[i], category(lemma[i])))
    cdef u32 status = hidden.status if key == hidden.lemma else guesser.status(key)
    if not (edit.is_productive or status & context.upos_bit):
        return False
    candidate.lemma, candidate.status = key, status
    cdef u32 is_same = edit == &unchanged, count = status >> COUNT_SHIFT & 7
    cdef u32 known = 2 if status & context.upos_bit else status << (32 - UPOS_BITS) != 0
    keys[0] = feature(0, known, is_same)
    keys[1] = feature(1, 2 * known + is_same, context.upos)
    keys[2] = feature(2, known, edit.key)
    keys[3] = feature(3, 2 * count + is_same, context.upos)
    keys[4] = feature(4, 2 * count + is_same, itself.status >> COUNT_SHIFT & 7)
    keys[5] = feature(5, count != 0, edit.key)
    keys[6] = feature(6, 2 * known + is_same, min(size, 6))
    key = context.upos
    for i in range(5):  # how lemmas end
        key = td_hash_step(key, lemma[size - 1 - i] if i < size else 0)
        keys[7 + i] = feature(7 + i, key, 0)
    for i in range(guesser.maker.count):
        keys[OWN_FEATURES + i] = td_mix(context.keys[i] + edit.key)
    return True


cdef int first_best(Guesser guesser, const u32* keys, int count) noexcept nogil:
    cdef int c, score, best = 0, most = -(1 << 30), width = guesser.features
    for c in range(count):
        score = weigh(&guesser.weights[0], guesser.weights.shape[0] - 1, keys + c * width, width)
        if score > most:
            best, most = c, score
    return best


cdef u32 ending_key(u32 upos, str ending) except? 0:
    cdef Py_UCS4 character
    for character in reversed(ending):
        upos = td_hash_step(upos, character)
    return upos
