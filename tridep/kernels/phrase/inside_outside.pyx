# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/phrase/rule_loops.h
"""Inside-outside with latent subsymbols, and the best tree, over a packed forest.

A forest is `symbols`, one for each node, and `edges`, sorted by parent, with children numbered
before their parents. A pruned chart is a forest, and so is a treebank, with one edge for each node.
"""

import numpy as np

from libc.math cimport INFINITY, M_LN2, log
from libc.string cimport memset

from tridep.kernels.cpu cimport current_path, td_path
from tridep.kernels.phrase.edges cimport (
    DEAD, LEFT, NOTHING, PARENT, RIGHT, ROOT, RULE, SAME, WORD, exponent_of, flush_subnormals,
    padded, power_of_two, restore_subnormals,
)
from tridep.kernels.types cimport f32, f64, i32, i64


cdef extern from "phrase/rule_loops.h" nogil:
    ctypedef struct Block:
        const f32 *weights
        const f32 *left
        const f32 *right
        int lefts, rights, width
        f32 scale

    void block_inside(td_path path, const Block *block, f32 *parent)
    f32 block_outside(td_path path, const Block *, const f32 *parent, f32 *, f32 *, f32 *counts)


cdef f32 ONE = 1


cdef class InsideOutside:
    """The scores of one forest under one grammar, in O(edges * subsymbols ** 3).

    A node's true inside scores are `inside * 2 ** exponent`, so nothing underflows. Its outside
    scores are scaled so that `inside * outside` is the posterior of each subsymbol. Expected rule
    counts are added to `counts`, which is laid out like the weights. A node whose posterior is
    under `least` gives none to its edges, nor to the nodes below them.
    """

    cdef readonly object inside, outside, posteriors
    cdef readonly f64 log_likelihood
    cdef const i32[::1] symbols, sizes
    cdef const i32[:, ::1] edges
    cdef const i64[::1] offsets
    cdef const f32[::1] weights
    cdef const f32[:, ::1] emissions
    cdef f32[:, ::1] ins, outs
    cdef i32[::1] exponents
    cdef td_path path

    def __init__(self, forest, grammar, emissions, f32[::1] counts=None, f32 least=0):
        self.symbols, self.edges = forest
        self.sizes, self.offsets, self.weights = grammar
        self.emissions = emissions
        self.ins = self.inside = np.empty((len(self.symbols), emissions.shape[1]), np.float32)
        self.outs = self.outside = np.empty_like(self.inside)
        self.exponents = np.full(len(self.symbols), DEAD, np.int32)
        self.posteriors = np.zeros(len(self.edges), np.float32)
        self.path = current_path()
        cdef f32[::1] posteriors = self.posteriors
        cdef f32 *totals = &counts[0] if counts is not None else NULL
        cdef unsigned state
        with nogil:
            state = flush_subnormals()
            self.sweep_up()
            self.sweep_down(posteriors, totals, least)
            restore_subnormals(state)

    cdef inline int exponent_below(self, const i32 *edge) noexcept nogil:
        if edge[RULE] == WORD:
            return 0
        if edge[RIGHT] == NOTHING:
            return self.exponents[edge[LEFT]]
        return self.exponents[edge[LEFT]] + self.exponents[edge[RIGHT]]

    cdef inline const f32 *only_child(self, const i32 *edge) noexcept nogil:
        if edge[RULE] == SAME:
            return &self.ins[edge[LEFT], 0]
        return &self.emissions[edge[LEFT], 0]

    cdef inline void describe(self, const i32 *edge, Block *block) noexcept nogil:
        block.weights = &self.weights[self.offsets[edge[RULE]]]
        block.width = padded(self.sizes[self.symbols[edge[PARENT]]])
        block.left = &self.ins[edge[LEFT], 0]
        block.lefts = self.sizes[self.symbols[edge[LEFT]]]
        block.right, block.rights = &ONE, 1
        if edge[RIGHT] != NOTHING:
            block.right = &self.ins[edge[RIGHT], 0]
            block.rights = self.sizes[self.symbols[edge[RIGHT]]]

    cdef void sweep_up(self) noexcept nogil:
        cdef Py_ssize_t first = 0, last
        while first < self.edges.shape[0]:
            last = first + 1
            while last < self.edges.shape[0] and self.edges[last, 0] == self.edges[first, 0]:
                last += 1
            self.sum_edges(self.edges[first, 0], first, last)
            first = last

    cdef void sum_edges(self, int node, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        cdef int a, exponent = DEAD, size = self.sizes[self.symbols[node]]
        cdef f32 largest = 0
        cdef f32 *inside = &self.ins[node, 0]
        cdef const f32 *child
        cdef const i32 *edge
        cdef Py_ssize_t e
        cdef Block block
        memset(inside, 0, self.ins.shape[1] * sizeof(f32))
        memset(&self.outs[node, 0], 0, self.ins.shape[1] * sizeof(f32))
        for e in range(first, last):
            exponent = max(exponent, self.exponent_below(&self.edges[e, 0]))
        if exponent < DEAD // 2:
            return
        for e in range(first, last):
            edge = &self.edges[e, 0]
            block.scale = power_of_two(self.exponent_below(edge) - exponent)
            if block.scale == 0:
                continue
            if edge[RULE] >= 0:
                self.describe(edge, &block)
                block_inside(self.path, &block, inside)
                continue
            child = self.only_child(edge)
            for a in range(size):
                inside[a] += child[a] * block.scale
        for a in range(size):
            largest = max(largest, inside[a])
        for a in range(size):
            inside[a] *= power_of_two(-exponent_of(largest))
        self.exponents[node] = max(exponent + exponent_of(largest), <int>DEAD)
        if self.symbols[node] == ROOT and inside[0] > 0:
            self.outs[node, 0] = 1 / inside[0]
            self.log_likelihood += log(inside[0]) + self.exponents[node] * M_LN2

    cdef inline f32 posterior(self, int node) noexcept nogil:
        cdef f32 total = 0
        cdef int a
        for a in range(self.sizes[self.symbols[node]]):
            total += self.ins[node, a] * self.outs[node, a]
        return total

    cdef void sweep_down(self, f32[::1] posteriors, f32 *counts, f32 least) noexcept nogil:
        cdef int a, below, node = NOTHING
        cdef bint is_unlikely = False
        cdef f32 unused = 0
        cdef const f32 *outside
        cdef const f32 *child
        cdef const i32 *edge
        cdef Py_ssize_t e
        cdef Block block
        for e in reversed(range(self.edges.shape[0])):
            edge = &self.edges[e, 0]
            if least and edge[PARENT] != node:
                node, is_unlikely = edge[PARENT], self.posterior(edge[PARENT]) < least
            if is_unlikely:
                continue
            below = self.exponent_below(edge)
            if min(below, self.exponents[edge[PARENT]]) < DEAD // 2:
                continue
            outside = &self.outs[edge[PARENT], 0]
            block.scale = power_of_two(below - self.exponents[edge[PARENT]])
            if edge[RULE] >= 0:
                self.describe(edge, &block)
                posteriors[e] = block_outside(
                    self.path,
                    &block,
                    outside,
                    &self.outs[edge[LEFT], 0],
                    &unused if edge[RIGHT] == NOTHING else &self.outs[edge[RIGHT], 0],
                    counts + self.offsets[edge[RULE]] if counts else NULL,
                )
                continue
            child = self.only_child(edge)
            for a in range(self.sizes[self.symbols[edge[PARENT]]]):
                posteriors[e] += child[a] * outside[a] * block.scale
                if edge[RULE] == SAME:
                    self.outs[edge[LEFT], a] += outside[a] * block.scale


def best_edges(forest, const f64[::1] scores):
    """The edges of the tree with the highest sum of `scores` under the last node, parents first
    and right before left. There are none if no tree has a finite score."""
    cdef const i32[:, ::1] edges = forest[1]
    cdef int e, count = 0, waiting = 0, nodes = len(forest[0])
    cdef f64[::1] best = np.full(nodes, -INFINITY)
    cdef i32[::1] choice = np.full(nodes, NOTHING, np.int32), stack = np.empty(nodes, np.int32)
    chosen = np.empty(nodes, np.int32)
    cdef i32[::1] tree = chosen
    cdef const i32 *edge
    cdef f64 score
    with nogil:
        for e in range(edges.shape[0]):
            edge, score = &edges[e, 0], scores[e]
            if edge[RULE] != WORD:
                score += best[edge[LEFT]] + (0 if edge[RIGHT] == NOTHING else best[edge[RIGHT]])
            if score > best[edge[PARENT]]:
                best[edge[PARENT]], choice[edge[PARENT]] = score, e
        if nodes and choice[nodes - 1] != NOTHING:
            stack[0], waiting = nodes - 1, 1
        while waiting:
            waiting -= 1
            tree[count] = choice[stack[waiting]]
            edge = &edges[tree[count], 0]
            count += 1
            if edge[RULE] != WORD:
                stack[waiting], waiting = edge[LEFT], waiting + 1
            if edge[RIGHT] != NOTHING:
                stack[waiting], waiting = edge[RIGHT], waiting + 1
    return chosen[:count]
