# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/cell_loops.h
"""The network's scores for arcs: the heads that they keep, and their gradient.

score(h → d) = arc_dep[d] · arc_head[h] + as_dependent[d][bin(h - d)] + as_head[h][bin(h - d)]
"""

cimport cython

import numpy as np

from libc.math cimport INFINITY, expf, logf
from libc.string cimport memset

from tridep.kernels.cpu cimport current_path
from tridep.kernels.decoders.chu_liu_edmonds cimport best_spanning
from tridep.kernels.decoders.eisner cimport best_projective, is_projective_tree
from tridep.kernels.decoders.pieces cimport LONGEST_WHOLE, best_in_pieces
from tridep.kernels.dependency.pruning cimport Pruning
from tridep.kernels.neural.loops cimport match_heads, padded
from tridep.kernels.neural.trunk cimport Projection
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.stages cimport Sentences
from tridep.kernels.types cimport f32, f64, i32

# A word's vector: its arc-dep and arc-head parts, and in each role a score for every binned offset.
cdef enum:
    MATCHED = 80
    BINS = 16
    ARC_DEP = 0
    ARC_HEAD = MATCHED
    AS_DEPENDENT = 2 * MATCHED
    AS_HEAD = AS_DEPENDENT + BINS
    NETWORKS = 8

ARC_WIDTH, MOST_NETWORKS = AS_HEAD + BINS, NETWORKS

cdef enum:
    SCORES = 12  # scratch buffers, after those of `Pruning`
    TRANSPOSED, TREE

cdef f32 NEGLIGIBLE_GRADIENT = 0.001
cdef f32 MOST_LOGIT = 1e4
cdef int bins[64]  # of the offsets from -31 to 31. Bin 0 is the root's.
bins[:] = [
    min(abs(i), 4) + (abs(i) > 5) + (abs(i) > 8) + (abs(i) > 14) + 7 * (i > 0)
    for i in range(-31, 33)
]


cdef inline int offset_bin(int offset) noexcept nogil:
    return bins[31 + min(max(offset, -31), 31)]


cdef f32* score_heads(
    Scratch scratch, const f32* vectors, Py_ssize_t stride, int n
) except NULL nogil:
    """(n + 1)² scores: a row for each word from 1, a column for each head, less the row's best."""
    cdef int size = n + 1, wide = padded(n), word, head, k
    cdef f32* scores = <f32*>scratch.reserve(SCORES, (size * size + wide) * sizeof(f32))
    cdef f32* arc_heads = <f32*>scratch.reserve(TRANSPOSED, MATCHED * wide * sizeof(f32))
    cdef const f32* own
    cdef f32* row
    cdef f32 best
    memset(arc_heads, 0, MATCHED * wide * sizeof(f32))
    memset(scores, 0, (size * size + wide) * sizeof(f32))
    for head in range(n):
        for k in range(MATCHED):
            arc_heads[k * wide + head] = vectors[head * stride + ARC_HEAD + k]
    for word in range(1, size):
        own, row = vectors + (word - 1) * stride, scores + word * size
        match_heads(current_path(), own + ARC_DEP, arc_heads, MATCHED, wide, row + 1)
        row[word] = -INFINITY
        best = row[0] = own[AS_DEPENDENT]
        for head in range(1, size):
            k = offset_bin(head - word)
            row[head] += own[AS_DEPENDENT + k] + vectors[(head - 1) * stride + AS_HEAD + k]
            best = max(best, row[head])
        for head in range(size):
            row[head] = row[head] - best if row[head] - best > -MOST_LOGIT else -MOST_LOGIT
        row[word] = -INFINITY
    return scores


@cython.final
cdef class NetworkPruning(Pruning):
    """Keeps each word's `most` best heads within `margin` of the best, and a backbone tree.

    An arc has the mean of the scores that the `projections` give it.
    """

    cdef tuple projections
    cdef void* networks[NETWORKS]
    cdef int count
    cdef Scratch spare

    def __init__(self, projections, int most, f32 margin):
        self.projections, self.spare = tuple(projections), Scratch()
        self.most, self.margin = most, margin
        for projection in self.projections[:NETWORKS]:
            self.networks[self.count] = <void*><Projection?>projection
            self.count += 1

    cdef int run(self, Sentences batch, const i32* given, const i32* extra) except -1 nogil:
        cdef Py_ssize_t sentence, row
        cdef f32* scores
        cdef int n
        self.make_room(batch.offsets[batch.count])
        for sentence in range(batch.count):
            row = batch.offsets[sentence]
            n = batch.offsets[sentence + 1] - row
            scores = self.mean_scores(row, n)
            if given:
                bind(scores, n, given + row)
            keep_best(self, scores, n, row, extra + row if extra else NULL)
        return 0

    cdef f32* mean_scores(self, Py_ssize_t row, int n) except NULL nogil:
        cdef f32* scores = read_scores(self, <Projection>self.networks[0], row, n)
        cdef const f32* others
        cdef int network, word, i
        cdef f32 best
        for network in range(1, self.count):
            others = read_scores(self.spare, <Projection>self.networks[network], row, n)
            for i in range((n + 1) * (n + 1)):
                scores[i] += others[i]
        for word in range(1, n + 1 if self.count > 1 else 0):
            best = -INFINITY
            for i in range(word * (n + 1), (word + 1) * (n + 1)):
                scores[i] /= self.count
                best = max(best, scores[i])
            for i in range(word * (n + 1), (word + 1) * (n + 1)):
                scores[i] -= best
        return scores


cdef f32* read_scores(Scratch scratch, Projection arcs, Py_ssize_t row, int n) except NULL nogil:
    return score_heads(scratch, arcs.of_rows(row, n), arcs.layer.columns, n)


cdef void bind(f32* scores, int n, const i32* given) noexcept nogil:
    cdef int word, head
    for word in range(1, n + 1):
        for head in range(n + 1 if given[word - 1] >= 0 else 0):
            scores[word * (n + 1) + head] = 0 if head == given[word - 1] else -INFINITY


cdef int keep_best(
    Pruning pruning, const f32* scores, int n, Py_ssize_t row, const i32* extra
) except -1 nogil:
    cdef i32* tree = <i32*>pruning.reserve(TREE, (n + 1) * sizeof(i32))
    cdef int word, head
    cdef const f32* own
    for word in range(1, n + 1):
        own, head = scores + word * (n + 1), 0
        while head < n and own[head] < 0:
            head += 1
        tree[word] = head
    # Mostly the best heads are a tree already, which saves the search.
    if not is_projective_tree(tree, n) and -INFINITY == (
        best_in_pieces(pruning, scores, n, tree, NULL) if n > LONGEST_WHOLE
        else best_projective(pruning, scores, n, tree)
    ):
        best_spanning(pruning, scores, n, tree)
    for word in range(1, n + 1):
        own = scores + word * (n + 1)
        pruning.keep(row + word - 1, word, n + 1, own, own, tree[word], extra)
    return 0


def arc_loss(
    const f32[:, ::1] vectors, const i32[::1] offsets, const i32[:, ::1] heads,
    const f32[:, ::1] probabilities,
):
    """The cross-entropy of a softmax over each word's heads, and its gradient."""
    result = np.zeros_like(vectors)
    cdef f32[:, ::1] out = result
    cdef Scratch scratch = Scratch()
    cdef Py_ssize_t sentence, first, row, stride = vectors.shape[1]
    cdef int n, word, head, k
    cdef f32* scores
    cdef f32* own
    cdef f32 total, known
    cdef f64 loss = 0
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            first, n = offsets[sentence], offsets[sentence + 1] - offsets[sentence]
            scores = score_heads(scratch, &vectors[first, 0], stride, n)
            for word in range(1, n + 1):
                own, row, total, known = scores + word * (n + 1), first + word - 1, 0, 0
                for k in range(heads.shape[1]):
                    if probabilities[row, k]:
                        known += probabilities[row, k]
                        loss -= probabilities[row, k] * own[heads[row, k]]
                for head in range(n + 1):
                    own[head] = expf(own[head]) if own[head] > -12 else 0
                    total += own[head]
                loss += known * logf(total)
                for head in range(n + 1):
                    own[head] *= known / total
                for k in range(heads.shape[1]):
                    if probabilities[row, k]:
                        own[heads[row, k]] -= probabilities[row, k]
                out[row, AS_DEPENDENT] = own[0]
                for head in range(1, n + 1):
                    if not -NEGLIGIBLE_GRADIENT < own[head] < NEGLIGIBLE_GRADIENT:
                        spread(
                            &vectors[row, 0], &out[row, 0], (head - word) * stride,
                            offset_bin(head - word), own[head],
                        )
    return loss, result


cdef inline void spread(
    const f32* word, f32* out, Py_ssize_t to_head, int place, f32 gradient
) noexcept nogil:
    cdef int i
    out[AS_DEPENDENT + place] += gradient
    out[to_head + AS_HEAD + place] += gradient
    for i in range(MATCHED):
        out[ARC_DEP + i] += gradient * word[to_head + ARC_HEAD + i]
    for i in range(MATCHED):
        out[to_head + ARC_HEAD + i] += gradient * word[ARC_DEP + i]
