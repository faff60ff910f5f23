# distutils: depends = csrc/linear/span_loops.h
"""Eisner's algorithm with sibling and grandparent scores, over pruned arcs.

This is the grand-sibling chart of Koo and Collins (2010). Spans are indexed by the arc into
their head, so k heads for each word cost O(k²n²) and not O(n⁴). A part is an arc with its
head's head and the previous child on that side. The root has one child.
"""

cimport cython

from libc.math cimport INFINITY

cdef enum:  # scratch buffers
    ARCS, FIRST, CHILDREN, SIDES, PARTS, COMPLETE, INCOMPLETE, CHOSEN, CURSORS

# Spans are raised a `BLOCK` of grandparents at a time. Minus infinity fills an arc's last block.
cdef extern from "linear/span_loops.h" nogil:
    enum: BLOCK "TD_BLOCK"
    void raise_block "td_raise_block"(f32* best, const f32* inner, f32 outer)

# One side of a head, its widest span, and how many of its arcs the spans so far have reached.
cdef struct Cursor:
    i32 head, step, start, count, widest, reached


@cython.final
cdef class ArcChart(Scratch):
    cdef int lay_out(self, int n, const i32* starts, const i32* heads) except -1 nogil:
        """Index the arcs: word d + 1 has `heads[starts[d]:starts[d + 1]]`."""
        cdef int word, a, side, spans = 0
        cdef Py_ssize_t parts = 0
        cdef Arc* arc
        self.n, self.count = n, starts[n] - starts[0]
        self.arcs = <Arc*>self.reserve(ARCS, self.count * sizeof(Arc))
        self.first = <i32*>self.reserve(FIRST, (n + 2) * sizeof(i32))
        self.children = <i32*>self.reserve(CHILDREN, self.count * sizeof(i32))
        self.sides = <i32*>self.reserve(SIDES, (2 * n + 3) * sizeof(i32))
        self.chosen = <i32*>self.reserve(CHOSEN, (n + 1) * sizeof(i32))
        for side in range(2 * n + 3):
            self.sides[side] = 0
        self.first[0] = self.chosen[0] = 0
        for word in range(1, n + 2):
            self.first[word] = starts[word - 1] - starts[0]
        for word in range(1, n + 1):
            for a in range(self.first[word], self.first[word + 1]):
                arc = self.arcs + a
                arc.head, arc.dependent = heads[starts[0] + a], word
                side = 2 * arc.head + (word > arc.head)
                arc.rank, arc.bonus, arc.crossing = self.sides[side + 1], 0, 0
                self.sides[side + 1] += 1
        for side in range(2 * n + 2):
            self.sides[side + 1] += self.sides[side]
        for a in range(self.count):
            arc = self.arcs + a
            side = 2 * arc.head + (arc.dependent > arc.head)
            if arc.dependent < arc.head:
                arc.rank = self.sides[side + 1] - self.sides[side] - 1 - arc.rank
            self.children[self.sides[side] + arc.rank] = a
            if arc.head == 0:
                arc.rank = 0
            arc.spans, arc.parts = spans, parts
            spans += in_blocks(grandparents(self, arc.head))
            parts += (arc.rank + 1) * grandparents(self, arc.head)
        self.parts, self.part_count = <f32*>self.reserve(PARTS, parts * sizeof(f32)), parts
        self.incomplete = <f32*>self.reserve(INCOMPLETE, spans * sizeof(f32))
        self.complete = <f32*>self.reserve(COMPLETE, sizeof(f32) * (n + 1) * (self.count + BLOCK))
        return 0

    cdef f32 decode(self) except? FAILED nogil:
        """Choose the best projective tree. If there is none, leave `chosen` alone."""
        cdef Cursor* cursors = <Cursor*>self.reserve(CURSORS, 2 * self.n * sizeof(Cursor))
        cdef int a, width, end, live, i, active = 0, root = -1
        cdef f32 score, best = -INFINITY
        cdef Cursor* cursor
        cdef f32* complete = self.complete
        for i in range((self.n + 1) * self.count + BLOCK):
            complete[i] = -INFINITY
        for a in range(self.count):
            complete[self.arcs[a].dependent * self.count + a] = 0
        for i in range(1, self.n + 1):
            cursors[2 * i - 2] = first_cursor(self, cursors, i, -1)
        for i in range(self.n, 0, -1):
            cursors[2 * i - 1] = first_cursor(self, cursors, i, 1)
        for i in range(2 * self.n):
            cursors[active] = cursors[i]
            active += cursors[i].count > 0
        for width in range(1, self.n):
            live = 0
            for i in range(active):
                cursor = cursors + i
                end = cursor.head + cursor.step * width
                if cursor.reached < cursor.count:
                    a = self.children[cursor.start + cursor.reached]
                    if self.arcs[a].dependent == end:
                        attach(self, a)
                        cursor.reached += 1
                finish(self, cursor, end)
                cursors[live] = cursor[0]
                live += width < cursor.widest
            active = live
        for i in range(self.sides[1], self.sides[2]):
            a = self.children[i]
            score = self.parts[self.arcs[a].parts] + self.arcs[a].bonus
            score += span(self, a, 1) + span(self, a, self.n)
            if score > best:
                best, root = score, a
        if root >= 0:
            self.chosen[self.arcs[root].dependent] = root
            trace(self, root, 1)
            trace(self, root, self.n)
        return best

    cdef void choose(self, const i32* heads) noexcept nogil:
        """Make `heads[0..n)`, which are among the arcs, the chosen tree."""
        cdef int a
        for a in range(self.count):
            if self.arcs[a].head == heads[self.arcs[a].dependent - 1]:
                self.chosen[self.arcs[a].dependent] = a

    cdef void read(self, i32* heads) noexcept nogil:
        cdef int word
        for word in range(self.n):
            heads[word] = self.arcs[self.chosen[word + 1]].head


cdef inline Cursor first_cursor(
    ArcChart chart, const Cursor* cursors, int head, int step
) noexcept nogil:
    """`cursors` has those of the words on that side: no span goes further than a child's."""
    cdef int side = 2 * head + (step > 0), start = chart.sides[side], widest = 0, i, child
    for i in range(start, chart.sides[side + 1]):
        child = chart.arcs[chart.children[i]].dependent
        widest = max(widest, (child - head) * step + cursors[2 * child - 2 + (step > 0)].widest)
    return Cursor(head, step, start, chart.sides[side + 1] - start, widest, 0)


cdef inline int in_blocks(int count) noexcept nogil:
    return (count + BLOCK - 1) & -BLOCK


cdef inline f32 larger(f32 a, f32 b) noexcept nogil:
    return a if a > b else b


cdef inline f32 span(ArcChart chart, int arc, int end) noexcept nogil:
    return chart.complete[end * chart.count + arc]


cdef inline f32 between(ArcChart chart, int inner, int outer) noexcept nogil:
    """The best way for two siblings to share the words between them."""
    cdef int left = min(inner, outer), right = max(inner, outer), _word
    cdef Py_ssize_t stride = chart.count
    cdef const f32* ends = chart.complete + chart.arcs[left].dependent * stride
    cdef f32 best = -INFINITY
    for _word in range(chart.arcs[left].dependent, chart.arcs[right].dependent):
        best = larger(best, ends[left] + ends[stride + right])
        ends += stride
    return best


cdef int inner_end(ArcChart chart, int inner, int outer) noexcept nogil:
    """Where the inner sibling's words end in `between`."""
    cdef int word = chart.arcs[inner].dependent, stop = chart.arcs[outer].dependent
    cdef int step = 1 if word < stop else -1
    cdef f32 best = between(chart, inner, outer)
    while word + step != stop and span(chart, inner, word) + span(chart, outer, word + step) < best:
        word += step
    return word


cdef inline f32 as_first_child(ArcChart chart, int a) noexcept nogil:
    cdef const Arc* arc = chart.arcs + a
    return span(chart, a, arc.head + (1 if arc.dependent > arc.head else -1))


cdef inline void attach(ArcChart chart, int a) noexcept nogil:
    """Fill the incomplete spans of arc `a`, one for each grandparent."""
    cdef const Arc* arc = chart.arcs + a
    cdef const i32* earlier = siblings(chart, arc)
    cdef int count = grandparents(chart, arc.head), g, rank
    cdef f32* out = chart.incomplete + arc.spans
    cdef const f32* parts = chart.parts + arc.parts
    cdef const f32* before
    cdef f32 inside = as_first_child(chart, a) + arc.bonus
    for g in range(BLOCK):
        out[in_blocks(count) - BLOCK + g] = -INFINITY
    for g in range(count):
        out[g] = parts[g] + inside
    for rank in range(arc.rank):
        parts += count
        inside = between(chart, earlier[rank], a) + arc.bonus
        if inside > -INFINITY:
            before = chart.incomplete + chart.arcs[earlier[rank]].spans
            for g in range(count):
                out[g] = larger(out[g], before[g] + parts[g] + inside)


cdef inline void finish(ArcChart chart, const Cursor* cursor, int end) noexcept nogil:
    """Fill the complete spans from the cursor's head to `end`, one for each grandparent."""
    cdef f32* out = chart.complete + end * chart.count + chart.first[cursor.head]
    cdef const f32* inner
    cdef int rank, a, first = 0, count = grandparents(chart, cursor.head)
    cdef f32 outer
    while first < count:
        for rank in range(cursor.reached):
            a = chart.children[cursor.start + rank]
            inner, outer = chart.incomplete + chart.arcs[a].spans + first, span(chart, a, end)
            raise_block(out + first, inner, outer)
        first += BLOCK


cdef void trace(ArcChart chart, int above, int end) noexcept nogil:
    """Choose the arcs of the complete span that starts with the arc `above`."""
    cdef int head = chart.arcs[above].dependent, g = above - chart.first[head]
    cdef int side = 2 * head + (end > head), step = 1 if end > head else -1
    cdef int i, a, last = -1
    cdef f32 score, best = -INFINITY
    for i in range(chart.sides[side], chart.sides[side + 1]):
        a = chart.children[i]
        if (end - chart.arcs[a].dependent) * step >= 0:
            score = chart.incomplete[chart.arcs[a].spans + g] + span(chart, a, end)
            if score > best:
                best, last = score, a
    while last >= 0:
        chart.chosen[chart.arcs[last].dependent] = last
        trace(chart, last, end)
        a = previous_sibling(chart, last, g)
        end = inner_end(chart, a, last) if a >= 0 else head
        trace(chart, last, end + step)
        last = a


cdef int previous_sibling(ArcChart chart, int a, int g) noexcept nogil:
    """The arc before `a` in its best incomplete span under grandparent `g`, or -1."""
    cdef const Arc* arc = chart.arcs + a
    cdef const i32* earlier = siblings(chart, arc)
    cdef const f32* parts = chart.parts + arc.parts + g
    cdef f32 score, best = parts[0] + (as_first_child(chart, a) + arc.bonus)
    cdef int rank, found = -1
    for rank in range(arc.rank):
        parts += grandparents(chart, arc.head)
        score = chart.incomplete[chart.arcs[earlier[rank]].spans + g] + parts[0]
        score += between(chart, earlier[rank], a) + arc.bonus
        if score > best:
            best, found = score, earlier[rank]
    return found
