# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/int8.h csrc/neural/cell_loops.h
"""The network's scores for spans: the phrases that they choose, and their gradient.

A span runs from one gap between words to another. A gap is the sum of what its two words give it.

score(i, j) = start[i] · end[j] + as_start[i][bin(j - i)] + as_end[j][bin(j - i)]
"""

cimport cython

import numpy as np

from cpython.ref cimport PyObject
from libc.math cimport expf, log1pf
from libc.string cimport memset

from tridep.kernels.cpu cimport current_path
from tridep.kernels.decoders.brackets cimport Bracket, best_brackets
from tridep.kernels.neural.loops cimport CLIP_RANGE, match_heads, padded, quantise
from tridep.kernels.neural.products cimport Affine, affine
from tridep.kernels.neural.trunk cimport Projection
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport f32, f64, i32, u8

# A gap's vector. The label reads the sum of the first halves of its parts, and the others' product.
cdef enum:
    MATCHED = 64
    BINS = 16
    HIDDEN = 64
    START = 0
    END = MATCHED
    AS_START = 2 * MATCHED
    AS_END = AS_START + BINS
    LABEL_START = AS_END + BINS
    LABEL_END = LABEL_START + HIDDEN
    GAP = LABEL_END + HIDDEN
    TAGS = 2 * GAP  # a word's outputs: for the gap before it, for the gap after it, and its tags

GAP_WIDTH, LABEL_OFFSET, LABEL_HIDDEN = GAP, LABEL_START, HIDDEN
LENGTH_SCORES = slice(AS_START, LABEL_START)

cdef enum:
    NETWORKS = 8
    STEPS = 64  # of the table of gains, for each logit
    MOST_LOGIT = 8

cdef enum:  # scratch buffers
    GAPS, ENDS, SCORES, GAINS, BRACKETS, HIDDENS, LEVELS, LOGITS, LABEL_LOGITS, TAG_LOGITS

THRESHOLD = 0.35  # a span's gain is its probability less this
cdef f32 NEGLIGIBLE_GRADIENT = 0.001
cdef i32[::1] gain_of = np.int32(
    (1 / (1 + np.exp(-np.arange(-MOST_LOGIT * STEPS, MOST_LOGIT * STEPS + 1) / STEPS)) - THRESHOLD)
    * 65536
)
cdef int bins[64]  # by length
bins[:] = np.searchsorted([1, 2, 3, 4, 5, 6, 7, 9, 11, 14, 18, 23, 30, 40, 55], range(64)).tolist()


cdef int add_scores(Scratch scratch, const f32* gaps, int n, f32* scores) except -1 nogil:
    """`scores` has a row of `padded(n + 1)` ends for each start."""
    cdef int wide = padded(n + 1), start, end, k
    cdef f32* ends = <f32*>scratch.reserve(ENDS, MATCHED * wide * sizeof(f32))
    memset(ends, 0, MATCHED * wide * sizeof(f32))
    for end in range(n + 1):
        for k in range(MATCHED):
            ends[k * wide + end] = gaps[end * GAP + END + k]
    for start in range(n):
        match_heads(current_path(), gaps + start * GAP, ends, MATCHED, wide, scores + start * wide)
        for end in range(start + 1, n + 1):
            k = bins[min(end - start, 63)]
            scores[start * wide + end] += (
                gaps[start * GAP + AS_START + k] + gaps[end * GAP + AS_END + k]
            )
    return 0


cdef inline f32* zeros(Scratch scratch, int buffer, Py_ssize_t count) except NULL nogil:
    return <f32*>memset(scratch.reserve(buffer, count * sizeof(f32)), 0, count * sizeof(f32))


@cython.final
cdef class Bracketing(Scratch):
    """Finds tags and phrases by the mean scores of some heads.

    The first `roots` of the `classes` are for the whole sentence, and the others for its parts.
    """

    cdef list owners
    cdef PyObject* projections[NETWORKS]
    cdef PyObject* outputs[NETWORKS]
    cdef int count, tags, roots, classes

    def __init__(self, heads, int tags, int roots, int classes):
        self.owners, self.tags, self.roots, self.classes = list(heads), tags, roots, classes
        for projection, output in self.owners[:NETWORKS]:
            self.projections[self.count] = <PyObject*><Projection?>projection
            self.outputs[self.count] = <PyObject*><Affine?>output
            self.count += 1

    def decode(self, const i32[::1] offsets, bint with_logits):
        cdef Py_ssize_t words = offsets[offsets.shape[0] - 1], sentence, used = 0
        results = [np.empty(shape, np.int32) for shape in (words, (2 * words, 3))]
        results.append(np.empty((2 * words, 2), np.float32))
        cdef i32[::1] tags = results[0]
        cdef i32[:, ::1] spans = results[1]
        cdef f32[:, ::1] logits = results[2]
        with nogil:
            for sentence in range(offsets.shape[0] - 1):
                used += self.parse(
                    offsets[sentence], offsets[sentence + 1] - offsets[sentence],
                    &tags[offsets[sentence]], &spans[used, 0],
                    &logits[used, 0] if with_logits else NULL,
                )
        return results[0], results[1][:used], results[2][:used]

    cdef int parse(self, int first, int n, i32* tags, i32* spans, f32* logits) except -1 nogil:
        cdef Py_ssize_t wide = padded(n + 1), i, start, end
        cdef f32* gaps = zeros(self, GAPS, self.count * (n + 1) * GAP)
        cdef f32* scores = zeros(self, SCORES, n * wide)
        cdef i32* gains = <i32*>self.reserve(GAINS, (n + 1) * (n + 1) * sizeof(i32))
        cdef Bracket* brackets = <Bracket*>self.reserve(BRACKETS, 2 * n * sizeof(Bracket))
        cdef f32 step, factor = <f32>STEPS / self.count, bound = MOST_LOGIT * STEPS
        self.read(first, n, gaps, tags)
        for i in range(self.count):
            add_scores(self, gaps + i * (n + 1) * GAP, n, scores)
        for start in range(n):
            for end in range(start + 1, n + 1):
                step = scores[start * wide + end] * factor
                step = (step if step < bound else bound) if step > -bound else -bound
                gains[start * (n + 1) + end] = gain_of[<int>(step + bound)]
        cdef int count = best_brackets(self, gains, n, brackets), low, high, best
        cdef int width = (<Affine>self.outputs[0]).layer.columns
        cdef const f32* labels = self.label_logits(gaps, n, brackets, count)
        if self.roots == self.classes:  # the treebank had flat trees alone
            count = 1
        for i in range(count):
            low, high = self.roots if i else 0, self.classes if i else self.roots
            best, start, end = argmax(labels, low, high), brackets[i].start, brackets[i].end
            spans[3 * i], spans[3 * i + 1], spans[3 * i + 2] = first + start, first + end, best
            if logits:
                logits[2 * i] = scores[start * wide + end] / self.count
                logits[2 * i + 1] = lead(labels, low, high, best) / self.count
            labels += width
        return count

    cdef int read(self, int first, int n, f32* gaps, i32* tags) except -1 nogil:
        cdef f32* logits = zeros(self, TAG_LOGITS, n * self.tags)
        cdef const f32* outputs
        cdef Py_ssize_t network, word, k
        for network in range(self.count):
            outputs = (<Projection>self.projections[network]).of_rows(first, n)
            for word in range(n):
                for k in range(2 * GAP):
                    gaps[(network * (n + 1) + word) * GAP + k] += outputs[k]
                for k in range(self.tags):
                    logits[word * self.tags + k] += outputs[TAGS + k]
                outputs += (<Projection>self.projections[network]).layer.columns
        for word in range(n):
            tags[word] = argmax(logits + word * self.tags, 0, self.tags)
        return 0

    cdef const f32* label_logits(
        self, const f32* gaps, int n, const Bracket* brackets, int count
    ) except NULL nogil:
        cdef Py_ssize_t size = count * (<Affine>self.outputs[0]).layer.columns, network, i, k
        cdef f32* hidden = <f32*>self.reserve(HIDDENS, count * HIDDEN * sizeof(f32))
        cdef u8* levels = <u8*>self.reserve(LEVELS, count * HIDDEN)
        cdef f32* own = <f32*>self.reserve(LOGITS, size * sizeof(f32))
        cdef f32* sums = zeros(self, LABEL_LOGITS, size)
        cdef const f32* start
        cdef const f32* end
        for network in range(self.count):
            for i in range(count):
                start = gaps + brackets[i].start * GAP + LABEL_START
                end = gaps + brackets[i].end * GAP + LABEL_END
                for k in range(HIDDEN // 2):
                    hidden[i * HIDDEN + k] = max(start[k] + end[k], <f32>0)
                for k in range(HIDDEN // 2, HIDDEN):
                    hidden[i * HIDDEN + k] = start[k] * end[k]
            quantise(current_path(), hidden, count * HIDDEN, CLIP_RANGE, levels)
            affine(&(<Affine>self.outputs[network]).layer, levels, count, own)
            for i in range(size):
                sums[i] += own[i]
            gaps += (n + 1) * GAP
        return sums


cdef inline int argmax(const f32* values, int low, int high) noexcept nogil:
    cdef int best = low, i
    for i in range(low + 1, high):
        if values[i] > values[best]:
            best = i
    return best


cdef f32 lead(const f32* values, int low, int high, int best) noexcept nogil:
    """Over the runner-up."""
    cdef f32 least = 1e3
    cdef int i
    for i in range(low, high):
        if i != best:
            least = min(least, values[best] - values[i])
    return least


def span_loss(const f32[:, ::1] gaps, const i32[:, ::1] phrases, const i32[:, ::1] sentences):
    """A logistic loss for each span but the whole, and its gradient."""
    result = np.zeros_like(gaps)
    cdef f32[:, ::1] out = result
    cdef Scratch scratch = Scratch()
    cdef Py_ssize_t sentence, first, row, phrase = 0
    cdef int n, wide, start, end
    cdef f32* scores
    cdef f32* right
    cdef f32 score, gradient
    cdef f64 loss = 0
    with nogil:
        for sentence in range(sentences.shape[0]):
            first, n = sentences[sentence, 0], sentences[sentence, 1]
            wide = padded(n + 1)
            scores, right = zeros(scratch, SCORES, n * wide), zeros(scratch, GAINS, n * wide)
            add_scores(scratch, &gaps[first, 0], n, scores)
            while phrase < phrases.shape[0] and phrases[phrase, 0] < first + n:
                right[(phrases[phrase, 0] - first) * wide + phrases[phrase, 1] - first] = 1
                phrase += 1
            for start in range(n):
                for end in range(start + 1, n + (start > 0)):
                    score = scores[start * wide + end] * (1 - 2 * right[start * wide + end])
                    if score < -MOST_LOGIT:
                        continue
                    score = min(score, 30)
                    loss += log1pf(expf(score))
                    gradient = (1 - 2 * right[start * wide + end]) / (1 + expf(-score))
                    if not -NEGLIGIBLE_GRADIENT < gradient < NEGLIGIBLE_GRADIENT:
                        row = first + start
                        spread(&gaps[row, 0], &out[row, 0], end - start, gradient)
    return loss, result


cdef inline void spread(const f32* start, f32* out, int length, f32 gradient) noexcept nogil:
    cdef int to_end = length * GAP, place = bins[min(length, 63)], i
    out[AS_START + place] += gradient
    out[to_end + AS_END + place] += gradient
    for i in range(MATCHED):
        out[START + i] += gradient * start[to_end + END + i]
    for i in range(MATCHED):
        out[to_end + END + i] += gradient * start[START + i]
