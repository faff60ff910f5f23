"""The relatives of each word in a finished tree, and the labeller that looks at them."""

cimport cython

import numpy as np

from libc.string cimport memcpy

from tridep.kernels.atoms cimport (
    CHILD_TAGS, DISTANCE, FOUND_HEAD, FOUND_LABEL, PUNCT, SIDE, TAG_CLASS, TWIN_RANK, VALENCY,
)
from tridep.kernels.linear.classifier cimport ClassScorer, best_class
from tridep.kernels.keys cimport NOBODY, Words, atom_of, row_of, sentence_at
from tridep.kernels.stages cimport Sentences, Stage, words_of
from tridep.kernels.types cimport i16, i32, u32

# The word, its head and grandparent, its siblings to the left and right, its two leftmost and
# two rightmost children, and the outermost children of its head.
ROLES = ("d", "h", "g", "ls", "rs", "l", "l2", "r", "r2", "hl", "hr")

cdef enum:
    WORD, HEAD, GRANDPARENT, LEFT_SIBLING, RIGHT_SIBLING
    LEFTMOST, SECOND_LEFT, RIGHTMOST, SECOND_RIGHT, HEAD_LEFTMOST, HEAD_RIGHTMOST, ROLE_COUNT


def find_relatives(u32[:, ::1] atoms, const i32[::1] offsets, const i32[::1] heads):
    """The position of each of `ROLES` for each word. Writes the atoms of a finished tree."""
    result = np.empty((atoms.shape[0], ROLE_COUNT), np.int32)
    cdef i32[:, ::1] roles = result
    cdef Py_ssize_t sentence, row
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            row = offsets[sentence]
            relate(sentence_at(atoms, offsets, sentence), &heads[row], &roles[row, 0])
    return result


@cython.final
cdef class Labelling(Stage):
    """Labels the arcs in `found_head`. Class c is label c + 1, and the root has label 0.

    `logit` is the score that a logit is worth.
    """

    def __init__(self, ClassScorer scorer not None, f32 logit=1):
        self.scorer, self.logit = scorer, logit

    cdef const i16* score(self, Words words) except NULL nogil:
        """The scores of the labels of each word's arc."""
        cdef i32* heads = <i32*>self.reserve(0, words.count * sizeof(i32))
        cdef i32* roles = <i32*>self.reserve(1, words.count * ROLE_COUNT * sizeof(i32))
        cdef int i
        for i in range(words.count):
            heads[i] = atom_of(words, i + 1, FOUND_HEAD)
        relate(words, heads, roles)
        return self.scorer.score(words, roles, ROLE_COUNT)

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t width = self.scorer.width, sentence
        cdef i16* scores = <i16*>self.reserve(2, batch.offsets[batch.count] * width * sizeof(i16))
        cdef Words words
        cdef u32* row
        cdef int word
        self.scores = scores
        for sentence in range(batch.count):
            words = words_of(batch, sentence)
            memcpy(scores, self.score(words), words.count * width * sizeof(i16))
            for word in range(1, words.count + 1):
                row = row_of(words, word)
                row[FOUND_LABEL] = (
                    best_class(scores, self.scorer.classes) + 1 if row[FOUND_HEAD] else 0
                )
                scores += width
        return 0


cdef inline i32* roles_of(i32* roles, int word) noexcept nogil:
    return roles + (word - 1) * ROLE_COUNT


cdef void relate(Words words, const i32* heads, i32* roles) noexcept nogil:
    """Punctuation is nobody's sibling or child, so that the informative ones are seen."""
    cdef int i, word, head, last, distance
    cdef u32* atoms
    cdef i32* own
    cdef i32* above
    for i in range(words.count * ROLE_COUNT):
        roles[i] = NOBODY
    for word in range(1, words.count + 1):
        atoms = row_of(words, word)
        atoms[VALENCY] = atoms[CHILD_TAGS] = atoms[TWIN_RANK] = 0
    for word in range(1, words.count + 1):
        atoms, own, head = row_of(words, word), roles_of(roles, word), heads[word - 1]
        distance = abs(head - word)
        atoms[SIDE] = head < word
        atoms[DISTANCE] = 2 * (min(distance, 4) + (distance > 6) + (distance > 10)) + atoms[SIDE]
        own[WORD], own[HEAD] = word, head
        if head == 0:
            continue
        above = roles_of(roles, head)
        own[GRANDPARENT] = heads[head - 1]
        last = own[LEFT_SIBLING] = above[RIGHTMOST]
        if atoms[PUNCT]:
            continue
        if last == NOBODY:
            above[LEFTMOST] = word
        else:
            roles_of(roles, last)[RIGHT_SIBLING] = word
            if above[SECOND_LEFT] == NOBODY:
                above[SECOND_LEFT] = word
        above[SECOND_RIGHT], above[RIGHTMOST] = last, word
        row_of(words, head)[VALENCY] += 1 << (16 * atoms[SIDE])
        row_of(words, head)[CHILD_TAGS] |= 1u << (atoms[TAG_CLASS] & 31)
        mark_twins(words, roles, word)
    for word in range(1, words.count + 1):
        if heads[word - 1]:
            own, above = roles_of(roles, word), roles_of(roles, heads[word - 1])
            own[HEAD_LEFTMOST], own[HEAD_RIGHTMOST] = above[LEFTMOST], above[RIGHTMOST]


cdef inline void mark_twins(Words words, i32* roles, int word) noexcept nogil:
    """Mark a word that has a sibling of its tag to the left (1) or to the right (2)."""
    cdef int sibling = roles_of(roles, word)[LEFT_SIBLING]
    while sibling != NOBODY:
        if atom_of(words, sibling, TAG_CLASS) == atom_of(words, word, TAG_CLASS):
            row_of(words, word)[TWIN_RANK] |= 1
            row_of(words, sibling)[TWIN_RANK] |= 2
            return
        sibling = roles_of(roles, sibling)[LEFT_SIBLING]
