"""The O(n⁵) CKY decoder, whose items are a span and its head (Wang, Lin and Schuurmans 2007).

A head takes its right children and then its left ones, the nearest first, so that a tree has one
derivation. The decoder is exact for dynamic features too: an item keeps its best subtree for
each state that a later score can tell apart.
"""

cimport cython

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memset

from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport f32, i32, i64

cdef enum:  # scratch buffers
    CELLS, ITEMS, SUBTREES, ARCS, LATEST, EXTENTS, REACHES

cdef struct Cell:  # a span's items
    i32 start, stop
    i32 split  # where the backbone divides this span, or 0

cdef struct Reach:  # of the heads that a word may have
    i32 leftmost, rightmost
    bint may_be_root

cdef struct Item:
    i32 head
    i32 subtrees, best  # the start of its list, and the highest in it

# Children are named by 1 + the rank of their arc, and 0 is none.
cdef struct State:
    i32 count, sibling  # of the children on the side that is growing
    i32 first  # the first right child, if the head's own arc asks for it

cdef struct Subtree:
    f32 score
    State state
    i32 head, rest, child  # it is the subtree `rest` with the subtree `child` attached
    i32 next


@cython.final
cdef class Cky(Scratch):
    """One thread's decoder for the `candidates` of a batch, and their `Dynamic` scores if any.

    Spans are built from short to long. Once a sentence has taken `effort` steps, only the spans
    of the candidates' backbone are built, which must then be a projective tree.
    """

    cdef const i32[::1] offsets, starts, heads, backbone, ranks, sibling_starts, child_starts
    cdef const f32[::1] scores, siblings, children
    cdef const f32[:, ::1] counts
    cdef bint is_dynamic
    cdef i64 effort
    cdef readonly i64 steps  # that the last sentence took
    cdef Py_ssize_t row  # before the sentence's first word
    cdef int size, item_count, subtree_count, room
    cdef Cell* cells  # [first word][last word]
    cdef Reach* reaches
    cdef Item* items
    cdef Subtree* subtrees
    cdef i32* arcs  # [dependent][head], or -1
    cdef i32* latest  # each head's newest item

    def __init__(self, offsets, candidates, dynamic=None, i64 effort=30_000_000):
        self.offsets, self.effort, self.is_dynamic = offsets, effort, dynamic is not None
        self.starts, self.heads, self.scores, self.backbone = candidates
        if self.is_dynamic:
            self.ranks, self.counts, self.sibling_starts, self.siblings = dynamic[:4]
            self.child_starts, self.children = dynamic[4:]

    def best(self, Py_ssize_t sentence):
        """The heads of the best projective tree and its score, or the backbone and -infinity."""
        self.row = self.offsets[sentence] - 1
        self.size = self.offsets[sentence + 1] - self.row
        result = np.array(self.backbone[self.row + 1:self.row + self.size])
        cdef i32[::1] heads = result
        cdef f32 score
        with nogil:
            self.lay_out()
            self.mark_backbone(&heads[0])
            self.fill()
            score = self.read(&heads[0])
        return result, score

    cdef int lay_out(self) except -1 nogil:
        cdef size_t square = <size_t>self.size * self.size
        cdef int word, arc, head
        cdef Reach reach
        self.cells = <Cell*>self.reserve(CELLS, square * sizeof(Cell))
        self.arcs = <i32*>self.reserve(ARCS, square * sizeof(i32))
        self.latest = <i32*>self.reserve(LATEST, self.size * sizeof(i32))
        self.reaches = <Reach*>self.reserve(REACHES, self.size * sizeof(Reach))
        memset(self.cells, 0, square * sizeof(Cell))
        memset(self.arcs, 255, square * sizeof(i32))
        memset(self.latest, 255, self.size * sizeof(i32))
        self.item_count = self.subtree_count = self.steps = 0
        for word in range(1, self.size):
            reach = Reach(word, word, False)
            for arc in range(self.starts[self.row + word], self.starts[self.row + word + 1]):
                head = self.heads[arc]
                if self.scores[arc] > -INFINITY:
                    self.arcs[word * self.size + head] = arc
                    reach.leftmost = min(reach.leftmost, head if head else word)
                    reach.rightmost = max(reach.rightmost, head)
                    reach.may_be_root |= head == 0
            self.reaches[word] = reach
            self.cells[word * self.size + word] = Cell(word - 1, word, 0)
            self.offer(word - 1, Subtree(0, State(0, 0, 0), word, -1, -1, -1))
        return 0

    cdef int mark_backbone(self, const i32* heads) except -1 nogil:
        cdef i32* left = <i32*>self.reserve(EXTENTS, 2 * self.size * sizeof(i32))
        cdef i32* right = left + self.size
        cdef int word, head
        for word in range(self.size):
            left[word] = right[word] = word
        for word in range(1, self.size):
            head = heads[word - 1]
            if head > word:
                left[head] = min(left[head], left[word])
        for word in range(self.size - 1, 0, -1):
            head = heads[word - 1]
            if head < word:
                right[head] = max(right[head], right[word])
        for word in range(1, self.size):
            head = heads[word - 1]
            if head > word:
                self.cells[left[word] * self.size + right[head]].split = right[word]
            elif head:
                self.cells[head * self.size + right[word]].split = left[word] - 1
        return 0

    cdef int fill(self) except -1 nogil:
        cdef int width, first, split
        cdef Cell* cell
        for width in range(1, self.size - 1):
            for first in range(1, self.size - width):
                cell = self.cells + first * self.size + first + width
                cell.start = self.item_count
                if self.steps < self.effort:
                    for split in range(first, first + width):
                        self.combine(first, split, first + width)
                elif cell.split:
                    self.combine(first, cell.split, first + width)
                cell.stop = self.item_count
        return 0

    cdef inline int combine(self, int first, int split, int last) except -1 nogil:
        """Link each head of the words from `first` to `split` with each head of the rest."""
        cdef Cell left = self.cells[first * self.size + split]
        cdef Cell right = self.cells[(split + 1) * self.size + last]
        cdef int start = self.cells[first * self.size + last].start, a, b, x, y, arc
        self.steps += 1 + (left.stop - left.start) * (right.stop - right.start)
        for a in range(left.start, left.stop):
            x = self.items[a].head
            for b in range(right.start, right.stop):
                y = self.items[b].head
                arc = self.arcs[x * self.size + y]
                if arc >= 0 and self.can_attach(y, first, last):
                    self.attach(start, b, a, arc, y == split + 1)
                if x == first:
                    arc = self.arcs[y * self.size + x]
                    if arc >= 0 and self.can_attach(x, first, last):
                        self.attach(start, a, b, arc, x == split)
        return 0

    cdef inline bint can_attach(self, int head, int first, int last) noexcept nogil:
        """Whether this item may still find a head of its own. Most pruned ones cannot."""
        cdef Reach reach = self.reaches[head]
        if reach.leftmost < first or reach.rightmost > last:
            return True
        return reach.may_be_root and (head == first or last == self.size - 1)

    cdef inline int attach(
        self, int start, int parent, int child, int arc, bint opens_side
    ) except -1 nogil:
        """Give each subtree of the item `parent` the best one of `child`."""
        cdef int head = self.items[parent].head, rest = self.items[parent].subtrees, below
        cdef f32 gain = self.as_child(child, arc, &below), score
        cdef State state
        # Neighbours in the list often lead to one state, so only the best of them is offered.
        cdef Subtree held = Subtree(-INFINITY, State(0, 0, 0), head, -1, -1, -1)
        cdef bint keeps_first = (
            opens_side and self.items[child].head > head and self.asks_first(head)
        )
        while rest >= 0:
            state, score = self.subtrees[rest].state, self.subtrees[rest].score + gain
            if self.is_dynamic:
                if opens_side:
                    state.count = state.sibling = 0
                score += self.among_siblings(arc, state)
                state.count = min(state.count + 1, <int>self.counts.shape[1] - 1)
                state.sibling = self.ranks[arc] + 1
                if keeps_first:
                    state.first = state.sibling
            if held.rest >= 0 and not same(held.state, state):
                self.offer(start, held)
                held.rest = -1
            if held.rest < 0 or score > held.score:
                held = Subtree(score, state, head, rest, below, -1)
            rest = self.subtrees[rest].next
            self.steps += 1
        return self.offer(start, held)

    cdef inline bint asks_first(self, int word) noexcept nogil:
        return self.is_dynamic and (
            self.child_starts[self.starts[self.row + word]]
            < self.child_starts[self.starts[self.row + word + 1]]
        )

    cdef inline f32 among_siblings(self, int arc, State state) noexcept nogil:
        return (
            self.counts[arc, state.count] + self.siblings[self.sibling_starts[arc] + state.sibling]
        )

    cdef inline f32 as_child(self, int item, int arc, int* chosen) noexcept nogil:
        """Choose the item's best subtree below `arc`. Returns their joint score."""
        cdef int subtree = self.items[item].subtrees
        cdef f32 score, best = -INFINITY
        chosen[0] = self.items[item].best
        if not self.asks_first(self.items[item].head):
            return self.subtrees[chosen[0]].score + self.scores[arc]
        while subtree >= 0:
            score = self.children[self.child_starts[arc] + self.subtrees[subtree].state.first]
            score += self.subtrees[subtree].score
            if score > best:
                best, chosen[0] = score, subtree
            subtree = self.subtrees[subtree].next
            self.steps += 1
        return best + self.scores[arc]

    cdef inline int offer(self, int start, Subtree new) except -1 nogil:
        """Keep `new` in the span whose items begin at `start`, unless its state has a better."""
        if self.subtree_count == self.room:
            self.room = 2 * self.room + 1024
            self.items = <Item*>self.reserve(ITEMS, self.room * sizeof(Item))
            self.subtrees = <Subtree*>self.reserve(SUBTREES, self.room * sizeof(Subtree))
        if self.latest[new.head] < start:
            self.latest[new.head] = self.item_count
            self.items[self.item_count] = Item(new.head, -1, self.subtree_count)
            self.item_count += 1
        cdef Item* item = self.items + self.latest[new.head]
        cdef int place = item.subtrees
        self.steps += 1
        while place >= 0 and not same(self.subtrees[place].state, new.state):
            place = self.subtrees[place].next
            self.steps += 1
        if place < 0:
            place, new.next = self.subtree_count, item.subtrees
            item.subtrees = place
            self.subtree_count += 1
        elif new.score > self.subtrees[place].score:
            new.next = self.subtrees[place].next
        else:
            return 0
        self.subtrees[place] = new
        if new.score > self.subtrees[item.best].score:
            item.best = place
        return 0

    cdef f32 read(self, i32* heads) noexcept nogil:
        cdef Cell whole = self.cells[2 * self.size - 1]
        cdef int item, arc, subtree, top = -1
        cdef f32 score, best = -INFINITY
        for item in range(whole.start, whole.stop):
            arc = self.arcs[self.items[item].head * self.size]
            if arc >= 0:
                score = self.as_child(item, arc, &subtree)
                if self.is_dynamic:
                    score += self.among_siblings(arc, State(0, 0, 0))
                if score > best:
                    best, top = score, subtree
        if top >= 0:
            trace(self.subtrees, top, 0, heads)
        return best


cdef inline bint same(State a, State b) noexcept nogil:
    return a.sibling == b.sibling and a.count == b.count and a.first == b.first


cdef void trace(const Subtree* subtrees, int top, int above, i32* heads) noexcept nogil:
    heads[subtrees[top].head - 1] = above
    while subtrees[top].child >= 0:
        trace(subtrees, subtrees[top].child, subtrees[top].head, heads)
        top = subtrees[top].rest
