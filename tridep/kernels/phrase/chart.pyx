# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/phrase/chart_loops.h
"""Inside-outside with the unsplit grammar over all spans, which leaves a forest of likely edges.

Each span has two layers. The lower holds tags and the parents of binary rules. The upper holds the
same, and the parents of unary rules, each of which stands for a whole chain.
"""

import numpy as np

from libc.math cimport INFINITY, M_LN2, log

from tridep.kernels.cpu cimport current_path, td_path
from tridep.kernels.phrase.edges cimport (
    DEAD, LANES, NOTHING, ROOT, SAME, WORD, flush_subnormals, power_of_two, restore_subnormals,
)
from tridep.kernels.types cimport f32, f64, i32, u8


cdef extern from "phrase/chart_loops.h" nogil:
    enum:
        TWO_PHRASES, TAG_LEFT, TAG_RIGHT, TWO_TAGS, OVER_PHRASE, OVER_TAG, KINDS

    ctypedef struct Rule:
        i32 parent, left, right
        f32 probability

    ctypedef struct Spans:
        f32 *lower
        f32 *upper
        f32 *lower_outside
        f32 *upper_outside
        i32 *exponents
        int symbols, stride

    ctypedef struct Sheet:
        const Rule *rules
        const i32 *kinds
        Spans *spans
        f32 *scratch
        int words, phrases, slots

    void chart_inside(td_path path, const Sheet *sheet)
    void chart_outside(td_path path, const Sheet *sheet)


cdef struct Nodes:
    # The upper nodes of one span are numbered from `first` up to `last`.
    i32 first, last
    f32 best  # their highest inside score


cdef class Rules:
    """Rules (parent, left, right), sorted, with their probabilities and two indices.

    The first `phrases` symbols are those that can cover several words.
    """

    cdef const Rule[::1] all, by_kind
    cdef const i32[::1] numbers, kinds, by_parent_and_left
    cdef int symbols, phrases, root_rules

    def __init__(self, rules, probabilities, int symbols, int phrases):
        table = np.column_stack([rules, probabilities.view(np.int32)])
        table = np.ascontiguousarray(table).view("i4,i4,i4,f4").ravel()
        parent, left, right = rules.T
        tag_left, tag_right = left >= phrases, right >= phrases
        kind = np.select(
            [parent == ROOT, right == NOTHING, tag_left & tag_right, tag_left, tag_right],
            [KINDS, np.where(tag_left, OVER_TAG, OVER_PHRASE), TWO_TAGS, TAG_LEFT, TAG_RIGHT],
            TWO_PHRASES,
        )
        # Shuffled, so that a rule need not wait for the sum of the one before it.
        order = np.lexsort([np.arange(len(kind)) % 37, kind])
        self.by_kind = table[order]
        self.kinds = np.searchsorted(kind[order], np.arange(KINDS + 1)).astype(np.int32)
        # For each parent and left child: the unary rules, then the others from the likeliest down.
        order = np.lexsort([-probabilities, right != NOTHING, left, parent])
        self.all, self.numbers = table[order], order.astype(np.int32)
        self.by_parent_and_left = np.searchsorted(
            parent * symbols + left, np.arange(phrases * symbols + 1)
        ).astype(np.int32)
        self.symbols, self.phrases = symbols, phrases
        self.root_rules = np.count_nonzero(parent == ROOT)


cdef class Chart:
    """The scores of one sentence, in O(rules * words ** 3).

    Word i may have the tags `tags[starts[i]:starts[i + 1]]`, with the emissions at the same places.
    """

    cdef readonly f64 log_likelihood
    cdef Rules rules
    cdef const i32[::1] starts, tags
    cdef f32[::1] scores, scratch
    cdef i32[::1] lower_nodes, right_nodes, node_symbols
    cdef i32[:, ::1] exponents, edges
    cdef u8[::1] spans_memory, nodes_memory
    cdef Spans *spans
    cdef int words, node_count, edge_count
    cdef f32 threshold

    def __init__(self, Rules rules, starts, tags, const f32[::1] emissions):
        self.rules, self.starts, self.tags, self.words = rules, starts, tags, len(starts) - 1
        cdef Sheet sheet = self.allocate()
        cdef td_path path = current_path()
        cdef unsigned state
        cdef int i, word
        with nogil:
            state = flush_subnormals()
            for word in range(self.words):
                for i in range(self.starts[word], self.starts[word + 1]):
                    self.spans[1].lower[self.tags[i] * self.spans[1].stride + word] = emissions[i]
            chart_inside(path, &sheet)
            if self.fill_root():
                chart_outside(path, &sheet)
            restore_subnormals(state)

    cdef Sheet allocate(self):
        cdef int width, size, at = 0, words = self.words
        cdef int slots = self.rules.symbols + self.rules.phrases * words
        cdef Spans *spans
        self.spans_memory = np.empty((words + 1) * sizeof(Spans), np.uint8)
        self.spans = <Spans *>&self.spans_memory[0]
        for width in range(1, words + 1):
            spans = self.spans + width
            spans.symbols = self.rules.symbols if width == 1 else self.rules.phrases
            spans.stride = words - width + LANES  # the last span may be in the first lane
            at += 4 * spans.symbols * spans.stride
        self.scores = np.zeros(at, np.float32)
        self.exponents = np.full((words + 1, words + LANES), DEAD, np.int32)
        self.scratch = np.empty(LANES * (4 * slots + words + self.rules.symbols), np.float32)
        for width in range(1, words + 1):
            spans = self.spans + width
            size = spans.symbols * spans.stride
            at -= 4 * size
            spans.lower, spans.upper = &self.scores[at], &self.scores[at + size]
            spans.lower_outside, spans.upper_outside = spans.upper + size, spans.upper + 2 * size
            spans.exponents = &self.exponents[width, 0]
        return Sheet(
            &self.rules.by_kind[0],
            &self.rules.kinds[0],
            self.spans,
            &self.scratch[0],
            words,
            self.rules.phrases,
            slots,
        )

    cdef bint fill_root(self) noexcept nogil:
        cdef Spans *top = self.spans + self.words
        cdef const Rule *rule
        cdef f32 total = 0
        cdef int r
        for r in range(self.rules.root_rules):
            rule = &self.rules.all[r]
            if rule.left < top.symbols:
                total += rule.probability * top.upper[rule.left * top.stride]
        if not total > 0:
            self.log_likelihood = -INFINITY
            return False
        self.log_likelihood = log(total) + top.exponents[0] * M_LN2
        for r in range(self.rules.root_rules):
            rule = &self.rules.all[r]
            if rule.left < top.symbols:
                top.upper_outside[rule.left * top.stride] = rule.probability / total
        return True

    def forest(self, f32 threshold, int capacity):
        """The symbols and edges of the forest of edges whose posterior is over `threshold`.

        Its last node is the root. None if there are `capacity` such edges or more.
        """
        cdef int start, width
        self.node_symbols = symbols = np.empty(capacity + 1, np.int32)
        self.edges = edges = np.empty((capacity, 4), np.int32)
        self.nodes_memory = np.empty(self.words * self.words * sizeof(Nodes), np.uint8)
        self.lower_nodes, self.right_nodes = np.full((2, self.rules.symbols), NOTHING, np.int32)
        self.threshold, self.node_count, self.edge_count = threshold, 0, 0
        with nogil:
            for width in range(1, self.words + 1):
                for start in range(self.words - width + 1):
                    self.add_lower_nodes(start, width)
                    self.add_upper_nodes(start, width)
            self.add_root()
        if self.edge_count == capacity:
            return None
        return symbols[:self.node_count], edges[:self.edge_count]

    cdef inline Nodes *nodes(self, int start, int width) noexcept nogil:
        return <Nodes *>&self.nodes_memory[0] + start * self.words + width - 1

    cdef inline void add_edge(self, int rule, int left, int right) noexcept nogil:
        cdef i32 *edge
        if self.edge_count < self.edges.shape[0]:
            edge = &self.edges[self.edge_count, 0]
            edge[0], edge[1], edge[2], edge[3] = self.node_count, rule, left, right
            self.edge_count += 1

    cdef inline int close_node(self, int symbol) noexcept nogil:
        """The node that the latest edges make, or NOTHING if none was added for it."""
        if not self.edge_count or self.edges[self.edge_count - 1, 0] != self.node_count:
            return NOTHING
        self.node_symbols[self.node_count] = symbol
        self.node_count += 1
        return self.node_count - 1

    cdef void add_lower_nodes(self, int start, int width) noexcept nogil:
        cdef Spans *spans = self.spans + width
        cdef int i, at, symbol, split
        for symbol in range(spans.symbols):
            self.lower_nodes[symbol], at = NOTHING, symbol * spans.stride + start
            if not spans.lower[at] * spans.lower_outside[at] > self.threshold:
                continue
            for split in range(1, width):
                self.add_binary_edges(symbol, start, width, split)
            if width == 1:
                for i in range(self.starts[start], self.starts[start + 1]):
                    if self.tags[i] == symbol:
                        self.add_edge(WORD, i, NOTHING)
            self.lower_nodes[symbol] = self.close_node(symbol)

    cdef inline void add_binary_edges(
        self, int parent, int start, int width, int split
    ) noexcept nogil:
        cdef Nodes lefts = self.nodes(start, split)[0]
        cdef Nodes rights = self.nodes(start + split, width - split)[0]
        if lefts.first == lefts.last or rights.first == rights.last:
            return
        cdef Spans *whole = self.spans + width
        cdef Spans *left = self.spans + split
        cdef Spans *right = self.spans + width - split
        cdef const i32 *first = &self.rules.by_parent_and_left[parent * self.rules.symbols]
        cdef const Rule *rule
        cdef int r, node, other, symbol
        cdef f32 score, inside
        cdef f32 outside = whole.lower_outside[parent * whole.stride + start] * power_of_two(
            left.exponents[start] + right.exponents[start + split] - whole.exponents[start]
        )
        # Entries left from other spans stay: their nodes are outside this span's range.
        for node in range(rights.first, rights.last):
            self.right_nodes[self.node_symbols[node]] = node
        for node in range(lefts.first, lefts.last):
            symbol = self.node_symbols[node]
            score = outside * left.upper[symbol * left.stride + start]
            for r in range(first[symbol], first[symbol + 1]):
                rule = &self.rules.all[r]
                if rule.right == NOTHING:
                    continue
                if score * rule.probability * rights.best <= self.threshold:
                    break
                other = self.right_nodes[rule.right]
                if not rights.first <= other < rights.last:
                    continue
                inside = right.upper[rule.right * right.stride + start + split]
                if score * rule.probability * inside > self.threshold:
                    self.add_edge(self.rules.numbers[r], node, other)

    cdef void add_upper_nodes(self, int start, int width) noexcept nogil:
        cdef Spans *spans = self.spans + width
        cdef const i32 *first
        cdef const Rule *rule
        cdef int r, symbol, node, lowest = self.node_count
        cdef f32 score, outside
        cdef Nodes *nodes = self.nodes(start, width)
        for symbol in range(spans.symbols):
            lowest -= self.lower_nodes[symbol] != NOTHING
        nodes.first, nodes.best = self.node_count, 0
        for symbol in range(spans.symbols if lowest < nodes.first else 0):
            outside = spans.upper_outside[symbol * spans.stride + start]
            if not spans.upper[symbol * spans.stride + start] * outside > self.threshold:
                continue
            if self.lower_nodes[symbol] != NOTHING:
                self.add_edge(SAME, self.lower_nodes[symbol], NOTHING)
            for node in range(lowest, nodes.first if symbol < self.rules.phrases else 0):
                first = &self.rules.by_parent_and_left[
                    symbol * self.rules.symbols + self.node_symbols[node]
                ]
                score = outside * spans.lower[self.node_symbols[node] * spans.stride + start]
                for r in range(first[0], first[1]):
                    rule = &self.rules.all[r]
                    if rule.right != NOTHING:
                        break
                    if score * rule.probability > self.threshold:
                        self.add_edge(self.rules.numbers[r], node, NOTHING)
            if self.close_node(symbol) != NOTHING:
                nodes.best = max(nodes.best, spans.upper[symbol * spans.stride + start])
        nodes.last = self.node_count

    cdef void add_root(self) noexcept nogil:
        cdef Nodes *nodes = self.nodes(0, self.words)
        cdef int r, node
        for r in range(self.rules.root_rules):
            for node in range(nodes.first, nodes.last):
                if self.node_symbols[node] == self.rules.all[r].left:
                    self.add_edge(self.rules.numbers[r], node, NOTHING)
        self.node_symbols[self.node_count] = ROOT
        self.node_count += 1
