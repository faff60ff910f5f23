# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/phrase/chart_loops.h csrc/phrase/node_loops.h
"""Inside-outside with the unsplit grammar over all spans, which leaves a forest of likely edges.

Each span has two layers. The lower holds tags and the parents of binary rules. The upper holds the
same, and the parents of unary rules, each of which stands for a whole chain.
"""

import numpy as np

from libc.math cimport INFINITY, M_LN2, log
from libc.string cimport memset

from tridep.kernels.cpu cimport current_path, td_path
from tridep.kernels.phrase.edges cimport (
    DEAD, LANES, NOTHING, ROOT, SAME, WORD, flush_subnormals, restore_subnormals,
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


cdef extern from "phrase/node_loops.h" nogil:
    ctypedef struct Fan:
        f32 *inside
        f32 *outside
        int stride

    ctypedef struct Edge:
        i32 width, start, parent, split, rule

    ctypedef struct Descent:
        const Sheet *sheet
        const Rule *rules
        const i32 *members
        const i32 *groups
        const i32 *starts
        const i32 *tags
        Fan *starting
        Fan *ending
        f32 *scales
        f32 least, threshold
        Edge *edges
        int count, capacity

    void chart_outside(td_path path, Descent *descent)


cdef class Rules:
    """Rules (parent, left, right), sorted, with their probabilities and three indices.

    The first `phrases` symbols are those that can cover several words.
    """

    cdef const Rule[::1] all, by_kind
    cdef const i32[::1] numbers, kinds, by_parent_and_left, members, groups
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
        order = np.lexsort([right, left, kind])
        self.by_kind = table[order]
        self.kinds = np.searchsorted(kind[order], np.arange(KINDS + 1)).astype(np.int32)
        # For each parent and left child: the unary rules, then the others from the likeliest down.
        order = np.lexsort([-probabilities, right != NOTHING, left, parent])
        self.all, self.numbers = table[order], order.astype(np.int32)
        self.by_parent_and_left = np.searchsorted(
            parent * symbols + left, np.arange(phrases * symbols + 1)
        ).astype(np.int32)
        self.symbols, self.phrases = symbols, phrases
        self.group(parent[order], left[order], right[order])
        self.root_rules = np.count_nonzero(parent == ROOT)

    cdef group(self, parent, left, right):
        """The `members` and `groups` of a `Descent`."""
        tags = self.symbols - self.phrases
        left_tag, right_tag = left - self.phrases, right - self.phrases
        group = np.select([left_tag >= 0, right_tag >= 0], [left_tag, tags + right_tag], 2 * tags)
        group += parent * (2 * tags + 1)
        # Shuffled, so that a rule need not wait for the sums of the one before it.
        order = np.lexsort([np.arange(len(group)) % 7, right_tag >= 0, group])
        order = order[right[order] != NOTHING]
        self.members = np.append(order, NOTHING).astype(np.int32)  # never empty
        bounds = np.arange(self.phrases * (2 * tags + 1) + 1)
        self.groups = np.searchsorted(group[order], bounds).astype(np.int32)


cdef class Chart:
    """The scores of one sentence, in O(rules * words ** 3).

    Word i may have the tags `tags[starts[i]:starts[i + 1]]`, with the emissions at the same places.
    """

    cdef readonly f64 log_likelihood
    cdef Rules rules
    cdef const i32[::1] starts, tags
    cdef f32[::1] scores, fan_scores, scratch
    cdef i32[::1] nodes, lower_nodes, node_symbols
    cdef i32[:, ::1] exponents, edges
    cdef u8[::1] spans_memory, fans_memory, likely_memory
    cdef Spans *spans
    cdef Sheet sheet
    cdef Descent descent
    cdef int words, node_count, edge_count
    cdef f32 threshold, total

    def __init__(self, Rules rules, starts, tags, const f32[::1] emissions):
        self.rules, self.starts, self.tags, self.words = rules, starts, tags, len(starts) - 1
        self.allocate_sheet()
        cdef td_path path = current_path()
        cdef unsigned state
        cdef int i, word
        with nogil:
            state = flush_subnormals()
            for word in range(self.words):
                for i in range(self.starts[word], self.starts[word + 1]):
                    self.spans[1].lower[self.tags[i] * self.spans[1].stride + word] = emissions[i]
            chart_inside(path, &self.sheet)
            self.sum_root()
            restore_subnormals(state)

    cdef allocate_sheet(self):
        """`scores` has four equal parts, each with all the widths: two inside, then two outside."""
        cdef int width, at = 0, size = 0, words = self.words
        cdef int slots = self.rules.symbols + self.rules.phrases * words
        cdef Spans *spans
        self.spans_memory = np.empty((words + 1) * sizeof(Spans), np.uint8)
        self.spans = <Spans *>&self.spans_memory[0]
        for width in range(1, words + 1):
            spans = self.spans + width
            spans.symbols = self.rules.symbols if width == 1 else self.rules.phrases
            spans.stride = words - width + LANES  # the last span may be in the first lane
            size += spans.symbols * spans.stride
        self.scores = np.empty(4 * size, np.float32)
        memset(&self.scores[0], 0, 2 * size * sizeof(f32))
        self.exponents = np.full((words + 1, words + LANES), DEAD, np.int32)
        self.scratch = np.empty(LANES * (2 * slots + self.rules.phrases), np.float32)
        for width in range(1, words + 1):
            spans = self.spans + width
            spans.upper, spans.lower = &self.scores[at], &self.scores[at + size]
            spans.lower_outside, spans.upper_outside = spans.lower + size, spans.lower + 2 * size
            spans.exponents = &self.exponents[width, 0]
            at += spans.symbols * spans.stride
        self.sheet = Sheet(
            &self.rules.by_kind[0],
            &self.rules.kinds[0],
            self.spans,
            &self.scratch[0],
            words,
            self.rules.phrases,
            slots,
        )

    cdef allocate_descent(self, f32 least, int capacity):
        cdef int place, size, places = self.words + 1, phrases = self.rules.phrases
        self.fans_memory = np.empty(2 * places * sizeof(Fan), np.uint8)
        self.fan_scores = np.zeros(2 * phrases * places * (self.words + 2 * LANES), np.float32)
        self.likely_memory = np.empty(capacity * sizeof(Edge), np.uint8)
        memset(self.spans[1].lower_outside, 0, len(self.scores) // 2 * sizeof(f32))
        cdef Fan *fans = <Fan *>&self.fans_memory[0]
        cdef f32 *free = &self.fan_scores[0]
        for place in range(2 * places):
            size = LANES + (self.words - place if place < places else place - places)
            fans[place] = Fan(free, free + phrases * size, size)
            free += 2 * phrases * size
        self.descent = Descent(
            &self.sheet,
            &self.rules.all[0],
            &self.rules.members[0],
            &self.rules.groups[0],
            &self.starts[0],
            &self.tags[0],
            fans,
            fans + places,
            &self.scratch[0],
            least,
            self.threshold,
            <Edge *>&self.likely_memory[0],
            0,
            capacity,
        )

    cdef void sum_root(self) noexcept nogil:
        cdef Spans *top = self.spans + self.words
        cdef const Rule *rule
        cdef int r
        for r in range(self.rules.root_rules):
            rule = &self.rules.all[r]
            if rule.left < top.symbols:
                self.total += rule.probability * top.upper[rule.left * top.stride]
        self.log_likelihood = -INFINITY
        if self.total > 0:
            self.log_likelihood = log(self.total) + top.exponents[0] * M_LN2

    cdef void spread_root(self) noexcept nogil:
        cdef Spans *top = self.spans + self.words
        cdef const Rule *rule
        cdef int r
        for r in range(self.rules.root_rules if self.total > 0 else 0):
            rule = &self.rules.all[r]
            if rule.left < top.symbols:
                top.upper_outside[rule.left * top.stride] = rule.probability / self.total

    def forest(self, f32 threshold, int capacity, f32 least=0):
        """The symbols and edges of the forest of edges whose posterior is over `threshold`.

        Its last node is the root. None if there are `capacity` such edges or more. A node whose
        posterior is at most `least` is left out, and adds nothing to the posteriors below it.
        """
        cdef int start, width, first
        cdef td_path path = current_path()
        cdef unsigned state
        self.threshold, self.node_count, self.edge_count = threshold, 0, 0
        self.allocate_descent(least, capacity)
        self.node_symbols = symbols = np.empty(capacity + 1, np.int32)
        self.edges = edges = np.empty((capacity, 4), np.int32)
        self.nodes = np.full(len(self.scores) // 4, NOTHING, np.int32)
        self.lower_nodes = np.full(self.rules.symbols, NOTHING, np.int32)
        with nogil:
            state = flush_subnormals()
            self.spread_root()
            chart_outside(path, &self.descent)
            restore_subnormals(state)
        if self.descent.count == capacity:
            return None
        with nogil:
            for width in range(1, self.words + 1):
                for start in range(self.words - width + 1):
                    first = self.node_count
                    if width == 1:
                        self.add_tags(start)
                    self.add_phrases(start, width)
                    if first < self.node_count:
                        self.add_upper_nodes(start, width, first)
            self.add_root()
        if self.edge_count == capacity:
            return None
        return symbols[:self.node_count], edges[:self.edge_count]

    cdef inline i32 *upper_node(self, int symbol, int start, int width) noexcept nogil:
        """`nodes` is laid out like the upper scores."""
        cdef Spans *spans = self.spans + width
        return &self.nodes[spans.upper - self.spans[1].upper + symbol * spans.stride + start]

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

    cdef void add_tags(self, int word) noexcept nogil:
        cdef Spans spans = self.spans[1]
        cdef int i, at
        for i in range(self.starts[word], self.starts[word + 1]):
            at = self.tags[i] * spans.stride + word
            if spans.lower[at] * spans.lower_outside[at] > self.threshold:
                self.add_edge(WORD, i, NOTHING)
                self.lower_nodes[self.tags[i]] = self.close_node(self.tags[i])

    cdef inline bint is_next(self, int start, int width) noexcept nogil:
        """Whether the next of the likely edges is over this span."""
        cdef Edge *edge = self.descent.edges + self.descent.count - 1
        return self.descent.count and edge.start == start and edge.width == width

    cdef void add_phrases(self, int start, int width) noexcept nogil:
        cdef Edge *edge
        cdef const Rule *rule
        cdef int left, right
        while self.is_next(start, width):
            self.descent.count -= 1
            edge = self.descent.edges + self.descent.count
            rule = &self.rules.all[edge.rule]
            left = self.upper_node(rule.left, start, edge.split)[0]
            right = self.upper_node(rule.right, start + edge.split, width - edge.split)[0]
            if left != NOTHING and right != NOTHING:
                self.add_edge(self.rules.numbers[edge.rule], left, right)
            if not self.is_next(start, width) or (edge - 1).parent != edge.parent:
                self.lower_nodes[edge.parent] = self.close_node(edge.parent)

    cdef void add_upper_nodes(self, int start, int width, int lowest) noexcept nogil:
        """The span's lower nodes are those from `lowest` on. Earlier ones are of other spans."""
        cdef Spans spans = self.spans[width]
        cdef const i32 *first
        cdef const Rule *rule
        cdef int r, symbol, node, lowers_end = self.node_count
        cdef f32 score, outside
        for symbol in range(spans.symbols):
            outside = spans.upper_outside[symbol * spans.stride + start]
            if not spans.upper[symbol * spans.stride + start] * outside > self.threshold:
                continue
            if self.lower_nodes[symbol] >= lowest:
                self.add_edge(SAME, self.lower_nodes[symbol], NOTHING)
            for node in range(lowest, lowers_end if symbol < self.rules.phrases else 0):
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
            self.upper_node(symbol, start, width)[0] = self.close_node(symbol)

    cdef void add_root(self) noexcept nogil:
        cdef int r, node
        for r in range(self.rules.root_rules):
            if self.rules.all[r].left < self.spans[self.words].symbols:
                node = self.upper_node(self.rules.all[r].left, 0, self.words)[0]
                if node != NOTHING:
                    self.add_edge(self.rules.numbers[r], node, NOTHING)
        self.node_symbols[self.node_count] = ROOT
        self.node_count += 1
