# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/int8.h csrc/neural/cell_loops.h
"""The scores of the heads for tags and labels, as integers that add to a linear model's."""

cimport cython

from tridep.kernels.atoms cimport FOUND_HEAD
from tridep.kernels.cpu cimport current_path
from tridep.kernels.keys cimport Words, atom_of
from tridep.kernels.linear.classifier cimport ClassScorer
from tridep.kernels.neural.loops cimport CLIP_RANGE, quantise, to_scores
from tridep.kernels.neural.products cimport Affine, affine
from tridep.kernels.neural.trunk cimport Projection
from tridep.kernels.types cimport f32, i16, i32, u8

# A word has a vector as a dependent and one as a head: a part to add, and a part to multiply.
cdef enum:
    ADDED = 48
    HIDDEN_WIDTH = 80
    MOST_PEAK = 7000  # as a score; `to_scores` clips at 8,000

LABEL_ADDED, LABEL_HIDDEN = ADDED, HIDDEN_WIDTH

cdef enum:  # scratch buffers
    HIDDEN, HIDDEN_LEVELS, LOGITS, SCORES


@cython.final
cdef class TagScores(ClassScorer):
    """A pass of the tagger whose scores are the network's logits, times `factor`."""

    cdef Projection logits
    cdef f32 factor

    def __init__(self, Projection logits not None, int classes, f32 factor):
        self.logits, self.factor = logits, factor
        self.classes, self.width = classes, logits.layer.columns

    cdef i16* score(self, Words words, const i32* roles, int role_count) except NULL nogil:
        cdef Py_ssize_t count = <Py_ssize_t>words.count * self.width
        cdef i16* scores = <i16*>self.reserve(SCORES, count * sizeof(i16))
        to_scores(current_path(), self.logits.of_words(words), count, self.factor, scores)
        return scores


@cython.final
cdef class LabelScores(ClassScorer):
    """Scores the labels of the arcs in `found_head`, and adds the scores of any `other`."""

    cdef Projection roles
    cdef Affine output
    cdef ClassScorer other
    cdef f32 factor

    def __init__(
        self, Projection roles not None, Affine output not None, int classes, f32 factor,
        ClassScorer other,
    ):
        self.roles, self.output, self.other, self.factor = roles, output, other, factor
        self.classes, self.width = classes, output.layer.columns

    cdef i16* score(self, Words words, const i32* roles, int role_count) except NULL nogil:
        cdef Py_ssize_t size = words.count * HIDDEN_WIDTH, count = words.count * self.width, i, head
        cdef f32* hidden = <f32*>self.reserve(HIDDEN, size * sizeof(f32))
        cdef u8* levels = <u8*>self.reserve(HIDDEN_LEVELS, size)
        cdef f32* logits = <f32*>self.reserve(LOGITS, count * sizeof(f32))
        cdef i16* scores = <i16*>self.reserve(SCORES, count * sizeof(i16))
        cdef const f32* vectors = self.roles.of_words(words)
        cdef const i16* others
        for i in range(words.count):
            head = max(<i32>atom_of(words, i + 1, FOUND_HEAD) - 1, 0)
            join_roles(
                vectors + 2 * i * HIDDEN_WIDTH, vectors + (2 * head + 1) * HIDDEN_WIDTH,
                hidden + i * HIDDEN_WIDTH,
            )
        quantise(current_path(), hidden, size, CLIP_RANGE, levels)
        affine(&self.output.layer, levels, words.count, logits)
        for i in range(words.count):
            bring_in_range(logits + i * self.width, self.classes, MOST_PEAK / self.factor)
        to_scores(current_path(), logits, count, self.factor, scores)
        if self.other is not None:
            others = self.other.score(words, roles, role_count)
            for i in range(count):
                scores[i] += others[i]
        return scores


cdef inline void bring_in_range(f32* logits, int count, f32 bound) noexcept nogil:
    """In long training all logits drift together, and past the range of scores they would tie."""
    cdef f32 peak = logits[0]
    cdef int c
    for c in range(count):
        peak = max(peak, logits[c])
    for c in range(count if abs(peak) > bound else 0):
        logits[c] -= peak


cdef inline void join_roles(const f32* dependent, const f32* head, f32* hidden) noexcept nogil:
    cdef int i
    for i in range(ADDED):
        hidden[i] = max(dependent[i] + head[i], <f32>0)
    for i in range(ADDED, HIDDEN_WIDTH):
        hidden[i] = dependent[i] * head[i]
